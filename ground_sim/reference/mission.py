"""A problem and its plan, through edits and replans.

The methods are those of `flight.Planner`. They take only what the core accepts.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from flight.problem import Problem, Records, State
from flight.solving import load
from ground_sim.reference.repair import lost_pins, repaired, walk_committed
from ground_sim.reference.stores import Supply
from ground_sim.reference.timing import Entry, Pose, Window
from ground_sim.reference.track import Track, direction_from
from ground_sim.reference.walk import Position, Target, Walker


class Mission:
    """`origin` is the position after the committed entries, and `score` that of all `entries`.

    While `status` is not "SLP_OK" there is no plan, and the entries wait for better days.
    """

    def __init__(self, problem: Problem) -> None:
        self.model, self.state = problem.model, problem.state
        self.pointing = direction_from(problem.state.pointing)
        self.targets: dict[int, Target] = {}
        self.windows: list[Window] = []
        self.supplies: list[Supply] = [[], []]
        self.blackouts: list[tuple[int, int]] = []
        self.entries: list[Entry] = []
        self.committed = self.done_count = self.score = 0
        self.pinned: set[int] = set()
        self.lost_pins: set[int] = set()
        self.failed: set[int] = set()
        self._repair()
        load(self, problem)

    @property
    def pins(self) -> list[Entry]:
        """The pinned entries after the committed ones."""
        return [e for e in self.entries[self.committed :] if e.window.target in self.pinned]

    def open_windows(self) -> dict[int, list[Window]]:
        """Each target's windows in order of opening; none if it is committed or pinned."""
        fixed = self.pinned | {entry.window.target for entry in self.entries[: self.committed]}
        windows: dict[int, list[Window]] = {target: [] for target in sorted(self.targets)}
        for window in sorted(self.windows, key=lambda window: window.open_ms):
            if window.target not in fixed:
                windows[window.target].append(window)
        return windows

    def windows_allowing(self, target: int, start_ms: int) -> list[Window]:
        """The target's windows that allow this start."""
        starts = self.walker.timing.starts
        return [w for w in self.windows if w.target == target and start_ms in starts(w)]

    def adopt(self, end: Position) -> None:
        """Makes the walk that ends here the plan."""
        self.entries, self.score = list(end.entries), end.score

    def add_target(self, target: int, value: int, duration_ms: int) -> None:
        self.targets[target] = Target(value, duration_ms)

    def add_window(self, target: int, open_ms: int, close_ms: int, pieces: ArrayLike) -> None:
        track = Track(close_ms - open_ms, np.asarray(pieces).tolist())
        duration_ms = self.targets[target].duration_ms
        self.windows.append(Window(target, duration_ms, open_ms, close_ms, track))

    def set_supply(self, store: int, spans: Records) -> None:
        self.supplies[store] = spans.tolist()
        self._repair()

    def add_blackout(self, start_ms: int, end_ms: int) -> None:
        apart = []
        for span in self.blackouts:
            if span[0] <= end_ms and span[1] >= start_ms:
                start_ms, end_ms = min(start_ms, span[0]), max(end_ms, span[1])
            else:
                apart.append(span)
        self.blackouts = sorted([*apart, (start_ms, end_ms)])
        self._repair()

    def set_value(self, target: int, value: int) -> None:
        self.targets[target] = replace(self.targets[target], value=value)
        self._repair()

    def cancel_target(self, target: int) -> None:
        self._forget({target})
        self._repair()

    def pin(self, target: int, start_ms: int) -> None:
        fixed, free = self.entries[: self.committed], self.entries[self.committed :]
        if all(entry.window.target != target for entry in fixed):
            free = [entry for entry in free if entry.window.target != target]
            free.append(Entry(self.windows_allowing(target, start_ms)[0], start_ms, 0))
            self.entries = fixed + sorted(free, key=lambda entry: entry.start_ms)
        self.pinned.add(target)
        self.lost_pins.discard(target)
        self._repair()

    def unpin(self, target: int) -> None:
        self.pinned.discard(target)
        self.lost_pins.discard(target)
        self._repair()

    def mark_failed(self, target: int) -> None:
        self.failed.add(target)

    def replan(self, state: State) -> None:
        self._retire(state.now_ms)
        self.state = state
        if any(state.pointing):
            self.pointing = direction_from(state.pointing)
        # While no plan could be handed out, only what was committed before can be in force.
        in_force = self.entries if self.status == "SLP_OK" else self.entries[: self.committed]
        self.committed = 0
        for entry in [] if state.abandon else in_force:
            if self.walker.timing.slew_begin_ms(entry) >= self._commit_ms():
                break
            self.committed += 1
        self._repair()

    def _commit_ms(self) -> int:
        return min(self.state.now_ms + self.state.commit_ms, self.state.end_ms)

    def _retire(self, now_ms: int) -> None:
        """Takes out the observations, windows and targets that are over."""
        ended = [entry for entry in self.entries if entry.end_ms <= now_ms]
        self.entries = [entry for entry in self.entries if entry.end_ms > now_ms]
        self.committed = max(self.committed - len(ended), 0)
        targets = {entry.window.target for entry in ended}
        self.lost_pins -= targets
        if self.status != "SLP_OK":  # no plan was handed out, so they were not flown
            self.lost_pins |= targets & self.pinned
        elif ended:
            self.pointing = ended[-1].window.sight(ended[-1].end_ms)
            self.done_count += len(targets - self.failed)
            self._forget(targets - self.failed)
        self.pinned -= targets
        self.failed -= targets
        self.windows = [window for window in self.windows if window.close_ms > now_ms]
        self._forget(self.targets.keys() - {window.target for window in self.windows})

    def _forget(self, targets: set[int]) -> None:
        self.targets = {key: each for key, each in self.targets.items() if key not in targets}
        self.windows = [window for window in self.windows if window.target not in targets]
        self.entries = [entry for entry in self.entries if entry.window.target not in targets]
        for marked in (self.pinned, self.lost_pins, self.failed):
            marked -= targets

    def _repair(self) -> None:
        cap, state = self.model.max_observations, self.state
        room = max(cap - self.done_count, 0) if cap else 2**32
        walker = Walker(self.model, state, self.targets, self.supplies, self.blackouts, room)
        now = Position(Pose(state.now_ms, self.pointing), state.levels, 0, ())
        origin = walk_committed(walker, now, self.entries[: self.committed], self._commit_ms())
        self.walker: Walker = walker
        self.origin: Position = origin or now
        self.score = 0
        if not walker.lasts(state.levels, state.now_ms):
            self.status: str = "SLP_E_EXHAUSTED"
        elif origin is None:
            self.status = "SLP_E_COMMITTED"
        else:
            self.status = "SLP_OK"
            lost = lost_pins(walker, origin, self.pins)
            self.pinned -= lost
            self.lost_pins |= lost
            self.adopt(repaired(walker, origin, self.entries[self.committed :], self.pinned))
