"""Hypothesis makes any calls in any order, good and bad, beside the reference's `Mission`.

Each rule works out from the header's words which errors its call may give. A call with none must
succeed and match the reference, and a call with some must give one and change nothing.
"""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

import flight
from flight import LIMITS
from ground_sim.reference.comparison import adopt_observations
from ground_sim.reference.mission import Mission
from ground_sim.reference.pointing import pointing_under_way
from tests.csrc.planner.rigs import refused
from tests.extremes import CLOCK_MS, HORIZON_MS, extreme_problem
from tests.ground_sim.reference.agreement import assert_same
from tests.problems import fly_by, genetic_searches, problems, seeded

VALUE, FLOW, BUDGET = (LIMITS[f"SLP_MAX_{name}"] for name in ("VALUE", "FLOW", "BUDGET"))
DURATION_MS = LIMITS["SLP_MAX_DURATION_MS"]
CALLS_A_RUN = 40


def around(least, most, usual):
    """Mostly `usual` numbers; otherwise a limit, or one past it."""
    edges = st.sampled_from([least, most, least - 1, most + 1])
    return st.integers(0, 4).flatmap(lambda pick: edges if pick == 3 else st.integers(*usual))


PICKS = st.integers(0, 999)
VALUES = around(0, VALUE, (1, 5000))
OFFSETS_MS = around(-HORIZON_MS, HORIZON_MS, (0, 200_000))
LENGTHS_MS = around(0, HORIZON_MS, (1, 90_000))
SEARCHES = genetic_searches() | st.builds(flight.Search, budget=around(0, BUDGET, (1, 20_000)))
PROBLEMS = problems(6, 10) | st.builds(extreme_problem, st.integers(0, 10**6), st.just(8))
MODEL_MEMBERS = [
    *("max_accel_nrad_s2", "max_rate_nrad_s", "settle_ms", "time_step_ms", "stores"),
    *("imaging_cost_per_s", "torque_cost_per_s", "max_observations"),
]


