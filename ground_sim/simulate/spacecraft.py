"""One flight as it really goes: the clock, the stores, and what is wanted and has been done."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass

import numpy as np

from flight.problem import BATTERY, RECORDER
from ground_sim.astro.geometry import View, unit
from ground_sim.problem.build import core_blackouts
from ground_sim.problem.stores import MICROJOULES_PER_WH, core_levels
from ground_sim.problem.units import floor_ms
from ground_sim.scenario import Floats
from ground_sim.simulate.events import Cancel, Event, NewBlackout, NewValue, Request, Shortfall
from ground_sim.simulate.gauge import IDLE, Activity, Gauge
from ground_sim.simulate.mission import Mission


@dataclass(frozen=True)
class Take:
    """An observation that was flown, and what it earned."""

    activity: Activity
    spoilt: bool
    value: float


class Spacecraft:
    """An observation counts as flown from when its slew begins."""

    def __init__(self, mission: Mission) -> None:
        scenario = mission.scenario
        self.mission = mission
        self.now_ms = 0
        self.takes: list[Take] = []
        self.last = IDLE
        self.values = scenario.targets.value.copy()
        self.wanted = set(range(mission.own_count))
        self.blackouts: list[tuple[int, int]] = core_blackouts(scenario).tolist()
        self.losses: list[tuple[float, float]] = []  # seconds and Wh
        parts = zip(mission.model.stores, mission.supplies, core_levels(scenario), strict=True)
        self._gauges = [Gauge(*each) for each in parts]

    @property
    def levels(self) -> tuple[int, int]:
        return max(self._gauges[BATTERY].level, 0), max(self._gauges[RECORDER].level, 0)

    @property
    def pointing(self) -> Floats:
        """Where the last observation leaves the boresight."""
        if self.last is IDLE:
            return -unit(self.mission.scenario.orbit.state(np.zeros(1))[0][0])
        return self.line_of_sight(self.last.target, self.last.end_ms)

    def line_of_sight(self, target: int, time_ms: int) -> Floats:
        view = View.of_targets(
            self.mission.scenario, np.array([target]), np.array([time_ms / 1000])
        )
        direction: Floats = view.line_of_sight[0]
        return direction

    def wait_until(self, time_ms: int) -> None:
        self.now_ms = max(self.now_ms, time_ms)
        for gauge in self._gauges:
            gauge.advance(self.now_ms, self.last)

    def when_free(self) -> Spacecraft:
        """A forecast of the clock and the stores, for when the observation under way has ended."""
        later = copy(self)
        later._gauges = [copy(gauge) for gauge in self._gauges]
        later.wait_until(self.last.end_ms)
        return later

    def can_afford(self, activity: Activity) -> bool:
        """Whether the stores would last to the end after it. The one before must have ended."""
        return all(gauge.lowest(self.mission.end_ms, activity) >= 0 for gauge in self._gauges)

    def observe(self, activity: Activity) -> Take:
        self.wait_until(activity.begin_ms)
        self.last = activity
        spoilt = self.mission.is_cloudy(activity.target, activity.start_ms, activity.end_ms)
        if not spoilt:
            self.wanted.discard(activity.target)
        self.takes.append(Take(activity, spoilt, 0.0 if spoilt else self.values[activity.target]))
        return self.takes[-1]

    def undergo(self, event: Event, committed_until_ms: int) -> None:
        """What an event does, whoever plans."""
        index_of = self.mission.index_of
        match event:
            case Request():
                self.wanted.add(index_of[event.target])
            case Cancel():
                self.wanted.discard(index_of[event.target])
                self.values[index_of[event.target]] = 0.0
            case NewValue() if index_of[event.target] in self.wanted:
                self.values[index_of[event.target]] = event.value
            case NewBlackout():
                start_ms = max(int(floor_ms(event.start_s)), self.now_ms, committed_until_ms)
                if start_ms < (end_ms := self.mission.time_ms(event.end_s)):
                    self.blackouts.append((start_ms, end_ms))
            case Shortfall():
                spare = max(self._gauges[BATTERY].lowest(self.mission.end_ms, self.last), 0)
                loss = min(round(event.loss_wh * MICROJOULES_PER_WH), spare)
                self._gauges[BATTERY].level -= loss
                self.losses.append((self.now_ms / 1000, loss / MICROJOULES_PER_WH))
