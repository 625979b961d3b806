"""The choices of a relaxed problem, and what is asked of one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ground_sim.bound.access import Access
from ground_sim.ragged import firsts
from ground_sim.scenario import Floats, Indices

_AT_ONCE = 100_000
_Cell = TypeVar("_Cell", np.float64, np.int64)


@dataclass(frozen=True, kw_only=True, eq=False)
class Starts:
    """Cells of time, each of which stands for every start in it of one window's observation.

    They are in order of satellite. `reward` is -inf for a cell that holds no start.
    """

    fleet: Sequence[Access]
    counts: Indices  # for each satellite
    window: Indices  # among its satellite's
    first_s: Floats
    last_s: Floats
    reward: Floats

    @classmethod
    def of(cls, fleet: Sequence[Access], cells: Sequence[tuple[Indices, Floats, Floats]]) -> Starts:
        """From each satellite's cells, as their windows and their first and last times."""
        columns = []
        for access, (window, first_s, last_s) in zip(fleet, cells, strict=True):
            for begin in range(0, len(window), _AT_ONCE):
                some = slice(begin, begin + _AT_ONCE)
                from_s = np.maximum(first_s[some], access.first_s[window[some]])
                to_s = np.minimum(last_s[some], access.last_s[window[some]])
                reward = access.best_reward(window[some], from_s, to_s)
                columns.append((window[some], from_s, to_s, reward))
        window, first_s, last_s, reward = map(np.concatenate, zip(*columns, strict=True))
        counts = np.array([len(each[0]) for each in cells])
        return cls(
            fleet=fleet, counts=counts, window=window, first_s=first_s, last_s=last_s, reward=reward
        )

    def __len__(self) -> int:
        return len(self.window)

    def of_satellite(self, index: int) -> slice:
        begin = int(firsts(self.counts)[index])
        return slice(begin, begin + int(self.counts[index]))

    @cached_property
    def satellite(self) -> Indices:
        return np.repeat(np.arange(len(self.fleet)), self.counts)

    @cached_property
    def piece(self) -> Indices:
        return self.by_window([access.piece for access in self.fleet])

    @cached_property
    def views(self) -> Indices:
        return self.by_window([access.views for access in self.fleet])

    def by_window(self, columns: Sequence[NDArray[_Cell]]) -> NDArray[_Cell]:
        """For each cell, its window's entry in its satellite's column."""
        offsets = firsts(np.array([len(access) for access in self.fleet]))
        by_cell: NDArray[_Cell] = np.concatenate(columns)[self.window + offsets[self.satellite]]
        return by_cell


class Choice(NamedTuple):
    """The best that a relaxed problem can do. A cell may be chosen more than once."""

    value: float
    cells: Indices
    slew_s: Floats  # what it counted before each


class Relaxation(Protocol):
    """A problem without the constraints that have prices, in which every plan is still a choice."""

    @property
    def starts(self) -> Starts:
        """What it chooses among."""

    @property
    def longest_slew_s(self) -> float:
        """It counts no more than this for a slew."""

    @property
    def work(self) -> int:
        """What one call of `best` costs, in arcs."""

    def best(self, reward: Floats, slew_price: Floats | None) -> Choice:
        """For these rewards of the cells, and these prices of a second of slew before each."""


def first_best(values: Floats, counts: Indices) -> Indices:
    """For each owner of one or more values, where the first of its largest is."""
    begins = firsts(counts)
    best = np.flatnonzero(values == np.maximum.reduceat(values, begins).repeat(counts))
    return best[np.searchsorted(best, begins)]
