"""Lines of sight: cubic pieces of the vector to the target, normalised on use."""

from __future__ import annotations

from collections.abc import Sequence

from ground_sim.reference.fixed import INVERSE_ROOT_Q14, Vector, length, mul_high

# For each power of x from 0 to 3, a vector in Q30. x runs from -1/2 to 1/2.
Cubic = tuple[Vector, ...]

# Six times the coefficients, from the samples at x = -1/2, -1/4, 1/4 and 1/2.
_FIT = ((-1, 4, 4, -1), (2, -16, 16, -2), (16, -16, -16, 16), (-32, 64, -64, 32))


def fit_cubic(samples: Sequence[Sequence[int]]) -> Cubic:
    """The cubic through a piece's four samples, scaled to a length of 1/2 in the middle."""
    axes = list(zip(*samples, strict=True))
    terms = [[sum(w * s for w, s in zip(row, axis, strict=True)) for axis in axes] for row in _FIT]
    scale_q31 = (1 << 60) // (16 * length([part >> 4 for part in terms[0]]))
    return tuple(tuple((part * scale_q31) >> 31 for part in term) for term in terms)


def turn_q16(cubic: Cubic) -> int:
    """An upper bound on how fast the direction turns, in radians a piece."""
    shortest_q25 = 1 << 24
    for power in (1, 2, 3):
        along = sum(mul_high(a, b) >> 2 for a, b in zip(cubic[power], cubic[0], strict=True))
        shortest_q25 -= abs(along) >> power
    return sum(length(term) for term in cubic[1:]) // (shortest_q25 >> 11) + 1


def cubic_vector(cubic: Cubic, x_q32: int) -> Vector:
    return tuple(
        c0 + mul_high(c1 + mul_high(c2 + mul_high(c3, x_q32), x_q32), x_q32)
        for c0, c1, c2, c3 in zip(*cubic, strict=True)
    )


def cubic_direction(cubic: Cubic, x_q32: int) -> Vector:
    """The unit vector, in Q27."""
    x, y, z = cubic_vector(cubic, x_q32)
    inverse_q29 = _inverse_root_q29(mul_high(x, x) + mul_high(y, y) + mul_high(z, z))
    return mul_high(x, inverse_q29), mul_high(y, inverse_q29), mul_high(z, inverse_q29)


def _inverse_root_q29(square_q28: int) -> int:
    """From the table, then one Newton step."""
    row, part_q15 = divmod(square_q28 >> 6, 1 << 15)
    here, after = INVERSE_ROOT_Q14[row], INVERSE_ROOT_Q14[row + 1]
    rough_q29 = (here << 15) - (here - after) * part_q15
    one_q24 = mul_high(mul_high(rough_q29, rough_q29), square_q28 * 4)
    return rough_q29 + mul_high(rough_q29, ((1 << 24) - one_q24) * 128)


def direction_from(vector: Sequence[int]) -> Vector:
    """The unit vector, in Q27, along a vector of any length but zero."""
    factor = max((1 << 29) // length(vector), 1)
    stretched = [part * factor for part in vector]
    scale_q32 = (1 << 59) // length(stretched)
    return tuple(mul_high(part, scale_q32) for part in stretched)


class Track:
    """The line of sight through one window."""

    def __init__(self, window_ms: int, pieces: Sequence[Sequence[Sequence[int]]]) -> None:
        self.cubics = [fit_cubic(samples) for samples in pieces]
        self.piece_ms = piece_ms = 4 * (window_ms // (4 * len(pieces)) + 1)
        self.pieces_per_ms_q52 = (1 << 52) // piece_ms
        self.fastest_nrad_s = max(map(turn_q16, self.cubics)) * 10**12 // (piece_ms << 16)

    def sight(self, since_open_ms: int) -> Vector:
        piece, part_q32 = divmod((since_open_ms * self.pieces_per_ms_q52) >> 20, 1 << 32)
        return cubic_direction(self.cubics[piece], part_q32 - (1 << 31))
