"""Constraints that a relaxed problem pays for and need not keep.

With any prices that are not negative, the best choice plus what the limits are worth at those
prices is at least the score of every plan that keeps the limits.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from ground_sim.bound.starts import Choice, Starts
from ground_sim.scenario import Floats

_FEW = 5.0  # observations


@dataclass(eq=False)
class Terms:
    """A relaxed problem's rewards once the prices are paid, and what the limits are worth."""

    reward: Floats
    slew_price: Floats | None = None
    worth: float = 0.0


class Limit(ABC):
    """Constraints of one kind. `scale` is a large price for each."""

    prices: Floats
    scale: Floats

    @abstractmethod
    def charge(self, terms: Terms) -> None:
        """Put the prices into the terms."""

    @abstractmethod
    def excess(self, choice: Choice) -> Floats:
        """How far the choice is over each constraint, in observations; negative if under."""

    def resume(self, earlier: Self) -> None:
        """Take the prices that were found for a coarser relaxation."""
        self.prices = earlier.prices


class Once(Limit):
    """Each piece is done at most once, by any satellite. A view pays its share of the price."""

    def __init__(self, starts: Starts) -> None:
        self._piece, self._share = starts.piece, 1 / starts.views
        self.scale = np.zeros(starts.piece.max() + 1)
        np.maximum.at(self.scale, starts.piece, starts.reward * starts.views)
        self.prices = self.scale / 2

    def charge(self, terms: Terms) -> None:
        terms.reward -= self.prices[self._piece] * self._share
        terms.worth += self.prices.sum()

    def excess(self, choice: Choice) -> Floats:
        done = np.bincount(self._piece[choice.cells], self._share[choice.cells], len(self.prices))
        return done.astype(float) - 1.0


class Cap(Limit):
    """Each satellite's `max_observations`."""

    def __init__(self, starts: Starts) -> None:
        caps = [access.scenario.objective.max_observations for access in starts.fleet]
        self._satellite, self._counts = starts.satellite, starts.counts
        self._is_capped = np.array([cap is not None for cap in caps])
        self._cap = np.array([cap or 0 for cap in caps], float)
        self.scale = self._is_capped * typical_reward(starts)
        self.prices = np.zeros(len(caps))

    def charge(self, terms: Terms) -> None:
        terms.reward -= self.prices.repeat(self._counts)
        terms.worth += self.prices @ self._cap

    def excess(self, choice: Choice) -> Floats:
        done = np.bincount(self._satellite[choice.cells], minlength=len(self._cap))
        return tempered(done - self._cap, self._cap)


def tempered(excess: Floats, budget: Floats) -> Floats:
    """No more than about the budget, so that a vast excess at first does not slow later steps."""
    return np.minimum(excess, np.maximum(budget, _FEW))


def typical_reward(starts: Starts) -> float:
    """The mean over the cells that earn anything."""
    earning = starts.reward[starts.reward > 0]
    return float(earning.mean()) if len(earning) else 0.0
