"""From a chromosome to a plan (the paper's section 2.2)."""

from __future__ import annotations

from collections.abc import Sequence

from ground_sim.reference.mission import Mission
from ground_sim.reference.timing import Entry, Window
from ground_sim.reference.walk import Position


class Decoder:
    def __init__(self, mission: Mission) -> None:
        self.walker, self.origin = mission.walker, mission.origin
        self.windows, self.pins = mission.open_windows(), mission.pins

    def decode(self, chromosome: Sequence[int]) -> Position:
        """Each gene takes its earliest start, in its first window that has one, or is skipped."""
        position, pins = self.origin, self.pins
        for target in chromosome:
            for window in self.windows[target]:
                if placed := self._place(position, pins, window):
                    position, pins = placed
                    break
        end = self.walker.append_all(position, pins)
        assert end is not None, "no gene is placed unless the pins after it hold"
        return self.walker.finish(end)

    def _place(
        self, position: Position, pins: list[Entry], window: Window
    ) -> tuple[Position, list[Entry]] | None:
        """Observes before as many of the pins as will still hold; gives those pins too."""
        while True:
            after = self.walker.append_set(position, window, self.windows[window.target])
            if after and self.walker.append_all(after, pins):
                return after, pins
            if not pins or not (passed := self.walker.append_all(position, pins[:1])):
                return None
            position, pins = passed, pins[1:]
