"""A scenario in memory. Times are seconds after `Scenario.start`."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class Orbit(Protocol):
    """The satellite's motion in TEME."""

    @property
    def name(self) -> str:
        """What to call the orbit in a summary."""

    def state(self, time_s: Floats) -> tuple[Floats, Floats]:
        """Position in km and velocity in km/s, each of shape (*time_s.shape, 3)."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Targets:
    """One entry for each target. An open `earliest_s` or `latest_s` is infinite."""

    ids: tuple[str, ...]
    lat_deg: Floats
    lon_deg: Floats
    height_m: Floats
    value: Floats
    duration_s: Floats
    earliest_s: Floats
    latest_s: Floats

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, kw_only=True, eq=False)
class Windows:
    """One entry for each window, in order of `start_s`. `target` indexes `Targets`."""

    target: Indices
    start_s: Floats
    end_s: Floats

    def __len__(self) -> int:
        return len(self.target)


@dataclass(frozen=True, kw_only=True)
class Satellite:
    """Agility and view limits. A limit that is None does not apply."""

    max_rate_deg_s: float
    max_torque_nm: float
    inertia_kg_m2: float
    settle_s: float = 0.0
    time_step_s: float | None = None
    max_roll_deg: float | None = None
    max_pitch_deg: float | None = None
    max_off_nadir_deg: float | None = None
    min_elevation_deg: float = 0.0
    min_sun_elevation_deg: float | None = None


@dataclass(frozen=True, kw_only=True)
class Objective:
    """The weight of energy in the score, and the cap on observations."""

    energy_weight: float = 0.0
    max_observations: int | None = None


@dataclass(frozen=True, kw_only=True)
class Battery:
    """Charged outside the Earth's shadow; never under `floor_wh`."""

    capacity_wh: float
    initial_wh: float
    idle_w: float
    imaging_w: float
    slew_w: float
    charge_w: float
    floor_wh: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Recorder:
    """Filled by imaging and drained by contacts; never over `capacity_gbit`."""

    capacity_gbit: float
    imaging_mbit_s: float
    initial_gbit: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Station:
    """A ground station. Of several in view, the fastest drains the recorder."""

    name: str
    lat_deg: float
    lon_deg: float
    rate_mbit_s: float
    height_m: float = 0.0
    min_elevation_deg: float = 5.0


@dataclass(frozen=True, kw_only=True)
class Blackout:
    """A span in which nothing is observed, slewed or settled."""

    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario:
    """Everything that a plan depends on. `given_windows` replace those that would be found."""

    name: str
    start: datetime
    duration_s: float
    orbit: Orbit
    satellite: Satellite
    targets: Targets
    objective: Objective = Objective()
    battery: Battery | None = None
    recorder: Recorder | None = None
    stations: tuple[Station, ...] = ()
    blackouts: tuple[Blackout, ...] = ()
    given_windows: Windows | None = None
    path: Path | None = None
    files: tuple[Path, ...] = ()  # all that were read, `path` among them

    @property
    def source(self) -> str:
        """What a message calls the scenario."""
        return str(self.path or self.name)
