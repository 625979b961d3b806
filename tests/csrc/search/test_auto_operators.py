"""The operators of the default solver one by one: each predicted change against the reference."""

import math
from dataclasses import replace
from itertools import groupby

import cffi
import numpy as np
import pytest
from flight._core import ffi as core_ffi

import flight
from ground_sim.reference.mission import Mission
from tests.csrc.orders.rigs import book, problem_of
from tests.problems import random_problem, started_planner

INFEASIBLE, WHOLE = -0x60000000, 0x8000
OPEN, CLEAR, NEGOTIATE, SETTLE, DESCEND, RETIME = range(6)

ffi = cffi.FFI()
ffi.cdef("""
    void probe_load(void *), probe_apply(void *), probe_schedule(void *, int32_t[5]);
    uint32_t probe_open(void *, uint32_t, uint32_t), probe_visits(void *, int64_t (*)[2]);
    int32_t probe_reroute(void *, uint32_t, uint32_t, int32_t *), probe_retime(void *, uint32_t);
    int32_t probe_drop(void *), probe_exponent(void *);
    int32_t probe_priced(void *, uint32_t, uint16_t, int32_t, int32_t, uint32_t, bool);
    int32_t probe_reprice(void *, uint16_t, uint16_t, int32_t);
    void probe_estimate(void *, uint32_t[2], int32_t[2], int32_t[2]);
    uint32_t probe_bucket(int32_t (*)[3], uint32_t, uint64_t, uint32_t, int32_t *);
    int32_t slp_log2_q8(uint64_t), slp_decay(int32_t, uint32_t), slp_percent(int32_t, int32_t);
""")


@pytest.fixture(scope="module")
def lib(probe_library):
    return ffi.dlopen(probe_library)


class Probe:
    """A planner whose tour is its best plan so far, and the reference's view of that tour."""

    def __init__(self, lib, problem, budget=1500):
        self.lib, self.problem = lib, problem
        self.planner = started_planner(problem, flight.Search(budget=budget))
        self.handle = ffi.cast("void *", int(core_ffi.cast("uintptr_t", self.planner._handle)))
        self.mission = Mission(problem)

    def load(self):
        self.planner.step(10**6)
        self.lib.probe_load(self.handle)
        self.points_per_unit = 2.0 ** self.lib.probe_exponent(self.handle)
        return self

    def position(self):
        """After the whole tour, which must be feasible and have no target too often."""
        visits = ffi.new("int64_t[400][2]")
        position = self.mission.origin
        for number, start_ms in visits[0 : self.lib.probe_visits(self.handle, visits)]:
            target = self.problem.windows["id"][number]
            nth = np.count_nonzero(self.problem.windows["id"][:number] == target)
            window = [each for each in self.mission.windows if each.target == target][nth]
            position = self.mission.walker.append(position, window, start_ms)
            assert position is not None
        targets = [entry.window.target for entry in position.entries]
        assert all(targets.count(t) == self.mission.walker.targets[t].views for t in targets)
        return self.mission.walker.finish(position)

    def check_change(self, gain):
        """Applies it. Each reward and each transition is rounded once, before and after."""
        before = self.position()
        self.lib.probe_apply(self.handle)
        after = self.position()
        true_gain = (after.score - before.score) * self.points_per_unit
        assert abs(gain - true_gain) <= 2 * max(len(before.entries), len(after.entries)) + 2


