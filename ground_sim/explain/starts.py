"""Spans of time in which a target's observation could start."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ground_sim.ragged import spread
from ground_sim.scenario import Flags, Floats, Indices, Scenario, Windows

_ROUNDING_S = 1e-6


@dataclass(frozen=True, eq=False)
class Starts:
    """Each entry's target may start from `first_s` to `last_s`, both on the time grid.

    `reverse` is for a strip that is scanned from its end.
    """

    scenario: Scenario
    target: Indices
    first_s: Floats
    last_s: Floats
    reverse: Flags

    @classmethod
    def inside(cls, scenario: Scenario, spans: Windows) -> Starts:
        """Of observations that lie wholly inside these spans. A span that holds none is dropped."""
        first_s, last_s = spans.start_s, spans.end_s - scenario.targets.duration_s[spans.target]
        if step_s := scenario.satellite.time_step_s:
            first_s = step_s * np.ceil((first_s - _ROUNDING_S) / step_s)
            last_s = step_s * np.floor((last_s + _ROUNDING_S) / step_s)
        fits = first_s <= last_s + _ROUNDING_S
        last_s = np.maximum(first_s, last_s)
        return cls(scenario, spans.target[fits], first_s[fits], last_s[fits], spans.reversed[fits])

    def __getitem__(self, rows: Indices | Flags) -> Starts:
        first_s, last_s = self.first_s[rows], self.last_s[rows]
        return Starts(self.scenario, self.target[rows], first_s, last_s, self.reverse[rows])

    def clear_of(self, busy_from_s: Floats, busy_to_s: Floats) -> Starts:
        """Those whose observation touches none of the busy spans, which are in order of start."""
        free_from_s = np.maximum.accumulate(np.append(-np.inf, busy_to_s))
        free_to_s = np.append(busy_from_s, np.inf)
        end_s = self.last_s + self.scenario.targets.duration_s[self.target]
        first_gap = np.searchsorted(free_to_s, self.first_s)
        entry, place = spread(np.maximum(np.searchsorted(free_from_s, end_s) - first_gap, 0))
        gap = first_gap[entry] + place
        spans = Windows(
            target=self.target[entry],
            start_s=np.maximum(self.first_s[entry], free_from_s[gap]),
            end_s=np.minimum(end_s[entry], free_to_s[gap]),
            reversed=self.reverse[entry],
        )
        return Starts.inside(self.scenario, spans)

    def samples(self, count: int) -> Floats:
        """Evenly spread starts, of shape (count, entries)."""
        return self.on_grid(np.linspace(self.first_s, self.last_s, count))

    def on_grid(self, time_s: Floats) -> Floats:
        """Without a grid, to the millisecond, so that the stated start is the one tried."""
        step_s = self.scenario.satellite.time_step_s or 0.001
        return step_s * np.rint(time_s / step_s)
