"""Quaternions (x, y, z, scalar) and rotation vectors. h is half of a rotation's angle."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ground_sim.reference.attitude.arithmetic import (
    MOST,
    ONE,
    RADIAN,
    cross,
    dot,
    held,
    product,
    ratio,
    scaled,
    unit,
)
from ground_sim.reference.fixed import Vector

LEVEL = (0, 0, 0, MOST)


def _taylor(first_power: int) -> list[int]:
    """In h² / 8, from the highest power down."""
    return [round((-8) ** k / math.factorial(2 * k + first_power) * ONE) for k in range(9, -1, -1)]


_VERSINE, _SINE_SHORT = _taylor(2), _taylor(3)  # (1 − cos h) / h² and (h − sin h) / h³
# (h / sin h − 1) / (1 − cos h), as the polynomial in 1 − cos h through ten Chebyshev nodes.
_ARC_EXCESS = (
    *(5778857, -16908295, 26405299, -17500912, 15327822),
    *(9679560, 27702945, 61322027, 143166640, 357913936),
)


def _polynomial(terms: Sequence[int], x: int) -> int:
    total = 0
    for term in terms:
        total = term + (total * x >> 30)
    return total


class _Half(NamedTuple):
    cosine: int
    sinc: int
    versine: int
    sine_short: int

    @classmethod
    def of(cls, vector: Vector) -> _Half:
        square_q27 = held(dot(vector, vector) >> 29)
        versine, short = _polynomial(_VERSINE, square_q27), _polynomial(_SINE_SHORT, square_q27)
        cosine = held(ONE - (square_q27 * versine >> 27))
        return cls(cosine, ONE - product(square_q27, short, 27), versine, short)


def then(a: Vector, b: Vector) -> Vector:
    """`a`, and then `b` about the axes that `a` leaves."""
    across = cross(a, b)
    vector = (held(across[i] + ((a[3] * b[i] + b[3] * a[i]) >> 30)) for i in range(3))
    return (*vector, held((a[3] * b[3] - dot(a, b)) >> 30))


def _undone(rotation: Vector) -> Vector:
    return (*rotation[:3], -rotation[3])


def between(first: Vector, second: Vector) -> Vector:
    """The rotation from one to the other, the short way."""
    rotation = then(_undone(first), second)
    return tuple(-part for part in rotation) if rotation[3] < 0 else rotation


def _twisted(axis: Vector, bits: int, once_q28: int, twice_q28: int, vector: Vector) -> Vector:
    """vector + axis × vector · once + axis × (axis × vector) · twice."""
    across = cross(axis, vector, bits + 2)
    inward = cross(axis, across, bits + 2)
    return tuple(
        held(vector[i] + ((across[i] * once_q28 + 4 * inward[i] * twice_q28) >> 26))
        for i in range(3)
    )


def into_body(rotation: Vector, vector: Vector) -> Vector:
    return _twisted(rotation, 30, -(rotation[3] >> 1), 2 << 28, vector)


def boresight(attitude: Vector) -> Vector:
    """In Q27."""
    return into_body(_undone(attitude), (0, 0, RADIAN))


def of_axes(*axes: Vector) -> Vector:
    """Each row of 4 q qᵀ is a multiple of q. The one with the largest diagonal is the surest."""
    trace = sum(axes[i][i] >> 3 for i in range(3))
    skew = [(axes[j][k] - axes[k][j]) >> 3 for j, k in ((1, 2), (2, 0), (0, 1))]
    outer = [[(axes[i][j] + axes[j][i]) >> 3 for j in range(3)] + [skew[i]] for i in range(3)]
    for i in range(3):
        outer[i][i] = (ONE >> 3) - trace + (axes[i][i] >> 2)
    outer.append([*skew, (ONE >> 3) + trace])
    return unit(outer[max((3, 0, 1, 2), key=lambda row: outer[row][row])])[0]


def turned(base: Vector, vector: Vector) -> Vector:
    half = _Half.of(vector)
    return then(base, (*scaled(vector, half.sinc, 28), half.cosine))


def _arc(cosine: int) -> tuple[int, int]:
    """h / sin h in Q29, and its excess over 1 divided by 1 − cos h."""
    excess = _polynomial(_ARC_EXCESS, ONE - cosine)
    return ONE // 2 + product(ONE - cosine, excess, 31), excess


def vector_of(rotation: Vector) -> Vector:
    return scaled(rotation, _arc(rotation[3])[0], 31)


def vector_rate(rotation: Vector, body_rate: Vector) -> Vector:
    """How fast the rotation's vector changes. `bend` is (1 − h cot h) / 4h²."""
    cosine = rotation[3]
    arc_q29, excess = _arc(cosine)
    below_q26 = product(product(arc_q29, arc_q29, 31), ONE + cosine, 31)
    bend_q28 = ratio(ONE - product(cosine, excess), below_q26, 22)
    return _twisted(vector_of(rotation), 27, 1 << 27, bend_q28, body_rate)


def body_rate(vector: Vector, rate: Vector) -> Vector:
    """The other way round, by (1 − cos a) / a² and (a − sin a) / a³ for the whole angle a."""
    half = _Half.of(vector)
    twice_q28 = (half.sine_short + product(half.sinc, half.versine)) >> 4
    return _twisted(vector, 27, -product(half.sinc, half.sinc, 33), twice_q28, rate)