PROBLEMS = {
    "plain": lambda seed: random_problem(seed, 40),
    "costs": lambda seed: random_problem(seed, 40, ["costs", "wide_turns", "commit"]),
    "grid": lambda seed: random_problem(seed + 5, 40, ["grid", "blackouts", "costs"]),
    "stores": lambda seed: random_problem(2 + 4 * seed, 40, ["battery", "recorder", "costs"]),
    "orders": lambda seed: problem_of(book(seed, 14)),
    "tracking": lambda seed: problem_of(book(seed, 10, maneuver="tracking")),
}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_reroute_gains_what_it_was_evaluated_at(lib, kind):
    gains, foreseen = [], 0
    for seed in range(2):
        probe, predicted = Probe(lib, PROBLEMS[kind](seed), 900).load(), ffi.new("int32_t *")
        for run in range(6):
            lib.probe_open(probe.handle, 3 * run, 12)
            gains.append(lib.probe_reroute(probe.handle, run, 1 + 3 * run, predicted))
            foreseen += abs(predicted[0] - gains[-1]) <= 20_000  # a hundredth of the best reward
            if gains[-1] != INFEASIBLE:
                probe.check_change(gains[-1])
    assert max(gains) > 0
    # The beam does not foresee what a push does to the cost of the turns after it.
    assert foreseen >= len(gains) * (1 if kind == "plain" else 0.5)


@pytest.mark.parametrize("kind", ["costs", "grid", "stores", "orders", "tracking"])
def test_a_retime_gains_what_it_was_evaluated_at(lib, kind):
    gains = set()
    for seed in range(2):
        probe = Probe(lib, PROBLEMS[kind](seed), 20_000).load()
        for run in range(20):
            if not lib.probe_open(probe.handle, run % 4, 4):
                continue
            if (gain := lib.probe_retime(probe.handle, run)) != INFEASIBLE:
                probe.check_change(gain)
                gains.add(gain)
    assert len(gains) > 3


def test_a_drop_takes_the_visit_that_earns_least(lib):
    problem = random_problem(3, 30, ["costs"])
    problem = replace(problem, model=replace(problem.model, max_observations=12))
    probe = Probe(lib, problem, 20_000).load()
    walker = probe.mission.walker
    for _ in range(4):
        lib.probe_open(probe.handle, 0, 1)
        entries = probe.position().entries
        nets = [walker.advance(probe.mission.origin, entry).score for entry in entries]
        nets[0] = walker.targets[entries[0].window.target].worth(entries[0].window, 0, 0) - (
            problem.model.imaging_cost_per_s * entries[0].window.duration_ms / 1000
        )  # the first transition is not counted
        loss = lib.probe_drop(probe.handle)
        left = {entry.window for entry in probe.position().entries}
        assert [entry.window in left for entry in entries] == [net != min(nets) for net in nets]
        assert loss == pytest.approx(min(nets) * probe.points_per_unit, rel=1e-3, abs=40)


