"""Searching many spans of time at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ground_sim.scenario import Floats, Indices


def best_of_each(owner: Indices, *keys: Floats | Indices) -> Indices:
    """The entry with the least keys for each owner that has any, in order of owner."""
    order: Indices = np.lexsort((*reversed(keys), owner))
    return order[np.flatnonzero(np.diff(owner[order], prepend=-1))]


def climb(
    height: Callable[[Floats], Floats],
    time_s: Floats,
    reach_s: Floats,
    bounds_s: tuple[Floats, Floats],
    rounds: int,
) -> tuple[Floats, Floats]:
    """The time and height of the peak within `reach_s` of each time, to `reach_s / 2**rounds`."""
    best = height(time_s)
    for halvings in range(1, rounds + 1):
        trials_s = np.clip(time_s + np.outer([-1, 1], reach_s) / 2**halvings, *bounds_s)
        for trial_s, trial in zip(trials_s, height(trials_s), strict=True):
            time_s, best = np.where(trial > best, trial_s, time_s), np.maximum(trial, best)
    return time_s, best
