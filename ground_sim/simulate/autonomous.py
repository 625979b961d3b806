"""Flying with the core on board: the part of the flight software that drives it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import flight
from ground_sim.errors import InputError
from ground_sim.problem.units import ceil_ms
from ground_sim.sil import Processor, RemotePlanner
from ground_sim.simulate.events import (
    Cancel,
    Event,
    LostAgility,
    NewBlackout,
    NewValue,
    OrbitCorrection,
    Outage,
    Pin,
    Request,
    Reset,
    Uplink,
)
from ground_sim.simulate.gauge import Activity
from ground_sim.simulate.loading import Outlook, Planner, measured_state, search
from ground_sim.simulate.spacecraft import Spacecraft

_RENEWAL_WORK = 1000
_REFUSALS = {
    "SLP_E_UNKNOWN_TARGET": "it is done, past or not yet on board",
    "SLP_E_COMMITTED": "its observation is committed",
    "SLP_E_NO_WINDOW": "none of its windows allows that start",
}


@dataclass(frozen=True, kw_only=True)
class _Verdict(Event):
    """That the observation of a target, which ended at `end_ms`, was spoilt."""

    target: int
    end_ms: int


class AutonomousPilot:
    """Replans after each event and each verdict. Planning takes no simulated time.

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
        self._agenda: list[tuple[int, Event]] = []  # what the planner is yet to be told, and when
        self._outage_ms: tuple[int, int] | None = None
        self._loaded: set[int] = set()
        self._pinned: set[int] = set()
        state = measured_state(craft, self._outlook.end_ms)
        self.planner = _boot(capacity, craft.mission.model, state, processor)

    @property
    def _commit_ms(self) -> int:
        """The first plan is made before the flight begins, as the ground's is."""
        commit_ms = int(ceil_ms(self.craft.mission.settings.commit_s)) if self.craft.now_ms else 0
        return max(commit_ms, self.craft.least_commit_ms)

    def fly_until(self, time_ms: int) -> None:
        while True:
            due_ms, begin_ms = self._due_ms(), self._plan[0].begin_ms if self._plan else math.inf
            if due_ms <= min(begin_ms, time_ms):
                self.craft.wait_until(int(due_ms))
                self._catch_up()
            elif begin_ms < time_ms:
                self._observe(self._plan.popleft())
            else:
                return self.craft.wait_until(time_ms)

    def meet(self, event: Event) -> None:
        if isinstance(event, Reset):
            self.planner = _reset(self.planner)
            return
        craft = self.craft
        committed = [each for each in self._plan if each.begin_ms < craft.now_ms + self._commit_ms]
        craft.undergo(event, [craft.last, *committed][-1])
        if isinstance(event, Outage):
            self._go_down(craft.free_ms, craft.mission.time_ms(event.end_s))
        else:
            waits = isinstance(event, LostAgility | OrbitCorrection)
            self._agenda.append((craft.free_ms if waits else craft.now_ms, event))
        self.fly_until(craft.now_ms)

    def _go_down(self, from_ms: int, until_ms: int) -> None:
        """The planner hears of nothing until the outage is over, and then of that too."""
        if from_ms < until_ms:
            spans = [(from_ms, until_ms), *filter(None, [self._outage_ms])]
            self._outage_ms = min(first for first, _ in spans), max(last for _, last in spans)
            self._plan.clear()

    def _due_ms(self) -> float:
        if self._outage_ms:
            return self._outage_ms[1]
        return min((due_ms for due_ms, _ in self._agenda), default=math.inf)

    def _observe(self, activity: Activity) -> None:
        verdict_ms = self.craft.observe(activity).verdict_ms
        if verdict_ms is not None:
            verdict = _Verdict(
                time_s=verdict_ms / 1000, target=activity.target, end_ms=activity.end_ms
            )
            self._agenda.append((verdict_ms, verdict))

    def _catch_up(self) -> None:
        """Tells the planner all that is due, and searches."""
        now_ms, mission = self.craft.now_ms, self.craft.mission
        due = [event for due_ms, event in self._agenda if due_ms <= now_ms]
        self._agenda = [each for each in self._agenda if each[0] > now_ms]
        # Verdicts come first: after an outage, the replan may find them overdue.
        for event in due:
            if isinstance(event, _Verdict):
                self._try_again(event)
        if self._outage_ms:
            self._recover(self._outage_ms[0])
        self._replan()
        looks_anew = any(isinstance(event, Uplink | OrbitCorrection) for event in due)
        if looks_anew:
            self._take_outlook()
        for event in due:
            self._edit(event)
        self._search(mission.plan_search if looks_anew else mission.replan_search)

    def _recover(self, down_since_ms: int) -> None:
        logged, self._outage_ms = self.planner.read_report().outcomes, None
        outage_ms = self.craft.now_ms - down_since_ms
        self.planner.replan(replace(self._state(), outage_ms=outage_ms))
        missed = sum(self.planner.read_outcomes(logged)["kind"] == flight.OutcomeKind.MISSED)
        self._note(f"the outage is over; observations missed: {missed}")

    def _take_outlook(self) -> None:
        craft = self.craft
        self._outlook = self._outlooks[max(ms for ms in self._outlooks if ms <= craft.now_ms)]
        # The supply comes first, or the stores would not last to the new end.
        self._outlook.load(self.planner, craft.blackouts)
        self._replan()
        if craft.mission.scenario.clouds is not None:
            for target in sorted(self._loaded & craft.wanted):
                if self._flags(target) is not None:
                    self._outlook.load_forecast(self.planner, target)
        self._load_targets()

    def _edit(self, event: Event) -> None:
        craft, mission, planner = self.craft, self.craft.mission, self.planner
        match event:
            case Request():
                self._load_targets()
            case NewBlackout():
                self._outlook.load_blackouts(planner, craft.blackouts)
            case LostAgility():
                planner.set_model(mission.model_of(craft.satellite))
            case _Verdict() if event.target not in craft.wanted:
                if self._flags(event.target) is not None:
                    planner.cancel_target(event.target)
            case Cancel():
                for row in self._on_board(event.target, self._loaded):
                    self._command("cancel", row, planner.cancel_target)
            case NewValue():
                for row in self._on_board(event.target, self._loaded & craft.wanted):
                    value = round(event.value * mission.scenario.targets.share[row] * mission.scale)
                    self._command("revalue", row, planner.set_value, value)
            case Pin():
                self._pin(event)

    def _on_board(self, name: str, among: set[int]) -> list[int]:
        """The order's pieces. Of several, those that the core has forgotten go unremarked."""
        rows = self.craft.mission.rows_of[name]
        held = [row for row in rows if row in among]
        return [row for row in held if len(rows) == 1 or self._flags(row) is not None]

    def _pin(self, pin: Pin) -> None:
        row = self.craft.mission.pinned_row(pin)
        if row is None:
            self._note(f"cannot pin {pin.target}: it has no such part")
        elif self._command("pin", row, self.planner.pin, int(ceil_ms(pin.start_s))):
            self._pinned.add(row)

    def _command(self, verb: str, row: int, call: Callable[..., None], *arguments: int) -> bool:
        try:
            call(row, *arguments)
        except flight.CoreError as error:
            if error.status not in _REFUSALS:
                raise
            name = self.craft.mission.scenario.targets.label(row)
            self._note(f"cannot {verb} {name}: {_REFUSALS[error.status]}")
            return False
        return True

    def _load_targets(self) -> None:
        new = self._outlook.wanted(self.craft) - self._loaded
        for target in sorted(new):
            self._outlook.load_target(self.planner, self.craft, target)
        self._loaded |= new

    def _try_again(self, verdict: _Verdict) -> None:
        # Left to itself the core would try again at once, under the same cloud.
        retry_ms = int(ceil_ms(self.craft.mission.settings.retry_s))
        if self._flags(verdict.target) is not None:
            self.planner.retry(verdict.target, verdict.end_ms + retry_ms)

    def _state(self) -> flight.State:
        """An outage may outlast the plans."""
        return measured_state(self.craft, max(self._outlook.end_ms, self.craft.now_ms))

    def _replan(self) -> None:
        self.planner.replan(replace(self._state(), commit_ms=self._commit_ms))
        self._release_if_need_be()

    def _release_if_need_be(self) -> None:
        if self.planner.read_report().plan_status == "SLP_E_COMMITTED":
            self._note("what was committed can no longer be flown, so it is released")
            idle = self.craft.least_commit_ms > 0
            self.planner.replan(replace(self._state(), abandon=idle))

    def _search(self, settings: flight.Search) -> None:
        # Only once the committed observations are renewed is it known whether they still hold.
        self.planner.start(settings)
        while self.planner.read_report().plan_status == "SLP_E_RENEWING":
            self.planner.step(_RENEWAL_WORK)
        self._release_if_need_be()
        plan = search(self.planner, settings, self.craft.mission.model.settle_ms)
        self._plan = deque(each for each in plan if each.start_ms >= self.craft.last.end_ms)
        self.searches += 1
        for target in sorted(self._pinned):
            flags = self._flags(target) or 0
            if flags & flight.TargetFlag.PIN_LOST:
                self._note(
                    f"the pin of {self.craft.mission.scenario.targets.label(target)} is lost"
                )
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
