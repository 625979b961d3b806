"""The attitudes that the body follows. Times are those of the ephemeris table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ground_sim.reference.attitude.arithmetic import cross, dot, held, ratio, share, size, unit
from ground_sim.reference.attitude.rotation import of_axes
from ground_sim.reference.fixed import Vector
from ground_sim.reference.sight.motion import STRIDE_MS, Orbit
from ground_sim.reference.track import Cubic

_STEEPEST = 8


class UnknownAttitudeError(Exception):
    """The table does not cover the time, or the attitude has no definite +Y."""


class Motion(NamedTuple):
    attitude: Vector
    rate: Vector


class Aim(NamedTuple):
    """The vector to an aimed point, and how far that goes in `stride_ms`."""

    offset: Vector
    stride: Vector
    stride_ms: int

    @classmethod
    def on_track(cls, cubic: Cubic, x_q26: int, piece_ms: int) -> Aim:
        offset, stride = [], []
        for terms in zip(*cubic, strict=True):
            total, slope = terms[3], 0
            for term in reversed(terms[:3]):
                slope = total + (slope * x_q26 >> 26)
                total = term + (total * x_q26 >> 26)
            offset.append(held(total >> 1))
            stride.append(held(slope >> 3))
        return cls(tuple(offset), tuple(stride), piece_ms // 4)

    @property
    def pace(self) -> int:
        """How fast the aim changes, as a rate."""
        return self._as_rate(size(self.stride) << 10)

    def motion(self, toward_y: Vector) -> Motion:
        """+Z on the aimed point, and +Y nearest to `toward_y`."""
        z, _ = unit(self.offset)
        x, across = unit(cross(toward_y, z))
        y, along = cross(z, x), held(dot(toward_y, z) >> 30)
        if abs(along) // _STEEPEST >= across:
            raise UnknownAttitudeError
        about_x = -self._as_rate(dot(self.stride, y) >> 20)
        about_y = self._as_rate(dot(self.stride, x) >> 20)
        return Motion(of_axes(x, y, z), (about_x, about_y, ratio(about_y * along, across + 1)))

    def _as_rate(self, length_q10: int) -> int:
        return share(length_q10, size(self.offset) * self.stride_ms + 1)


def orbit_y(orbit: Orbit, time_ms: int) -> Vector:
    """Square to the table's nearest point, and to the slope of the parabola through three."""
    step_ms = orbit.given.step_ms
    index, rest_ms = divmod(time_ms + step_ms // 2, step_ms)
    part = orbit.in_steps(rest_ms)
    before, here, after = orbit.points[index - 1 : index + 2]
    slope = [
        b - a + ((c - 2 * b + a) * part >> 30) for a, b, c in zip(before, here, after, strict=True)
    ]
    return cross(slope, here, max(_bits(slope) + _bits(here) - 28, 0))


def _bits(vector: Sequence[int]) -> int:
    return max(1, *map(abs, vector)).bit_length()


def home_motion(orbit: Orbit, time_ms: int) -> Motion:
    position, stride = (tuple(-part for part in vector) for vector in orbit.at(time_ms))
    return Aim(position, stride, STRIDE_MS).motion(orbit_y(orbit, time_ms))
