"""Arithmetic whose results are held to `MOST` either side of zero, so that none can overflow."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ground_sim.reference.fixed import Vector

ONE = 1 << 30
MOST = ONE - 1
RADIAN = 1 << 27
RATE_SHIFT = 13  # from a rate times a time, to an angle
ACCEL_SHIFT = 10  # from an acceleration times a time, to a rate
RATE_PER_NRAD_S = 2**70 // 10**12
ACCEL_PER_NRAD_S2 = 2**80 // 10**15
ZERO = (0, 0, 0)


def held(value: int) -> int:
    return max(-MOST, min(value, MOST))


def product(a: int, b: int, shift: int = 30) -> int:
    return held(a * b >> shift)


def ratio(above: int, below: int, shift: int = 0) -> int:
    """Rounded toward zero."""
    size = held((abs(above) << shift) // below)
    return -size if above < 0 else size


def share(above: int, below: int) -> int:
    """About above / below in Q30, from the top 30 bits of `below`."""
    shift = max(below.bit_length() - 30, 0)
    return ratio(held(above >> shift), below >> shift, 30)


def root(value: int) -> int:
    return held(math.isqrt(value))


def dot(a: Sequence[int], b: Sequence[int]) -> int:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def size(vector: Sequence[int]) -> int:
    return root(dot(vector, vector))


def cross(a: Sequence[int], b: Sequence[int], shift: int = 30) -> Vector:
    return tuple(held((a[i] * b[j] - a[j] * b[i]) >> shift) for i, j in ((1, 2), (2, 0), (0, 1)))


def plus(base: Sequence[int], vector: Sequence[int], factor: int = 1, shift: int = 0) -> Vector:
    return tuple(held(base[axis] + (vector[axis] * factor >> shift)) for axis in range(3))


def scaled(vector: Sequence[int], factor: int, shift: int = 30) -> Vector:
    return plus(ZERO, vector, factor, shift)


def unit(parts: Sequence[int]) -> tuple[Vector, int]:
    """At unit length, and the length that it had. Zero stays zero."""
    length = root(sum(part * part for part in parts))
    if not length:
        return tuple(parts), 0
    shift = length.bit_length() - 1
    return tuple(product(part, ratio(MOST, length, shift), shift) for part in parts), length