class AnyOrder(RuleBasedStateMachine):
    @initialize(problem=PROBLEMS, spare=st.integers(0, 3), pick=PICKS)
    def load(self, problem, spare, pick):
        targets, windows = len(problem.targets) + spare, len(problem.windows) + spare
        self.capacity = flight.Capacity(
            targets=targets,
            windows=windows,
            track_pieces=len(problem.pieces) + 2 * spare,
            supply_spans=4,
            blackouts=len(problem.blackouts) + CALLS_A_RUN,
            genes=targets,
            population=16,
            outcomes=5 * (pick % 5 > 0),
        )
        verdict_ms = 60_000 * (pick % 5 > 1)
        problem = replace(problem, model=replace(problem.model, verdict_ms=verdict_ms))
        bare = replace(problem, windows=problem.windows[:0], pieces=problem.pieces[:0])
        self.planner = flight.Planner(self.capacity, problem.model, problem.state)
        flight.load(self.planner, bare)
        self.mission, self.started, self.pieces = Mission(bare), False, {}
        tracks = np.split(problem.pieces, np.cumsum(problem.windows["piece_count"]))
        for (target, open_ms, close_ms, _), track in zip(problem.windows.tolist(), tracks):  # noqa: B905
            self.offer_window(target, open_ms, close_ms, track)
        if pick % 7 < 6:
            self.start(flight.Search(budget=4000))
            self.step(2000)
        if pick % 3:
            self.fly_on(pick)
        self.planner.check()  # like a restore, it clears what the search has no use for
        self.save()

    def call(self, name, *arguments, **faults):
        """Whether it succeeded. `faults` says which errors apply."""
        statuses = [f"SLP_E_{status}" for status, applies in faults.items() if applies]
        if statuses:
            with refused(self.planner, *statuses):
                getattr(self.planner, name)(*arguments)
        else:
            getattr(self.planner, name)(*arguments)
            if hasattr(self.mission, name):
                getattr(self.mission, name)(*arguments)
        return not statuses

    def call_on(self, name, target, *arguments, **faults):
        unknown = target not in self.mission.targets
        return self.call(name, target, *arguments, UNKNOWN_TARGET=unknown, **faults)

    def target(self, pick):
        """A known target, or now and then one that may not be."""
        known = sorted(self.mission.targets)
        return known[pick % len(known)] if known and pick % 10 < 9 else pick % 3

    def span(self, offset_ms, length_ms):
        start_ms = self.mission.state.now_ms + offset_ms
        return start_ms, start_ms + length_ms

    def is_far(self, *times_ms):
        return any(abs(time_ms - self.mission.state.now_ms) > HORIZON_MS for time_ms in times_ms)

    def committed(self):
        return {e.window.target: e for e in self.mission.entries[: self.mission.committed]}

    def offer_window(self, target, open_ms, close_ms, track):
        windows = self.mission.windows
        # Where a target's windows overlap, the reference cannot tell which one the core took.
        if any(
            w.target == target and w.open_ms <= close_ms and open_ms <= w.close_ms for w in windows
        ):
            return
        used = sum(self.pieces[w.target, w.open_ms, w.close_ms] for w in windows)
        self.pieces[target, open_ms, close_ms] = len(track)
        self.call_on(
            *("add_window", target, open_ms, close_ms, track),
            TIME=self.is_far(open_ms, close_ms) or not 0 <= close_ms - open_ms <= HORIZON_MS,
            TRACK=not track.any(),
            WINDOWS_FULL=len(windows) == self.capacity.windows,
            TRACKS_FULL=used + len(track) > self.capacity.track_pieces,
        )

    @rule(
        target_id=st.sampled_from([0, 1, 2, 13, 2**32 - 1]),
        value=VALUES,
        duration_ms=around(1, DURATION_MS, (1, 20_000)),
    )
    def add_target(self, target_id, value, duration_ms):
        self.call(
            *("add_target", target_id, value, duration_ms),
            VALUE=not 0 <= value <= VALUE,
            DURATION=not 1 <= duration_ms <= DURATION_MS,
            DUPLICATE_TARGET=target_id in self.mission.targets,
            TARGETS_FULL=len(self.mission.targets) == self.capacity.targets,
        )

    @rule(pick=PICKS, offset_ms=OFFSETS_MS, length_ms=LENGTHS_MS, turn=st.integers(0, 9))
    def add_window(self, pick, offset_ms, length_ms, turn):
        track = fly_by(max(length_ms, 0), 0.1, -0.2, 100 * turn / (length_ms + 20)) * (turn != 9)
        self.offer_window(self.target(pick), *self.span(offset_ms, length_ms), track)

    @rule(offset_ms=OFFSETS_MS, length_ms=LENGTHS_MS)
    def add_blackout(self, offset_ms, length_ms):
        start_ms, end_ms = self.span(offset_ms, length_ms)
        begin_ms = self.mission.walker.timing.slew_begin_ms
        self.call(
            *("add_blackout", start_ms, end_ms),
            TIME=self.is_far(start_ms, end_ms) or length_ms <= 0,
            COMMITTED=any(
                start_ms < e.end_ms and end_ms > begin_ms(e) for e in self.committed().values()
            ),
        )

    @rule(offset_ms=OFFSETS_MS, length_ms=LENGTHS_MS)
    def remove_blackout(self, offset_ms, length_ms):
        start_ms, end_ms = self.span(offset_ms, length_ms)
        self.call(
            *("remove_blackout", start_ms, end_ms),
            TIME=self.is_far(start_ms, end_ms) or length_ms <= 0,
        )

    @rule(
        name=st.sampled_from(MODEL_MEMBERS),
        percent=st.sampled_from([50, 0, 99, 100]),
        verdict_ms=around(0, HORIZON_MS, (0, 0)) | st.none(),
    )
    def set_model(self, name, percent, verdict_ms):
        old = self.mission.model
        if name == "stores":
            value = tuple(replace(s, capacity=s.capacity * percent // 100) for s in old.stores)
        elif name in ("settle_ms", "max_observations"):
            value = percent * 30 if name == "settle_ms" else percent % 7
        else:
            value = getattr(old, name) * percent // 100
        model = replace(old, **{name: value})
        model = model if verdict_ms is None else replace(model, verdict_ms=verdict_ms)
        self.call(
            *("set_model", model),
            AGILITY=model.max_rate_nrad_s < LIMITS["SLP_MIN_RATE_NRAD_S"]
            or model.max_accel_nrad_s2 < LIMITS["SLP_MIN_ACCEL_NRAD_S2"]
            or max(model.time_step_ms, 1) != max(old.time_step_ms, 1),
            TIME=not 0 <= model.verdict_ms <= HORIZON_MS,
            NO_LOG=model.verdict_ms != 0 and not self.capacity.outcomes,
        )

    @rule(
        store=st.integers(0, 2),
        offset_ms=OFFSETS_MS,
        length_ms=LENGTHS_MS,
        flow=around(0, FLOW, (0, 100)),
    )
    def set_supply(self, store, offset_ms, length_ms, flow):
        span = self.span(offset_ms, length_ms)
        self.call(
            *("set_supply", store, np.array([(*span, flow)], flight.SUPPLY_SPAN)),
            STORE=store == 2 or not 0 <= flow <= FLOW,
            TIME=self.is_far(*span) or length_ms <= 0,
        )

    @rule(pick=PICKS, value=VALUES)
    def set_value(self, pick, value):
        self.call_on("set_value", self.target(pick), value, VALUE=not 0 <= value <= VALUE)

    @rule(pick=PICKS, name=st.sampled_from(["mark_failed", "unpin", "cancel_target"]))
    def edit_target(self, pick, name):
        target = self.target(pick)
        self.call_on(
            *(name, target),
            COMMITTED=name == "cancel_target" and target in self.committed(),
            NOT_PLANNED=name == "mark_failed" and not self.can_fail(target),
        )

    def can_fail(self, target):
        planned = any(entry.window.target == target for entry in self.mission.entries)
        return planned or target in self.mission.flown_ms

    @rule(pick=PICKS, offset_ms=OFFSETS_MS)
    def retry(self, pick, offset_ms):
        flown = sorted(self.mission.flown_ms)
        target = flown[pick % len(flown)] if flown and pick % 4 < 3 else self.target(pick)
        self.call_on(
            *("retry", target, self.mission.state.now_ms + offset_ms),
            NO_LOG=not self.capacity.outcomes,
            NOT_PLANNED=not self.can_fail(target),
        )

    @rule(pick=PICKS, which=PICKS)
    def pin(self, pick, which):
        target, mission = self.target(pick), self.mission
        choices = [entry.start_ms for entry in mission.entries if entry.window.target == target]
        for window in mission.windows:
            if window.target == target and (starts := mission.walker.timing.starts(window)):
                choices += [starts[len(starts) // 2], starts[0], starts[-1], starts[-1] + 1]
        start_ms = choices[which % len(choices)] if choices else mission.state.now_ms
        self.call_on(
            *("pin", target, start_ms),
            NO_WINDOW=not mission.windows_allowing(target, start_ms) or self.is_far(start_ms),
            COMMITTED=target in self.committed() and self.committed()[target].start_ms != start_ms,
        )

    @rule(
        later_ms=around(0, CLOCK_MS, (0, 20_000)),
        horizon_ms=around(0, HORIZON_MS, (200_000, 900_000)),
        commit_ms=around(0, HORIZON_MS, (0, 90_000)),
        pointing=st.sampled_from([(0, 0, 0), (1, 2, 9), (0, 0, -(2**31))]),
        abandon=st.sampled_from([False, False, False, True]),
        percent=around(0, 100, (30, 100)),
        outage_ms=st.sampled_from([0, 0, 0, 0, 9000, 2**63 - 1, -1]),
    )
    def replan(self, later_ms, horizon_ms, commit_ms, pointing, abandon, percent, outage_ms):
        mission = self.mission
        now_ms = mission.state.now_ms + later_ms
        most = [store.capacity for store in mission.model.stores]
        levels = tuple(each * min(percent, 100) // 100 + (percent > 100) for each in most)
        state = flight.State(
            now_ms=now_ms,
            end_ms=now_ms + horizon_ms,
            commit_ms=commit_ms,
            pointing=pointing,
            abandon=abandon,
            levels=levels,
            outage_ms=outage_ms,
        )
        in_range = 0 <= horizon_ms <= HORIZON_MS and 0 <= commit_ms <= HORIZON_MS and outage_ms >= 0
        self.call(
            *("replan", state),
            TIME=not (in_range and mission.state.now_ms <= now_ms <= CLOCK_MS),
            STORE=not all(0 <= level <= each for level, each in zip(levels, most, strict=True)),
            POINTING=not any(pointing) and (abandon or outage_ms or mission.status != "SLP_OK"),
        )

    def fly_on(self, pick, off=0):
        """To an edge of the first observation, with the next few committed."""
        state, entries = self.mission.state, self.mission.entries
        if entries:
            first, last = entries[0], entries[pick // 4 % min(len(entries), 3)]
            turning_ms = (
                first.start_ms - self.mission.model.settle_ms - first.slew_ms * (pick % 9) // 8
            )
            edges_ms = (state.now_ms, first.start_ms - 1, first.end_ms - 1, first.end_ms)
            now_ms = max(turning_ms, state.now_ms) if off else edges_ms[pick % 4]
            later_ms, commit_ms = now_ms - state.now_ms, max(last.start_ms - now_ms, 0)
            pointing = (0, 0, 0)
            if off:
                timing = self.mission.walker.timing
                x, y, z = pointing_under_way(timing, self.mission.pointing, first, now_ms)
                pointing = (x + off, y, z)
            self.replan(later_ms, state.end_ms - now_ms, commit_ms, pointing, False, 100, 0)

    @rule(pick=PICKS, off=st.sampled_from([1, 2_300_000, 2_400_000, 30_000_000]))
    def measure_in_mid_slew(self, pick, off):
        """A degree is 2,342,541 of `off`."""
        if self.mission.status == "SLP_OK":
            self.fly_on(pick, off)

    @rule(pick=PICKS, work=st.sampled_from([2000, 0]))
    def fly_on_and_step(self, pick, work):
        self.fly_on(pick)
        self.step(work)

    @rule(search=SEARCHES)
    def start(self, search):
        self.started |= self.call("start", search, SEARCH=not 0 <= search.budget <= BUDGET)

    @rule(work=st.sampled_from([3000, 300, 30, 1, 0]))
    def step(self, work):
        mission = self.mission
        faults = {"NOT_STARTED": not self.started}
        if mission.status != "SLP_OK":
            faults[mission.status.removeprefix("SLP_E_")] = True
        if self.call("step", work, **faults):
            score, pins = mission.score, {(e.window, e.start_ms) for e in mission.pins}
            adopt_observations(mission, self.planner.read_plan())
            assert mission.score >= score
            assert {(e.window, e.start_ms) for e in mission.pins} == pins

    @rule()
    def save(self):
        self.saved = self.planner.save(), deepcopy(self.mission), self.started

    @rule(earlier=st.booleans())
    def restore(self, earlier):
        if not earlier:
            self.save()
        saved, mission, self.started = self.saved
        self.planner = flight.Planner.restore(saved, memory=self.planner.memory)
        self.mission = deepcopy(mission)
        self.mission._repair()  # a copied walker would share the caches of the original
        assert self.planner.save() == saved

    @rule(bit=st.integers(0, 10**6))
    def restore_a_damaged_save(self, bit):
        saved = bytearray(self.saved[0])
        saved[bit // 8 % len(saved)] ^= 1 << (bit % 8)
        with pytest.raises(flight.CoreError, match="SLP_E_SAVE_DAMAGED"):
            flight.Planner.restore(bytes(saved), memory=self.planner.memory)

    @invariant()
    def is_sound_and_equals_the_reference(self):
        self.planner.check()
        assert_same(self.planner, self.mission)


@pytest.mark.parametrize("runs", [25, pytest.param(300, marks=pytest.mark.slow)])
def test_calls_in_any_order(runs):
    limits = settings(seeded(runs), stateful_step_count=CALLS_A_RUN)
    run_state_machine_as_test(AnyOrder, settings=limits)
