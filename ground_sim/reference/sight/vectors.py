"""Vectors, sines and cosines in Q30. A "turn" is an angle of which 2^32 make a circle."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ground_sim.reference.fixed import INVERSE_ROOT_Q14, Vector

ONE = 1 << 30
RIGHT_ANGLE_UDEG = 90_000_000

# Taylor's series for sin(x π/2), from x^13 down.
_SINE_TERMS = [
    round((-1) ** k * (math.pi / 2) ** (2 * k + 1) / math.factorial(2 * k + 1) * ONE)
    for k in reversed(range(7))
]


def mul(a: int, b: int) -> int:
    return (a * b + ONE // 2) >> 30


def dot(a: Sequence[int], b: Sequence[int]) -> int:
    return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) >> 30


def cross(a: Sequence[int], b: Sequence[int]) -> Vector:
    return tuple(mul(a[i], b[j]) - mul(a[j], b[i]) for i, j in ((1, 2), (2, 0), (0, 1)))


def normalised(vector: Sequence[int]) -> tuple[Vector, int]:
    """The unit vector and the length."""
    square = sum(part * part for part in vector)
    if square == 0:
        return (0, 0, 0), 0
    shift = (60 - square.bit_length()) // 2
    square_q30 = (square << 2 * shift) >> 30
    inverse_q29 = INVERSE_ROOT_Q14[square_q30 >> 23] << 15
    for _ in range(3):  # Newton's steps
        one_q28 = mul(mul(inverse_q29, square_q30), inverse_q29)
        inverse_q29 += mul(inverse_q29, 2 * ((1 << 28) - one_q28))
    unit = tuple(mul(part << shift + 1, inverse_q29) for part in vector)
    return unit, mul(2 * square_q30, inverse_q29) >> shift


class Angle(NamedTuple):
    sine: int
    cosine: int

    @classmethod
    def of_turn(cls, turn: int) -> Angle:
        return cls(_sine(turn), _sine(turn + ONE))

    @classmethod
    def of_udeg(cls, angle_udeg: int) -> Angle:
        return cls.of_turn(turn_of_udeg(angle_udeg))


def turned_about_z(vector: Sequence[int], angle: Angle) -> Vector:
    x, y, z = vector
    sine, cosine = angle
    return (x * cosine - y * sine + ONE // 2) >> 30, (x * sine + y * cosine + ONE // 2) >> 30, z


def turn_of_udeg(angle_udeg: int) -> int:
    return (angle_udeg * round(2**59 / 360e6)) >> 27


def _sine(turn: int) -> int:
    halves, in_half = divmod(turn, 2 * ONE)
    x = min(in_half, 2 * ONE - in_half)
    total = 0
    for term in _SINE_TERMS:
        total = term + mul(total, mul(x, x))
    return mul(total, -x if halves % 2 else x)
