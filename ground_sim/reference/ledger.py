"""How each target stands: pinned, failed, held or flown; and the log of what became of it."""

from __future__ import annotations

from dataclasses import replace

from flight.limits import OutcomeKind
from ground_sim.reference.orders.target import Target


class Ledger:
    """`outcomes` is the whole log, as rows of the time, the target and the kind."""

    def __init__(self) -> None:
        self.targets: dict[int, Target] = {}
        self.done_count = 0
        self.pinned: set[int] = set()
        self.lost_pins: set[int] = set()
        self.failed: set[int] = set()
        self.held: set[int] = set()
        self.views_flown_ms: dict[int, list[int]] = {}  # the starts, for each held set that has any
        self.flown_ms: dict[int, int] = {}  # the starts of the targets kept for a late verdict
        self.not_before_ms: dict[int, int] = {}
        self.outcomes: list[tuple[int, int, OutcomeKind]] = []

    def _spoil(self, target: int) -> None:
        if target in self.flown_ms:
            self.not_before_ms[target] = self.flown_ms.pop(target)
            self.outcomes.append((self.not_before_ms[target], target, OutcomeKind.FAILED))
            self.done_count -= self.targets[target].views
        else:
            self.failed.add(target)

    def _close(self, target: int, start_ms: int, kind: OutcomeKind) -> None:
        """Settles the target of an observation that has left the plan."""
        views = self.targets[target].views
        if views > 1:
            self.held.add(target)
        else:
            self.lost_pins.discard(target)
            self.failed.discard(target)
        if kind == OutcomeKind.MISSED:
            self._give_up({target})
        self.pinned.discard(target)
        if kind == OutcomeKind.FLOWN:
            self.done_count += 1
            self.views_flown_ms.setdefault(target, []).append(start_ms)
            if len(self.views_flown_ms[target]) == views:
                self.flown_ms[target] = self.views_flown_ms.pop(target)[-1]
                self.held.discard(target)
                self.lost_pins.discard(target)

    def _give_up(self, targets: set[int]) -> None:
        """A pin is lost, and a held set fails."""
        self.lost_pins |= targets & self.pinned
        self.failed |= targets & self.held
        self.pinned -= targets

    def _take_back(self, target: int) -> None:
        """Undoes the views that were flown of a set that will not be completed."""
        if starts_ms := self.views_flown_ms.pop(target, []):
            self.outcomes.append((starts_ms[-1], target, OutcomeKind.FAILED))
            self.done_count -= len(starts_ms)
        for marked in (self.held, self.failed):
            marked.discard(target)

    def _targets(self) -> dict[int, Target]:
        lost = {key: replace(self.targets[key], lost=True) for key in self.held & self.failed}
        return self.targets | lost if lost else self.targets

    def _forget(self, targets: set[int]) -> None:
        self.targets = {key: each for key, each in self.targets.items() if key not in targets}
        for marked in (self.pinned, self.lost_pins, self.failed, self.held):
            marked -= targets
        for target in targets:
            self.flown_ms.pop(target, None)
            self.views_flown_ms.pop(target, None)
            self.not_before_ms.pop(target, None)
