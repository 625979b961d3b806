"""Where the satellite and a site are, in the inertial frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from flight.sight import Ephemeris, Site
from ground_sim.reference.fixed import Vector
from ground_sim.reference.sight.vectors import ONE, Angle, mul, normalised, turn_of_udeg
from ground_sim.reference.track import direction_from

STRIDE_MS = 8000  # a velocity is held as the way gone in this time
EARTH_RAD_PER_MS = 7.2921158553e-8

EQUATOR_RADIUS_DM = 63_781_370
ECCENTRICITY_SQUARED = round((2 - 1 / 298.257223563) / 298.257223563 * ONE)
_EARTH_RAD_PER_STRIDE = round(EARTH_RAD_PER_MS * STRIDE_MS * ONE)
_GAUSS_NODES = (0, 1, -1, 2, -2, 3, -3)


class Look(NamedTuple):
    """The satellite and a site at one time. `scan` is the stride of a strip's aimed point."""

    satellite: Vector
    stride: Vector
    site: Vector
    up: Vector
    scan: Vector = (0, 0, 0)

    @property
    def offset(self) -> Vector:
        return tuple(a - b for a, b in zip(self.site, self.satellite, strict=True))

    @property
    def offset_stride(self) -> Vector:
        x, y, z = (a - b for a, b in zip(self.scan, self.stride, strict=True))
        east = [mul(part, _EARTH_RAD_PER_STRIDE) for part in self.site]
        return x - east[1], y + east[0], z


def earth_turn_in(span_ms: int) -> int:
    return span_ms * round(EARTH_RAD_PER_MS / math.tau * 2**64) >> 32


class Orbit:
    """A table of positions, which covers the time from `first_ms` to `last_ms`."""

    def __init__(self, given: Ephemeris, points: Sequence[Sequence[int]]) -> None:
        self.given, self.points = given, points
        self.first_ms, self.last_ms = 3 * given.step_ms, (len(points) - 4) * given.step_ms

    def at(self, time_ms: int) -> tuple[Vector, Vector]:
        """The position and the stride, from the polynomial through the eight nearest points."""
        step = min(time_ms, self.last_ms - 1) // self.given.step_ms
        index = max(step, 3)  # renewal may look one step before the table
        part = self.in_steps(time_ms - step * self.given.step_ms) - (index - step) * ONE
        axes = [_gauss(row, part) for row in zip(*self.points[index - 3 : index + 5], strict=True)]
        stride = tuple(mul(slope, self.in_steps(STRIDE_MS)) for _, slope in axes)
        return tuple(value for value, _ in axes), stride

    def earth_turn(self, time_ms: int) -> int:
        return self.given.earth_angle + earth_turn_in(time_ms)

    def sun(self, time_ms: int) -> Vector:
        """Along the chord between the two given directions."""
        first, last = map(direction_from, (self.given.first_sun, self.given.last_sun))
        share = time_ms * ((1 << 60) // ((len(self.points) - 1) * self.given.step_ms)) >> 30
        return normalised([a + mul(b - a, share) for a, b in zip(first, last, strict=True)])[0]

    def in_steps(self, span_ms: int) -> int:
        return (span_ms * ((1 << 52) // self.given.step_ms)) >> 22


def _gauss(values: Sequence[int], part: int) -> tuple[int, int]:
    """Gauss's forward formula, and its slope, at `part` of the way from the fourth value on."""
    terms = []
    for order in range(8):
        terms.append(values[3 - order // 2])
        values = [after - before for before, after in pairwise(values)]
    total, slope = terms[7], 0
    for order in range(7, 0, -1):
        factor = math.trunc(part / order) - _GAUSS_NODES[order - 1] * (ONE // order)
        slope = mul(slope, factor) + math.trunc(total / order)
        total = mul(total, factor) + terms[order - 1]
    return total, slope


def prime_vertical_dm(sine: int) -> int:
    """a / √(1 − k), by its series in k = (e sin latitude)²."""
    k, vertical_dm = mul(mul(sine, sine), ECCENTRICITY_SQUARED), EQUATOR_RADIUS_DM
    for twice in (6, 4, 2):
        vertical_dm = EQUATOR_RADIUS_DM + mul(vertical_dm, k * (twice - 1) // twice)
    return vertical_dm


class Place:
    """A point on the WGS-84 ellipsoid."""

    def __init__(self, site: Site) -> None:
        self._latitude = latitude = Angle.of_udeg(site.lat_udeg)
        self._longitude_turn = turn_of_udeg(site.lon_udeg)
        vertical_dm = prime_vertical_dm(latitude.sine)
        raised_dm = vertical_dm + 10 * site.height_m
        self._from_axis_dm = mul(raised_dm, latitude.cosine)
        self._north_dm = mul(raised_dm - mul(vertical_dm, ECCENTRICITY_SQUARED), latitude.sine)

    def at(self, earth_turn: int) -> tuple[Vector, Vector]:
        """The position and the vertical."""
        meridian = Angle.of_turn(earth_turn + self._longitude_turn)

        def turned(from_axis: int, north: int) -> Vector:
            return mul(from_axis, meridian.cosine), mul(from_axis, meridian.sine), north

        up = turned(self._latitude.cosine, self._latitude.sine)
        return turned(self._from_axis_dm, self._north_dm), up
