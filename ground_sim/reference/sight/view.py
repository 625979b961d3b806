"""How far inside each view limit a site is (eqs. 8, 9 and 13 to 16)."""

from __future__ import annotations

from typing import NamedTuple

from flight.sight import Site
from ground_sim.reference.fixed import Vector
from ground_sim.reference.sight.motion import EARTH_RAD_PER_MS, STRIDE_MS, Orbit, Place
from ground_sim.reference.sight.vectors import (
    ONE,
    RIGHT_ANGLE_UDEG,
    Angle,
    cross,
    dot,
    mul,
    normalised,
)

_GUARD_UDEG = 1000
_GUARD_DM = 3
_EARTH_RAD_PER_STRIDE = round(EARTH_RAD_PER_MS * STRIDE_MS * ONE)
_RAD_PER_NRAD_Q60 = round(0.9996e-9 * 2**60)  # a little short, as a guard


class Margins(NamedTuple):
    each: tuple[int, ...]
    range_dm: int

    @property
    def in_view(self) -> bool:
        return min(self.each) >= 0


def _maximum(most_udeg: int) -> Angle:
    return Angle.of_udeg(max(min(most_udeg or RIGHT_ANGLE_UDEG, RIGHT_ANGLE_UDEG) - _GUARD_UDEG, 0))


def _minimum(least_udeg: int, guard_udeg: int) -> Angle:
    return Angle.of_udeg(min(least_udeg + guard_udeg, RIGHT_ANGLE_UDEG))


class SiteView:
    """One site, seen from one orbit."""

    def __init__(self, orbit: Orbit, site: Site, max_rate_nrad_s: int) -> None:
        self._orbit, self._place, view = orbit, Place(site), orbit.given.view
        self._span_ms = (len(orbit.points) - 1) * orbit.given.step_ms
        self._roll, self._pitch = _maximum(view.max_roll_udeg), _maximum(view.max_pitch_udeg)
        self._off_nadir = _maximum(view.max_off_nadir_udeg)
        self._elevation = _minimum(view.min_elevation_udeg, _GUARD_UDEG)
        sun_guard_udeg = _GUARD_UDEG + (self._span_ms >> 23) ** 2
        self._sun_elevation = _minimum(view.min_sun_elevation_udeg, sun_guard_udeg)
        self._rad_per_stride = mul(
            min(max_rate_nrad_s * STRIDE_MS // 1000, 10**9), _RAD_PER_NRAD_Q60
        )

    def offset(self, time_ms: int) -> Vector:
        """From the satellite to the site."""
        site, _ = self._place.at(self._orbit.earth_turn(time_ms))
        return _less(site, self._orbit.at(time_ms)[0])

    def margins(self, time_ms: int) -> Margins:
        satellite, stride = self._orbit.at(time_ms)
        site, up = self._place.at(self._orbit.earth_turn(time_ms))
        offset = _less(site, satellite)
        sight, range_dm = normalised(offset)

        zenith, _ = normalised(satellite)
        normal, _ = normalised(cross(zenith, stride))
        ahead, down = dot(cross(normal, zenith), offset), -dot(zenith, offset)
        aside = mul(dot(normal, offset), self._roll.cosine)

        site_stride = -mul(site[1], _EARTH_RAD_PER_STRIDE), mul(site[0], _EARTH_RAD_PER_STRIDE), 0
        _, crossing_dm = normalised(cross(sight, _less(stride, site_stride)))
        each = (
            *(mul(down, self._roll.sine) + side * aside for side in (-1, 1)),
            *(mul(range_dm, self._pitch.sine) + side * ahead for side in (-1, 1)),
            down - mul(range_dm, self._off_nadir.cosine),
            -dot(up, offset) - mul(range_dm, self._elevation.sine),
            mul(range_dm, self._rad_per_stride) - crossing_dm,
            self._sun_margin(up, time_ms) if self._orbit.given.view.needs_sun else ONE,
        )
        return Margins(tuple(margin - _GUARD_DM for margin in each), range_dm)

    def _sun_margin(self, up: Vector, time_ms: int) -> int:
        return (dot(self._orbit.sun(time_ms), up) >> 1) - (self._sun_elevation.sine >> 1)


def _less(one: Vector, other: Vector) -> Vector:
    return tuple(a - b for a, b in zip(one, other, strict=True))
