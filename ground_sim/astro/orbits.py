"""The two kinds of orbit, both giving position and velocity in TEME."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from ground_sim.astro.geometry import EARTH_MU_KM3_S2, EARTH_RADIUS_KM
from ground_sim.astro.times import DAY_S, J2000_JULIAN_DATE, days_since_j2000, format_offset
from ground_sim.errors import InputError
from ground_sim.scenario import Floats

_SGP4_EPOCH_JULIAN_DATE = 2433281.5
_SGP4_ELEMENTS = ("bstar", "ndot", "nddot", "ecco", "argpo", "inclo", "mo", "no_kozai", "nodeo")


@dataclass(frozen=True, kw_only=True)
class CircularOrbit:
    """Two-body motion on a circle, with the angles as they are at `start`."""

    start: datetime
    altitude_km: float
    inclination_deg: float
    raan_deg: float = 0.0
    arg_latitude_deg: float = 0.0

    @property
    def name(self) -> str:
        return f"{self.altitude_km:g} km circular orbit at {self.inclination_deg:g}°"

    def state(self, time_s: Floats) -> tuple[Floats, Floats]:
        radius_km = EARTH_RADIUS_KM + self.altitude_km
        rate_rad_s = math.sqrt(EARTH_MU_KM3_S2 / radius_km**3)
        raan, tilt = math.radians(self.raan_deg), math.radians(self.inclination_deg)
        node = np.array([math.cos(raan), math.sin(raan), 0.0])
        apex = np.array([-node[1] * math.cos(tilt), node[0] * math.cos(tilt), math.sin(tilt)])
        angle = math.radians(self.arg_latitude_deg) + rate_rad_s * np.asarray(time_s)[..., None]
        cos, sin = np.cos(angle), np.sin(angle)
        position_km = radius_km * (cos * node + sin * apex)
        return position_km, radius_km * rate_rad_s * (cos * apex - sin * node)


@dataclass(frozen=True, kw_only=True, eq=False)
class Sgp4Orbit:
    """SGP4 from a `Satrec` with WGS-72 constants. `source` says where the elements came from."""

    start: datetime
    satrec: Any
    name: str
    source: str

    def state(self, time_s: Floats) -> tuple[Floats, Floats]:
        # Many targets share their times, and sorting costs far less than SGP4.
        times_s, place = np.unique(np.ravel(time_s), return_inverse=True)
        days, fraction = days_since_j2000(self.start)
        codes, position_km, velocity_km_s = self.satrec.sgp4_array(
            np.full(times_s.shape, J2000_JULIAN_DATE + days), fraction + times_s / DAY_S
        )
        failed = np.flatnonzero((codes != 0) | ~np.isfinite(position_km[:, 0]))
        if failed.size:
            first = failed[0]
            cause = SGP4_ERRORS.get(int(codes[first]), "the position is not a number")
            raise InputError(
                f"{self.source}: the orbit of {self.name} has decayed or is not valid at "
                f"{format_offset(self.start, times_s[first])} (SGP4: {cause}); "
                "use elements from nearer that date, or move the scenario's start and end"
            )
        shape = (*np.shape(time_s), 3)
        return position_km[place].reshape(shape), velocity_km_s[place].reshape(shape)

    def __reduce__(self) -> tuple[Any, ...]:
        # The compiled Satrec cannot be pickled, so it is rebuilt from its elements.
        satrec = self.satrec
        elements = [getattr(satrec, element) for element in _SGP4_ELEMENTS]
        epoch = (satrec.jdsatepoch, satrec.jdsatepochF)
        rebuild = partial(_rebuild, start=self.start, name=self.name, source=self.source)
        return rebuild, (satrec.operationmode, satrec.satnum, epoch, elements)


def _rebuild(
    mode: str, number: int, epoch: tuple[float, float], elements: list[float], **fields: Any
) -> Sgp4Orbit:
    satrec = Satrec()
    satrec.sgp4init(WGS72, mode, number, sum(epoch) - _SGP4_EPOCH_JULIAN_DATE, *elements)
    satrec.jdsatepoch, satrec.jdsatepochF = epoch
    return Sgp4Orbit(satrec=satrec, **fields)
