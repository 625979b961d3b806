"""What the spacecraft reads of its battery or its recorder, in the core's units."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flight.problem import Records, Store
from ground_sim.scenario import Indices


class Activity(NamedTuple):
    """One observation, with the slew and settling that begin at `begin_ms`.

    With tracking, a turn home of `home_ms` follows it, unless the next activity begins at its end.
    """

    target: int
    begin_ms: int
    start_ms: int
    end_ms: int
    home_ms: int = 0
    reversed: bool = False
    view: int = 1  # of a stereo set


IDLE = Activity(-1, 0, 0, 0)


class Gauge:
    """The level of one store at `time_ms`."""

    def __init__(self, store: Store, supply: Records, level: int) -> None:
        self.level, self.time_ms = level, 0
        self._store = store
        self._edges_ms = np.column_stack([supply["start_ms"], supply["end_ms"]]).ravel()
        self._inflows = np.zeros(len(self._edges_ms) + 1, np.int64)  # after so many edges
        self._inflows[1::2] = supply["flow"]

    def advance(self, until_ms: int, activity: Activity) -> None:
        self.level, self.time_ms = int(self._course(until_ms, activity)[-1]), until_ms

    def lowest(self, until_ms: int, activity: Activity) -> int:
        """The least level from now on, if nothing follows the activity."""
        return int(self._course(until_ms, activity).min())

    def _course(self, until_ms: int, activity: Activity) -> Indices:
        store, (_, begin_ms, start_ms, end_ms, home_ms, *_) = self._store, activity
        own_ms = begin_ms, start_ms, end_ms, end_ms + home_ms
        breaks_ms = np.append(self._edges_ms, [self.time_ms, until_ms, *own_ms])
        times_ms = np.unique(np.clip(breaks_ms, self.time_ms, until_ms))
        from_ms = times_ms[:-1]
        flows = (
            self._inflows[np.searchsorted(self._edges_ms, from_ms, side="right")]
            - store.idle_flow
            - store.slew_flow * ((begin_ms <= from_ms) & (from_ms < start_ms))
            - store.slew_flow * ((end_ms <= from_ms) & (from_ms < end_ms + home_ms))
            - store.imaging_flow * ((start_ms <= from_ms) & (from_ms < end_ms))
        )
        unspilt = np.cumsum(np.append(self.level, flows * np.diff(times_ms)))
        levels: Indices = unspilt - np.maximum.accumulate(np.maximum(unspilt - store.capacity, 0))
        return levels
