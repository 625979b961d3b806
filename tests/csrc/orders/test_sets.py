"""The life of a stereo order: all of its views or none, whatever happens."""

from dataclasses import replace

import pytest

import flight
from flight import OutcomeKind, TargetFlag
from ground_sim.reference.mission import Mission
from tests.csrc.orders.rigs import (
    SEARCH,
    finished,
    loaded,
    overhead,
    problem_of,
    starts_of,
    verdict_of,
)
from tests.csrc.planner.rigs import refused
from tests.ground_sim.builders import as_strips
from tests.ground_sim.reference.agreement import assert_same

FLOWN, FAILED, MISSED = OutcomeKind.FLOWN, OutcomeKind.FAILED, OutcomeKind.MISSED
SCENARIO = overhead([900, 905, 3000], views=[3, 1, 1], duration_s=5, value=[90, 10, 10])
VIEWS_MS = [840_000, 890_000, 940_000]
VALUE = 9_000_000


class Pair:
    """The core beside the reference, which must agree after every call."""

    def __init__(self, scenario=SCENARIO, **model):
        problem = problem_of(scenario)
        self.problem = replace(problem, model=replace(problem.model, **model))
        self.core = loaded(self.problem, outcomes=16, forecast_steps=1)
        self.mission = Mission(self.problem)

    def __call__(self, name, *arguments):
        getattr(self.core, name)(*arguments)
        getattr(self.mission, name)(*arguments)
        self.core = flight.Planner.restore(self.core.save())
        assert_same(self.core, self.mission)
        return self

    def fly_to(self, now_ms, **state):
        pointing = (0, 0, 1) if state.keys() & {"abandon", "outage_ms"} else (0, 0, 0)
        return self(
            "replan", replace(self.problem.state, now_ms=now_ms, pointing=pointing, **state)
        )

    @property
    def views_ms(self):
        return starts_of(self.core, 0)

    @property
    def flags(self):
        return TargetFlag(self.core.read_target(0))

    @property
    def log(self):
        return [(kind, ms) for ms, target, kind in self.mission.outcomes if target == 0]


def planned(**model):
    return Pair(**model)("pin_views", 0, VIEWS_MS)("unpin", 0)


def test_other_targets_fit_between_the_views_which_are_numbered():
    pair = planned()("pin", 1, 865_000)
    plan = pair.core.read_plan()
    numbers = plan["flags"] & (TargetFlag.SECOND_VIEW | TargetFlag.THIRD_VIEW)
    assert plan["id"].tolist() == [0, 1, 0, 0]
    assert numbers.tolist() == [0, 0, TargetFlag.SECOND_VIEW, TargetFlag.THIRD_VIEW]
    assert verdict_of(SCENARIO, pair.core).violations == ()


def test_a_pin_of_the_first_view_keeps_a_planned_set_or_else_places_the_rest_early():
    pair = planned()("pin", 0, VIEWS_MS[0])
    assert pair.views_ms == VIEWS_MS
    first_ms, second_ms, third_ms = pair("pin", 0, 850_000).views_ms
    assert first_ms == 850_000
    assert verdict_of(SCENARIO, pair.core).violations == ()
    with refused(pair.core, "SLP_E_NO_WINDOW"):
        pair.core.pin_views(0, [first_ms, second_ms - 2, third_ms])
    with refused(pair.core, "SLP_E_NO_WINDOW"):
        pair.core.pin(0, 950_000)


@pytest.mark.parametrize(
    "starts_ms",
    [[840_000, 850_000, 890_000], [835_000, 920_000, 950_000], [890_000, 840_000, 890_000]],
    ids=["too close", "too far apart", "out of order"],
)
def test_views_that_do_not_converge_cannot_be_pinned(starts_ms):
    pair = Pair()
    with refused(pair.core, "SLP_E_NO_WINDOW"):
        pair.core.pin_views(0, starts_ms)


