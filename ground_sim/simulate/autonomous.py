"""Flying with the core on board: the part of the flight software that drives it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import flight
from ground_sim.errors import InputError
from ground_sim.problem.units import ceil_ms
from ground_sim.sil import Processor, RemotePlanner
from ground_sim.simulate.events import (
    Cancel,
    Event,
    NewBlackout,
    NewValue,
    Pin,
    Request,
    Reset,
    Uplink,
)
from ground_sim.simulate.gauge import Activity
from ground_sim.simulate.loading import Outlook, Planner, load_target, measured_state, search
from ground_sim.simulate.spacecraft import Spacecraft

_AS_PLANNED = (0, 0, 0)  # a pointing
_REFUSALS = {
    "SLP_E_UNKNOWN_TARGET": "it is done, past or not yet on board",
    "SLP_E_COMMITTED": "its observation is committed",
    "SLP_E_NO_WINDOW": "none of its windows allows that start",
}


class AutonomousPilot:
    """Replans after each event and each spoilt observation. Planning takes no simulated time.

    `notes` has the time and the text of each thing that an operator should be told.
    """

    def __init__(
        self,
        craft: Spacecraft,
        outlooks: dict[int, Outlook],
        capacity: flight.Capacity,
        processor: Processor | None,
    ) -> None:
        self.craft = craft
        self.notes: list[tuple[int, str]] = []
        self.searches = 0
        self._outlooks, self._outlook = outlooks, outlooks[0]
        self._plan: deque[Activity] = deque()
        self._spoilt: Activity | None = None
        self._loaded: set[int] = set()
        self._pinned: set[int] = set()
        state = measured_state(craft, self._outlook.end_ms)
        self.planner = _boot(capacity, craft.mission.model, state, processor)

    @property
    def _commit_ms(self) -> int:
        """The first plan is made before the flight begins, as the ground's is."""
        return int(ceil_ms(self.craft.mission.settings.commit_s)) if self.craft.now_ms else 0

    def fly_until(self, time_ms: int) -> None:
        while True:
            if self._spoilt and self._spoilt.end_ms <= time_ms:
                self._try_again(self._spoilt)
            elif self._plan and self._plan[0].begin_ms < time_ms:
                take = self.craft.observe(self._plan.popleft())
                self._spoilt = take.activity if take.spoilt else None
            else:
                return self.craft.wait_until(time_ms)

    def meet(self, event: Event) -> None:
        if isinstance(event, Reset):
            self.planner = _reset(self.planner)
            return
        craft, mission = self.craft, self.craft.mission
        committed = [each for each in self._plan if each.begin_ms < craft.now_ms + self._commit_ms]
        craft.undergo(event, [craft.last, *committed][-1].end_ms)
        self._replan()
        self._edit(event)
        self._search(mission.plan_search if isinstance(event, Uplink) else mission.replan_search)

    def _edit(self, event: Event) -> None:
        craft, mission, planner = self.craft, self.craft.mission, self.planner
        match event:
            case Uplink():
                self._outlook = self._outlooks[craft.now_ms]
                # The supply comes first, or the stores would not last to the new end.
                self._outlook.load(planner, craft.blackouts)
                self._replan()
                self._load_targets()
            case Request():
                self._load_targets()
            case NewBlackout():
                self._outlook.load_blackouts(planner, craft.blackouts[-1:])
            case Cancel() if mission.index_of[event.target] in self._loaded:
                self._command("cancel", event.target, planner.cancel_target)
            case NewValue() if mission.index_of[event.target] in self._loaded & craft.wanted:
                value = round(event.value * mission.scale)
                self._command("revalue", event.target, planner.set_value, value)
            case Pin():
                if self._command("pin", event.target, planner.pin, int(ceil_ms(event.start_s))):
                    self._pinned.add(mission.index_of[event.target])

    def _command(self, verb: str, name: str, call: Callable[..., None], *arguments: int) -> bool:
        try:
            call(self.craft.mission.index_of[name], *arguments)
        except flight.CoreError as error:
            if error.status not in _REFUSALS:
                raise
            self._note(f"cannot {verb} {name}: {_REFUSALS[error.status]}")
            return False
        return True

    def _load_targets(self) -> None:
        new = self._outlook.wanted(self.craft) - self._loaded
        for target in sorted(new):
            load_target(self.planner, self.craft, target, self.craft.now_ms)
        self._loaded |= new

    def _try_again(self, spoilt: Activity) -> None:
        craft, target, self._spoilt = self.craft, spoilt.target, None
        craft.wait_until(spoilt.end_ms)
        self.planner.mark_failed(target)
        self._replan()
        # Left to itself the core would try again at once, under the same cloud.
        retry_ms = int(ceil_ms(craft.mission.settings.retry_s))
        if (retry_ms or target not in craft.wanted) and self._flags(target) is not None:
            self.planner.cancel_target(target)
            if target in craft.wanted:
                load_target(self.planner, craft, target, craft.now_ms + retry_ms)
        self._search(craft.mission.replan_search)

    def _replan(self) -> None:
        state = measured_state(self.craft, self._outlook.end_ms)
        pointing = _AS_PLANNED if self.craft.takes else state.pointing
        self.planner.replan(replace(state, commit_ms=self._commit_ms, pointing=pointing))
        if self.planner.read_report().plan_status == "SLP_E_COMMITTED":
            self._note("the battery can no longer afford what was committed, so it is released")
            self.planner.replan(state)

    def _search(self, settings: flight.Search) -> None:
        plan = search(self.planner, settings, self.craft.mission.model.settle_ms)
        self._plan = deque(each for each in plan if each.start_ms >= self.craft.last.end_ms)
        self.searches += 1
        for target in sorted(self._pinned):
            flags = self._flags(target) or 0
            if flags & flight.TargetFlag.PIN_LOST:
                self._note(f"the pin of {self.craft.mission.scenario.targets.ids[target]} is lost")
            if not flags & flight.TargetFlag.PINNED:
                self._pinned.remove(target)

    def _flags(self, target: int) -> int | None:
        """None if the core has forgotten the target."""
        try:
            return self.planner.read_target(target)
        except flight.CoreError as error:
            if error.status != "SLP_E_UNKNOWN_TARGET":
                raise
            return None

    def _note(self, text: str) -> None:
        self.notes.append((self.craft.now_ms, text))


def _boot(
    capacity: flight.Capacity, model: flight.Model, state: flight.State, processor: Processor | None
) -> Planner:
    if processor is None:
        return flight.Planner(capacity, model, state)
    needed, room = flight.workspace_bytes(capacity), processor.housekeeping().workspace_room
    if needed > room:
        raise InputError(
            f"the flight needs a workspace of {needed:,} bytes, and {processor.name} has "
            f"{room:,}; use fewer targets, uplink more often, or use another processor"
        )
    return RemotePlanner(capacity, model, state, processor=processor)


def _reset(planner: Planner) -> Planner:
    """Nothing has changed since the last search, so saving now is the same as saving then."""
    saved = planner.save()
    if isinstance(planner, RemotePlanner):
        planner.processor.reset()
        return RemotePlanner.restore(saved, processor=planner.processor)
    planner.memory[:] = 0xFF
    return flight.Planner.restore(saved, memory=planner.memory)
