"""The turns from the end of one observation to the settling of the next.

The core first tries lower bounds on the turns home and out. They are left out here, so a bound that
is wrong shows as a difference.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from ground_sim.reference.attitude.frame import Motion
from ground_sim.reference.attitude.turn import DirectTurn, HomeTurn, Steering
from ground_sim.reference.guided.sky import Sky, track_reach_ms
from ground_sim.reference.timing import Window

LEEWAY_MS = 1  # that a committed passage may lack
CHOICE_MARGIN_MS = 2 + LEEWAY_MS


@dataclass(frozen=True)
class Anchor:
    """A motion to leave from. `body` is None in the orbit frame, which is `frame` once known."""

    time_ms: int
    body: Motion | None = None
    frame: Motion | None = None
    homebound: bool = False  # no direct turn may leave from it

    @classmethod
    def after(cls, sky: Sky, window: Window, end_ms: int) -> Anchor:
        body, _ = sky.observing(window, end_ms - window.duration_ms, end_ms)
        return cls(end_ms, body).framed(sky)

    def framed(self, sky: Sky) -> Anchor:
        return self if self.frame else replace(self, frame=sky.frame(self.time_ms))

    @property
    def motion(self) -> Motion:
        motion = self.body or self.frame
        assert motion is not None
        return motion

    def turn_home(self, sky: Sky) -> HomeTurn | None:
        return HomeTurn(sky.limits, self.body, self.frame) if self.body and self.frame else None


class Passage:
    """By the orbit frame if both turns fit, or else one direct turn that takes all the time."""

    def __init__(
        self, sky: Sky, anchor: Anchor, window: Window, start_ms: int, via_home: bool = False
    ) -> None:
        self.sky, self.anchor, self.window, self.start_ms = sky, anchor, window, start_ms
        self.arrival_ms = max(start_ms - sky.model.settle_ms, track_reach_ms(window))
        self.home = home = anchor.turn_home(sky)
        self.out = HomeTurn(sky.limits, self._arrival(), sky.frame(self.arrival_ms), -1)
        gap_ms = self.arrival_ms - anchor.time_ms
        short_ms = (home.length_ms if home else 0) + self.out.length_ms - gap_ms
        self.via_home = via_home or anchor.homebound or short_ms <= 0
        # Where exact numbers might choose the other kind, neither is planned.
        if self.via_home or short_ms <= (home.doubt_ms if home else 0) + self.out.doubt_ms:
            self.lack_ms = short_ms + CHOICE_MARGIN_MS
        else:
            self.lack_ms = self.direct.lack_ms + max(-gap_ms, 0)

    @cached_property
    def direct(self) -> DirectTurn:
        length_ms = max(self.arrival_ms - self.anchor.time_ms, 1)
        return DirectTurn(self.sky.limits, self.anchor.motion, self._arrival(), length_ms)

    @property
    def begin_ms(self) -> int:
        """Of the turn toward the observation."""
        return self.arrival_ms - self.out.length_ms if self.via_home else self.anchor.time_ms

    def borrow(self) -> None:
        """Lets a direct turn that lacks time run into the settling, as rest_to_rest does."""
        if not self.via_home and (lack_ms := self.direct.bare_lack_ms) > 0:
            from_ms = max(self.arrival_ms, self.anchor.time_ms)
            self.arrival_ms = min(from_ms + 2 * lack_ms, self.start_ms)
            del self.direct

    def in_turn(self, time_ms: int) -> Steering:
        if self.via_home:
            return self.sky.in_home_turn(self.out, self.arrival_ms, time_ms)
        return self.direct.turn.at(time_ms - self.anchor.time_ms)

    def _arrival(self) -> Motion:
        return self.sky.observing(self.window, self.start_ms, self.arrival_ms)[0]