def test_equal_limits_of_convergence_can_be_met():
    scenario = overhead([900], views=2, min_convergence_deg=25, max_convergence_deg=25)
    pair = Pair(scenario)("pin", 0, 860_000)
    assert len(pair.views_ms) == 2
    assert verdict_of(scenario, pair.core).violations == ()


def test_with_no_least_convergence_the_views_follow_as_soon_as_they_can_settle():
    pair = Pair(overhead([900], views=2, min_convergence_deg=0))("pin", 0, 860_000)
    assert 872_000 < pair.views_ms[1] < 880_000


@pytest.mark.parametrize("least_deg", range(12, 24, 2))
def test_on_a_grid_the_search_finds_the_first_start_at_which_a_view_converges(least_deg):
    scenario = overhead(
        [900], satellite={"time_step_s": 4}, views=2, duration_s=4, min_convergence_deg=least_deg
    )
    problem = problem_of(scenario)
    first_ms, second_ms = starts_of(finished(loaded(problem), SEARCH), 0)
    planner = loaded(problem)
    with refused(planner, "SLP_E_NO_WINDOW"):
        planner.pin_views(0, [first_ms, second_ms - 4000])


def test_a_set_may_span_two_windows_of_a_pass_but_not_two_passes():
    scenario = overhead([900], 0.1, views=2, min_off_nadir_deg=10, max_convergence_deg=170)
    pair = Pair(
        replace(
            scenario, duration_s=60_000, satellite=replace(scenario.satellite, max_off_nadir_deg=62)
        )
    )
    opens_ms = pair.problem.windows["open_ms"].tolist()
    assert opens_ms[1] < 1_000_000 < opens_ms[2]
    pair("pin_views", 0, [860_000, 940_000])
    with refused(pair.core, "SLP_E_NO_WINDOW"):
        pair.core.pin_views(0, [860_000, opens_ms[2]])


@pytest.mark.parametrize("reverse", [False, True])
def test_the_views_of_a_strip_are_scanned_one_way(reverse):
    scenario = as_strips(SCENARIO, 0.2, 0.1)
    pair = Pair(scenario)("pin_views", 0, VIEWS_MS, reverse)
    flags = pair.core.read_plan()["flags"]
    assert (flags & TargetFlag.REVERSED).astype(bool).tolist() == [reverse] * 3
    assert verdict_of(scenario, pair.core).violations == ()


@pytest.mark.parametrize("pinned", [False, True])
@pytest.mark.parametrize("view", range(3))
def test_a_blackout_over_one_view_takes_them_all(view, pinned):
    pair = planned()("pin" if pinned else "set_value", 0, VIEWS_MS[0])
    pair("add_blackout", VIEWS_MS[view], VIEWS_MS[view] + 1)
    assert (pair.views_ms, pair.flags) == ([], TargetFlag.PIN_LOST if pinned else 0)


def test_a_cap_with_no_room_for_the_last_view_takes_them_all():
    pair = planned()
    assert pair("set_model", replace(pair.problem.model, max_observations=2)).views_ms == []


def test_a_set_is_held_once_it_begins_and_done_after_its_last_view():
    pair = planned(verdict_ms=100_000).fly_to(800_000, commit_ms=40_000)
    assert pair.flags == TargetFlag.PLANNED | TargetFlag.COMMITTED | TargetFlag.HELD
    with refused(pair.core, "SLP_E_COMMITTED"):
        pair.core.cancel_target(0)
    assert TargetFlag.HELD not in pair.fly_to(800_000).flags

    assert pair.fly_to(850_000).flags == TargetFlag.PLANNED | TargetFlag.HELD
    assert pair.core.read_plan()["flags"][0] & TargetFlag.SECOND_VIEW
    with refused(pair.core, "SLP_E_COMMITTED"):
        pair.core.pin(0, 870_000)
    assert pair("pin", 1, 891_000).views_ms == VIEWS_MS[1:]
    assert pair.fly_to(950_000).flags == TargetFlag.FLOWN
    assert pair.log == [(FLOWN, start_ms) for start_ms in VIEWS_MS]

    assert pair("mark_failed", 0).flags == 0
    assert pair.mission.done_count == 0


