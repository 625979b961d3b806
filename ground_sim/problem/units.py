"""From the scenario's units to the core's integers, inside the core's limits."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ground_sim.astro.geometry import unit
from ground_sim.errors import InputError
from ground_sim.scenario import Floats, Indices, Scenario

# A decimal such as 0.007 s is a hair off in binary, which must not cost a whole unit.
_HAIR = 1e-5


def floor_ms(time_s: ArrayLike) -> Indices:
    return np.floor(np.asarray(time_s) * 1000 + _HAIR).astype(np.int64)


def ceil_ms(time_s: ArrayLike) -> Indices:
    return np.ceil(np.asarray(time_s) * 1000 - _HAIR).astype(np.int64)


def round_down(scenario: Scenario, key: str, value: float, per: float, low: int, high: int) -> int:
    """`value` × `per`, rounded down; an InputError naming `key` unless from `low` to `high`."""
    _check(scenario, key, value, per, low, high)
    return min(math.floor(value * per + _HAIR), high)


def round_up(scenario: Scenario, key: str, value: float, per: float, low: int, high: int) -> int:
    """As `round_down`, but up."""
    _check(scenario, key, value, per, low, high)
    return min(math.ceil(value * per - _HAIR), high)


def core_pointing(direction: Floats) -> tuple[int, int, int]:
    """A direction of any length, as `State.pointing`."""
    x, y, z = np.rint(unit(direction) * 2**30)
    return int(x), int(y), int(z)


def past_limit(scenario: Scenario, key: str, problem: str) -> InputError:
    """The error for a key that the core cannot take."""
    return InputError(f"{scenario.source}: {key}: {problem}")


def _check(scenario: Scenario, key: str, value: float, per: float, low: int, high: int) -> None:
    if not low <= value * per + _HAIR <= high + 2 * _HAIR:
        limits = f"{low / per:.6g} to {high / per:.6g}"
        raise past_limit(scenario, key, f"{value:g} is past the planner's limits; use {limits}")
