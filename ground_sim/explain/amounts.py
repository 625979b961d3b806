"""Shortfalls as they are stated."""

from __future__ import annotations

from decimal import ROUND_UP, Context

_NOISE_DIGITS = 10


def enough(shortfall: float, digits: int = 4) -> str:
    """Rounded up to a few digits, so that granting what is stated makes up for all of it."""
    rounded = Context(digits, ROUND_UP).create_decimal(f"{shortfall:.{_NOISE_DIGITS}g}")
    return f"{rounded.normalize():f}"