def test_a_failed_view_drops_the_uncommitted_ones_and_the_set_earns_nothing():
    pair = planned(max_observations=3).fly_to(850_000, commit_ms=40_000)
    assert pair.core.read_report().score == 2 * VALUE // 3
    pair("retry", 0, 900_000)
    assert (pair.views_ms, pair.core.read_report().score) == (VIEWS_MS[1:2], 0)

    assert pair.fly_to(895_000).flags == 0
    assert pair.log == [(FLOWN, 840_000), (FAILED, 890_000), (FAILED, 840_000)]
    with refused(pair.core, "SLP_E_NO_WINDOW"):
        pair.core.pin(0, 899_999)
    assert len(pair("pin", 0, 905_000).views_ms) == 3


def test_a_set_marked_failed_before_it_begins_stays_whole_until_it_does():
    pair = planned()("mark_failed", 0)
    assert pair.views_ms == VIEWS_MS
    assert (pair.fly_to(850_000).views_ms, pair.flags, pair.log) == ([], 0, [(FAILED, 840_000)])


@pytest.mark.parametrize(
    ("event", "log"),
    [
        (lambda pair: pair("add_blackout", 940_000, 941_000), []),
        (
            lambda pair: pair(
                "set_forecast", 0, flight.structs.cloud_records([(930_000, 600_000)])
            ),
            [],
        ),
        (lambda pair: pair.fly_to(892_000, abandon=True), [(MISSED, 890_000)]),
        (lambda pair: pair.fly_to(900_000, outage_ms=20_000), [(MISSED, 890_000)]),
    ],
    ids=["blackout", "cloud", "abandoned", "outage"],
)
def test_a_held_set_that_cannot_be_kept_is_wanted_again_whole(event, log):
    scenario = overhead([900, 905, 3000], views=[3, 1, 1], duration_s=5, max_cloud=0.5)
    pair = event(Pair(scenario)("pin_views", 0, VIEWS_MS).fly_to(850_000))
    assert (pair.views_ms, pair.flags, pair.mission.done_count) == ([], 0, 0)
    assert pair.log == [(FLOWN, 840_000), *log, (FAILED, 840_000)]


def test_a_set_comes_back_without_a_log_too():
    problem = problem_of(SCENARIO)
    planner = loaded(replace(problem, model=replace(problem.model, max_observations=3)))
    planner.pin_views(0, VIEWS_MS)
    planner.replan(replace(problem.state, now_ms=850_000, pointing=(0, 0, 0)))
    planner.mark_failed(0)
    planner.pin(0, 880_000)
    assert len(starts_of(planner, 0)) == 3


def test_a_held_set_can_be_cancelled_between_its_views():
    pair = planned().fly_to(850_000)("cancel_target", 0)
    assert pair.log == [(FLOWN, 840_000), (OutcomeKind.CANCELLED, 850_000)]
    assert pair.core.read_report().used.targets == 2


def test_a_set_that_expires_half_flown_gives_its_places_back():
    pair = planned().fly_to(2_000_000, outage_ms=1_150_000)
    assert [kind for kind, _ in pair.log] == [FLOWN, MISSED, MISSED, FAILED, OutcomeKind.EXPIRED]
    assert pair.mission.done_count == 0


def test_places_given_back_let_the_committed_observations_stand():
    pair = planned()("pin", 1, 865_000).fly_to(850_000, commit_ms=15_000)
    pair("set_model", replace(pair.problem.model, max_observations=1))
    assert pair.mission.status == "SLP_E_COMMITTED"
    assert pair("mark_failed", 0).core.read_plan()["id"].tolist() == [1]
