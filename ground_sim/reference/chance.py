"""Seeded random numbers (Blackman and Vigna's xoshiro128++), and the Metropolis rule."""

from __future__ import annotations

from ground_sim.reference.fixed import leading_zeros, mul_high

_WORD = 2**32 - 1
_LN2_Q32 = 2_977_044_472


class Random:
    def __init__(self, seed: int) -> None:
        self.state = [_mix((seed + counter * 0x9E3779B9) & _WORD) for counter in (1, 2, 3, 4)]

    def word(self) -> int:
        a, b, c, d = self.state
        result = (_rotate_left((a + d) & _WORD, 7) + a) & _WORD
        self.state = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 9 & _WORD), _rotate_left(b ^ d, 11)]
        return result

    def below(self, count: int) -> int:
        return mul_high(self.word(), count)

    def tolerated_loss(self, temperature: int) -> int:
        """-T ln(u). To accept losses up to this is to accept ΔE with chance exp(ΔE / T): eq. 20."""
        uniform = self.word() | 1
        zeros = leading_zeros(uniform)
        fraction_q16 = (uniform << zeros >> 15) & 0xFFFF
        minus_log2_q16 = ((zeros + 1) << 16) - _log2_of_one_plus(fraction_q16)
        return (mul_high(minus_log2_q16, _LN2_Q32) * temperature) >> 16


def _log2_of_one_plus(f_q16: int) -> int:
    """f + f (1 - f) (a - b f + c f^2), which is within 2e-4."""
    bend_q16 = 28709 - ((f_q16 * (15512 - ((f_q16 * 5263) >> 16))) >> 16)
    return f_q16 + ((((f_q16 * (0x10000 - f_q16)) >> 16) * bend_q16) >> 16)


def _mix(word: int) -> int:
    word = ((word ^ word >> 16) * 0x85EBCA6B) & _WORD
    word = ((word ^ word >> 13) * 0xC2B2AE35) & _WORD
    return word ^ word >> 16


def _rotate_left(word: int, bits: int) -> int:
    return (word << bits | word >> (32 - bits)) & _WORD
