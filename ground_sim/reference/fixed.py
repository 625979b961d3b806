"""Fixed-point arithmetic, and the tables from their formulas."""

from __future__ import annotations

import math
from collections.abc import Sequence

Vector = tuple[int, ...]


def _arc_factor(chord: float) -> float:
    return math.sqrt(2 * math.asin(chord / 2) / chord) if chord else 1.0


INVERSE_ROOT_Q14: list[int] = [round((max(i, 9) / 128) ** -0.5 * 2**14) for i in range(129)]
FOURTH_ROOT_Q20 = [math.ceil((1 + i / 64) ** 0.25 * 2**20) for i in range(65)]
OCTAVE_ROOT_Q31 = [math.ceil(2 ** ((1 - i) / 4) * (1 + 1e-5) * 2**31) for i in range(32)]
ARC_FACTOR_Q20 = [math.ceil(_arc_factor(math.sqrt(i / 16)) * 2**20) for i in range(34)]


def mul_high(a: int, b: int) -> int:
    return (a * b) >> 32


def leading_zeros(word: int) -> int:
    return 32 - word.bit_length()


def length(vector: Sequence[int]) -> int:
    return math.isqrt(sum(part * part for part in vector))


def interpolate(table: Sequence[int], place_q16: int) -> int:
    row, part_q16 = divmod(place_q16, 1 << 16)
    return table[row] + (((table[row + 1] - table[row]) * part_q16) >> 16)


def scale(value: int, above: int, below: int) -> int:
    """About value * above / below, as one 32-bit division gives it, with the ratio under 16."""
    if above >> 4 >= below:
        ratio_q12 = 0xFFFF
    elif above < 1 << 20:
        ratio_q12 = (above << 12) // below
    else:
        ratio_q12 = above // (below >> 12)
    return (value * ratio_q12) >> 12


def grid_up(time_ms: int, grid_ms: int) -> int:
    """The first multiple of the grid that is not before the time."""
    return time_ms + -time_ms % grid_ms
