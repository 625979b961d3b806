"""Moves the prices so that the bound falls. Every round gives a bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ground_sim.bound.limits import Limit, Terms
from ground_sim.bound.starts import Relaxation

_MOMENTUM = 0.7
_SPREAD_MEMORY = 0.95
_FLOOR = 0.3  # so that the steps of a price that is nearly right are small


def descend(
    relaxation: Relaxation, limits: Sequence[Limit], rounds: int, steps: tuple[float, float]
) -> Iterator[float]:
    """Subgradient steps with momentum, which shrink from the first of `steps` to the second.

    A step is a share of the price and its scale, and is sized by that price's recent excesses.
    """
    drifts = [np.zeros_like(limit.prices) for limit in limits]
    spreads = [np.zeros_like(limit.prices) for limit in limits]
    for done, step in enumerate(np.geomspace(*steps, rounds), 1):
        terms = Terms(relaxation.starts.reward.copy())
        for limit in limits:
            limit.charge(terms)
        choice = relaxation.best(terms.reward, terms.slew_price)
        yield choice.value + terms.worth
        is_best = True
        for limit, drift, spread in zip(limits, drifts, spreads, strict=True):
            excess = limit.excess(choice) * (limit.scale > 0)
            excess[(limit.prices == 0) & (excess < 0) & (drift <= 0)] = 0.0
            is_best &= not excess.any()
            drift += (1 - _MOMENTUM) * (excess - drift)
            spread += (1 - _SPREAD_MEMORY) * (excess**2 - spread)
            size = np.sqrt(spread / (1 - _SPREAD_MEMORY**done)) + _FLOOR
            move = step * (limit.scale + limit.prices) * drift / size
            limit.prices = np.maximum(limit.prices + move, 0.0)
        if is_best:  # every limit is kept, and met where it has a price
            return