def test_a_price_fades_from_an_only_visit_and_a_repeat_loses_its_worth(lib):
    probe = Probe(lib, random_problem(2, 10)).load()
    whole = lib.probe_priced(probe.handle, 0, 0, WHOLE, 0, 0, False)
    value = dict(probe.problem.targets[["id", "value"]].tolist())[probe.problem.windows[0][0]]
    assert whole == int(value * probe.points_per_unit)
    for price, exclusion in [(0.5, 0), (0.25, 0.5), (1, 0.25), (0.75, 1)]:
        shares = int(price * WHOLE), int(exclusion * WHOLE)
        only, repeat = (lib.probe_priced(probe.handle, 0, *shares, 0, 0, r) for r in (False, True))
        assert only == pytest.approx(whole * (1 - price * (1 - exclusion**2)), abs=3)
        assert repeat == pytest.approx(whole * (1 - price) * (1 - exclusion), abs=3)
    noisy = [lib.probe_priced(probe.handle, 0, 0, 0, WHOLE // 4, s, False) for s in range(500)]
    assert np.percentile(noisy, [0, 50, 100]) / whole == pytest.approx([0.75, 1, 1.25], abs=0.03)


@pytest.mark.parametrize(
    ("price", "visits", "after"),
    [(500, 0, 400), (500, 1, 500), (500, 2, 600), (500, 5, 600), (50, 0, 0), (WHOLE, 2, WHOLE)],
)
def test_a_price_moves_toward_one_visit(lib, price, visits, after):
    probe = Probe(lib, random_problem(2, 10)).load()
    assert lib.probe_reprice(probe.handle, price, visits, 100) == after


def settings_by_sweep(lib, problem, budget):
    probe, settings, sweeps = Probe(lib, problem, budget), ffi.new("int32_t[5]"), {}
    while not probe.planner.step(1000):
        lib.probe_schedule(probe.handle, settings)
        sweeps[probe.planner.read_report().generations] = list(settings)
    return np.array(list(sweeps.values()))


def test_a_round_goes_through_its_phases_and_hardens(lib):
    sweeps = settings_by_sweep(lib, random_problem(4, 60, ["costs", "battery"]), 700_000)
    phase, _, _, exclusion, barrier = sweeps[sweeps[:, 1] == 0].T
    assert [key for key, _ in groupby(phase)][:4] == [OPEN, NEGOTIATE, SETTLE, DESCEND]
    assert RETIME in sweeps[:, 0]
    negotiating = phase == NEGOTIATE
    assert 15 <= negotiating.sum() <= 90
    assert (np.diff(exclusion[negotiating]) >= 0).all()
    assert exclusion[negotiating][0] < WHOLE / 50 < WHOLE / 3 < exclusion[negotiating][-1]
    assert (np.diff(barrier[negotiating]) < 0).all()
    assert barrier[negotiating][0] > 20 * barrier[negotiating][-1]
    assert set(exclusion[~negotiating][1:]) == {WHOLE}
    assert not barrier[~negotiating].any()


def test_the_beam_is_as_wide_as_the_budget_affords(lib):
    small, large = (settings_by_sweep(lib, random_problem(1, 60), b) for b in (30_000, 1_000_000))
    assert small[:, 2].max() == 2
    assert not small[:, 1].any()
    assert large[:, 2].max() == 16


def test_an_estimated_slew_is_near_the_true_one(lib):
    probe = Probe(lib, problem_of(book(1, 20, kinds=()))).load()
    rng, slews_ms, errors = np.random.default_rng(1), ffi.new("int32_t[2]"), []
    for _ in range(300):
        windows = rng.choice(len(probe.problem.windows), 2, replace=False).tolist()
        lib.probe_estimate(probe.handle, windows, rng.integers(0, 100, 2).tolist(), slews_ms)
        errors.append(abs(slews_ms[0] - slews_ms[1]))
    assert np.median(errors) < 100
    assert max(errors) < 400


@pytest.mark.parametrize(
    ("offers", "kept"),
    [
        ([(5, 1, 1), (7, 2, 2), (6, 3, 4), (8, 4, 8), (9, 6, 1), (4, 5, 16)], [6, 7, 8, 9]),
        ([(5, 1, 1), (7, 1, 1), (6, 1, 1)], [7]),
        ([(5, 1, 1), (7, 1, 1 | 32)], [7]),
        ([(5, 1, 1), (7, 1, 3)], [5, 7]),
        ([(1, 2, 2), (7, 1, 1), (5, 1, 3), (8, 1, 9), (6, 1, 5)], [1, 6, 7, 8]),
        ([(1, 2, 2), (7, 1, 1), (5, 1, 3), (8, 1, 9), (4, 1, 5)], [1, 5, 7, 8]),
    ],
    ids=["best", "same", "closed-target", "open-target", "fourth-twin", "poor-fourth-twin"],
)
def test_a_bucket_keeps_the_best_labels_that_differ(lib, offers, kept):
    merits = ffi.new("int32_t[16]")
    assert sorted(merits[0 : lib.probe_bucket(offers, len(offers), 31, 4, merits)]) == kept


def test_the_rough_arithmetic_keeps_its_stated_errors(lib):
    for value in (round(1.37**power) for power in range(135)):
        assert -0.091 < lib.slp_log2_q8(value) / 256 - math.log2(value) <= 0
    for halvings in np.arange(0, 12, 0.1):
        decayed = lib.slp_decay(10**9, int(halvings * 65536))
        assert decayed == pytest.approx(10**9 / 2**halvings, rel=0.062)
    assert lib.slp_percent(10**6, 265) == pytest.approx(2_650_000, rel=1e-4)
