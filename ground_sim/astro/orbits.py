"""Orbits that come from elements, circular or SGP4. They give position and velocity in TEME."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from ground_sim.astro.geometry import EARTH_MU_KM3_S2, EARTH_RADIUS_KM, gmst_rad, turn_about_pole
from ground_sim.astro.times import DAY_S, J2000_JULIAN_DATE, days_since_j2000, format_offset
from ground_sim.errors import InputError
from ground_sim.scenario import Floats, Orbit

EARTH_J2 = 1.08262668e-3
_MEAN_SUN_RAD_S = math.tau / (365.2421897 * DAY_S)
_FIRST_LAUNCH_YEAR = 57
_SGP4_EPOCH_JULIAN_DATE = 2433281.5
_SGP4_ELEMENTS = ("bstar", "ndot", "nddot", "ecco", "argpo", "inclo", "mo", "no_kozai", "nodeo")


@dataclass(frozen=True, kw_only=True)
class CircularOrbit:
    """Motion on a circle, with the angles as they are at `start`.

    It is two-body motion, unless `j2` adds the secular drift from the Earth's flattening.
    """

    start: datetime
    altitude_km: float
    inclination_deg: float
    raan_deg: float = 0.0
    arg_latitude_deg: float = 0.0
    j2: bool = False

    @classmethod
    def sun_synchronous(
        cls, start: datetime, altitude_km: float, ascending_h: float, arg_latitude_deg: float = 0.0
    ) -> CircularOrbit:
        """The orbit that always crosses the equator northward at this mean local time.

        Raises ValueError if it is too high for its node to keep up with the Sun.
        """
        cos_tilt = -_MEAN_SUN_RAD_S / _drift_rad_s(EARTH_RADIUS_KM + altitude_km)
        # Mean local time is UT plus longitude, which puts the node over this longitude at `start`.
        ut_h = 24 * days_since_j2000(start)[1] + 12
        raan_deg = math.degrees(gmst_rad(start, np.zeros(1))[0]) + 15 * (ascending_h - ut_h)
        return cls(
            start=start,
            altitude_km=altitude_km,
            inclination_deg=math.degrees(math.acos(cos_tilt)),
            raan_deg=raan_deg % 360,
            arg_latitude_deg=arg_latitude_deg,
            j2=True,
        )

    @property
    def name(self) -> str:
        return f"{self.altitude_km:g} km circular orbit at {self.inclination_deg:g}°"

    def state(self, time_s: Floats) -> tuple[Floats, Floats]:
        radius_km = EARTH_RADIUS_KM + self.altitude_km
        rate_rad_s = math.sqrt(EARTH_MU_KM3_S2 / radius_km**3)
        raan, tilt = math.radians(self.raan_deg), math.radians(self.inclination_deg)
        drift_rad_s = _drift_rad_s(radius_km) if self.j2 else 0.0
        rate_rad_s += drift_rad_s * (4 * math.cos(tilt) ** 2 - 1)
        node = np.array([math.cos(raan), math.sin(raan), 0.0])
        apex = np.array([-node[1] * math.cos(tilt), node[0] * math.cos(tilt), math.sin(tilt)])
        angle = math.radians(self.arg_latitude_deg) + rate_rad_s * np.asarray(time_s)[..., None]
        cos, sin = np.cos(angle), np.sin(angle)
        position_km = radius_km * (cos * node + sin * apex)
        velocity_km_s = radius_km * rate_rad_s * (cos * apex - sin * node)
        if not self.j2:
            return position_km, velocity_km_s
        node_rad_s = -drift_rad_s * math.cos(tilt)
        velocity_km_s += np.cross([0.0, 0.0, node_rad_s], position_km)
        turn_rad = node_rad_s * np.asarray(time_s)
        return turn_about_pole(position_km, turn_rad), turn_about_pole(velocity_km_s, turn_rad)


def _drift_rad_s(radius_km: float) -> float:
    """How fast J2 turns the node of an equatorial circular orbit backward."""
    rate_rad_s = math.sqrt(EARTH_MU_KM3_S2 / radius_km**3)
    return 1.5 * EARTH_J2 * (EARTH_RADIUS_KM / radius_km) ** 2 * rate_rad_s


@dataclass(frozen=True, kw_only=True, eq=False)
class Sgp4Orbit:
    """SGP4 from a `Satrec` with WGS-72 constants. `source` says where the elements came from."""

    start: datetime
    satrec: Any
    name: str
    source: str
    object_id: str = ""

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
        labels = {"name": self.name, "source": self.source, "object_id": object_id(self)}
        rebuild = partial(_rebuild, start=self.start, **labels)
        return rebuild, _elements_of(self.satrec)


def with_drag(satrec: Satrec, bstar: float) -> Satrec:
    """The same elements with another B*."""
    mode, number, epoch, elements = _elements_of(satrec)
    changed = _satrec(mode, number, epoch, [bstar, *elements[1:]])
    changed.intldesg = satrec.intldesg
    return changed


def _elements_of(satrec: Satrec) -> tuple[Any, ...]:
    elements = [getattr(satrec, element) for element in _SGP4_ELEMENTS]
    return satrec.operationmode, satrec.satnum, (satrec.jdsatepoch, satrec.jdsatepochF), elements


def _rebuild(*elements: Any, **fields: Any) -> Sgp4Orbit:
    return Sgp4Orbit(satrec=_satrec(*elements), **fields)


def _satrec(mode: str, number: int, epoch: tuple[float, float], elements: list[float]) -> Satrec:
    satrec = Satrec()
    satrec.sgp4init(WGS72, mode, number, sum(epoch) - _SGP4_EPOCH_JULIAN_DATE, *elements)
    satrec.jdsatepoch, satrec.jdsatepochF = epoch
    return satrec


def object_name(orbit: Orbit) -> str:
    """The satellite's name as its orbit file gives it, or "" for an orbit that has no file."""
    return orbit.name if hasattr(orbit, "object_id") else ""


def object_id(orbit: Orbit) -> str:
    """The OBJECT_ID of an OMM or OEM, or a TLE's designator as in 2011-076F, or else ""."""
    given: str = getattr(orbit, "object_id", "")
    designator = orbit.satrec.intldesg if isinstance(orbit, Sgp4Orbit) else ""
    if given or not (parts := re.fullmatch(r"(\d\d)(\d{3}[A-Z]{1,3})", designator.strip())):
        return given
    return f"{19 if int(parts[1]) >= _FIRST_LAUNCH_YEAR else 20}{parts[1]}-{parts[2]}"
