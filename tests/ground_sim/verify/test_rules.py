import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ground_sim
from ground_sim.astro.geometry import View
from ground_sim.scenario import Blackout, Objective, Windows
from ground_sim.verify import plan_timeline, slew_times, verify_plan
from tests.ground_sim.builders import make_plan, make_scenario, under_track, with_satellite

SCENARIO = under_track(make_scenario(duration_s=1000.0), [200, 300, 400], east_deg=[1, -2, 0])
SPANS = [("T0", 190, 200), ("T1", 290, 300), ("T2", 395, 405)]
PLAN = make_plan(SCENARIO, *SPANS)
TIMELINE = plan_timeline(SCENARIO, PLAN)


def found(scenario, *spans):
    verdict = verify_plan(scenario, make_plan(scenario, *(spans or SPANS)))
    assert verdict.ok == (not verdict.violations)
    assert all(each.kind in str(each) for each in verdict.violations)
    return [(each.kind, each.target, each.size, each.unit) for each in verdict.violations]


def only(kind, target, size, unit):
    return [(kind, target, pytest.approx(size, rel=0.01), unit)]


def test_a_good_plan_and_an_empty_one_pass():
    assert found(SCENARIO) == []
    assert verify_plan(SCENARIO, make_plan(SCENARIO)).ok


def test_slew_times_follow_both_cases_of_the_maneuver():
    satellite = replace(SCENARIO.satellite, max_rate_deg_s=math.degrees(0.05))
    slew_s, torque_s = slew_times(satellite, np.array([0, 0.04, 0.25, 1.0]))
    assert slew_s == pytest.approx([0, 4, 10, 25])
    assert torque_s == pytest.approx([0, 4, 10, 10])


def test_slews_run_from_nadir_and_then_from_each_end_to_the_next_start():
    position_km = SCENARIO.orbit.state(np.zeros(1))[0][0]
    sight = View.of_targets(SCENARIO, np.array([0, 1]), np.array([200.0, 290.0])).line_of_sight
    assert TIMELINE.slew_from[0] == pytest.approx(-position_km / np.linalg.norm(position_km))
    assert TIMELINE.slew_angle_rad[1] == pytest.approx(math.acos(sight[0] @ sight[1]))


def test_the_score_is_value_less_weighted_energy():
    scenario = with_satellite(SCENARIO, max_torque_nm=2.0, inertia_kg_m2=200.0)
    verdict = verify_plan(replace(scenario, objective=Objective(energy_weight=0.1)), PLAN)
    assert verdict.score == pytest.approx(30 - 0.1 * 30 - 0.1 * 4 * TIMELINE.torque_s.sum())


@pytest.mark.parametrize(("score", "ok"), [(30.02, True), (30.04, False), (math.nan, False)])
def test_the_reported_score_is_held_to_a_thousandth(score, ok):
    violations = verify_plan(SCENARIO, replace(PLAN, score=score)).violations
    assert [each.kind for each in violations] == ([] if ok else ["score"])


def test_faults_of_the_list():
    assert found(SCENARIO, ("nowhere", 190, 200)) == only("unknown_target", "nowhere", 1, "")
    again = found(SCENARIO, ("T0", 190, 200), ("T0", 220, 230))
    assert again == only("repeated_target", "T0", 1, "observations")
    assert found(SCENARIO, SPANS[1], SPANS[0]) == only("order", "T0", 100, "s")
    capped = replace(SCENARIO, objective=Objective(max_observations=2))
    assert found(capped) == only("cap", None, 1, "observations")


def with_targets(**columns):
    arrays = {name: np.array(column) for name, column in columns.items()}
    return replace(SCENARIO, targets=replace(SCENARIO.targets, **arrays))


def with_blackout(start_s, end_s):
    return replace(SCENARIO, blackouts=(Blackout(start_s=start_s, end_s=end_s),))


def with_windows(close_s):
    given = Windows(
        target=np.array([0, 1, 1, 2]),
        start_s=np.array([190.0, 200, 280, 300]),
        end_s=np.array([200.0, 210, close_s, 500]),
    )
    return replace(with_satellite(SCENARIO, max_off_nadir_deg=1.0), given_windows=given)


def with_settling(extra_s):
    return with_satellite(SCENARIO, settle_s=90 - TIMELINE.slew_s[1] + extra_s)


TIME_FAULTS = {
    "too short": ("duration", "T1", lambda by: with_targets(duration_s=[10, 10 + by, 10])),
    "too long": ("duration", "T1", lambda by: with_targets(duration_s=[10, 10 - by, 10])),
    "early": ("earliest", "T1", lambda by: with_targets(earliest_s=[0, 290 + by, 0])),
    "late": ("latest", "T1", lambda by: with_targets(latest_s=[999, 300 - by, 999])),
    "past the end": ("scenario", "T2", lambda by: replace(SCENARIO, duration_s=405 - by)),
    "observing": ("blackout", "T1", lambda by: with_blackout(300 - by, 310)),
    "slewing": ("blackout", "T1", lambda by: with_blackout(201, TIMELINE.slew_start_s[1] + by)),
    "given window": ("window", "T1", lambda by: with_windows(300 - by)),
    "hurried": ("slew", "T1", with_settling),
}


@pytest.mark.parametrize(("kind", "target", "spoil"), TIME_FAULTS.values(), ids=TIME_FAULTS)
def test_six_milliseconds_are_a_violation_and_four_are_not(kind, target, spoil):
    assert found(spoil(0.004)) == []
    assert found(spoil(0.006)) == only(kind, target, 0.006, "s")


def test_the_grid_the_first_slew_and_overlaps():
    gridded = with_satellite(SCENARIO, time_step_s=5.0)
    assert found(gridded) == []
    assert found(gridded, ("T0", 189, 199)) == only("grid", "T0", 1, "s")
    assert [fault[:2] for fault in found(SCENARIO, ("T0", 3, 13))] == [("slew", "T0")]
    assert [fault[:2] for fault in found(SCENARIO, SPANS[0], ("T1", 195, 205))] == [("slew", "T1")]


def test_a_brief_blackout_inside_an_observation_is_caught():
    assert [fault[:2] for fault in found(with_blackout(295, 295.001))] == [("blackout", "T1")]


def test_a_target_with_no_given_window_is_caught():
    none = Windows(target=np.empty(0, int), start_s=np.empty(0), end_s=np.empty(0))
    assert found(replace(SCENARIO, given_windows=none), SPANS[0]) == only("window", "T0", 10, "s")


def test_times_far_from_the_scenario_are_violations_and_not_errors():
    kinds = {fault[0] for fault in found(SCENARIO, ("T0", -3e9, 3e9), ("T1", 500, 400))}
    assert kinds >= {"scenario", "duration", "slew"}


@pytest.mark.parametrize("kind", ["roll", "pitch", "off_nadir", "elevation", "sun_elevation"])
def test_angles_are_held_to_a_hundredth_of_a_degree(kind):
    view = View.of_targets(SCENARIO, np.array([1]), np.linspace(290, 300, 1001))
    angle_deg = getattr(view, f"{kind}_deg")

    def tightened(by):
        if kind.endswith("elevation"):
            return with_satellite(SCENARIO, **{f"min_{kind}_deg": angle_deg.min() + by})
        return with_satellite(SCENARIO, **{f"max_{kind}_deg": np.abs(angle_deg).max() - by})

    assert found(tightened(0.009), SPANS[1]) == []
    assert found(tightened(0.011), SPANS[1]) == only(kind, "T1", 0.011, "deg")


def test_a_limit_broken_only_in_the_middle_of_an_observation_is_caught():
    rate = View.of_targets(SCENARIO, np.array([2]), np.array([370.0, 400.0, 430.0])).rate_deg_s
    limit = rate[1] - 0.01
    assert max(rate[0], rate[2]) < limit
    scenario = with_satellite(with_targets(duration_s=[10, 10, 60]), max_rate_deg_s=limit)
    assert found(scenario, ("T2", 370, 430)) == only("rate", "T2", 0.01, "deg/s")


def test_a_spoilt_observation_costs_earns_nothing_and_may_be_repeated():
    scenario = replace(SCENARIO, objective=Objective(energy_weight=0.1, max_observations=2))
    plan = make_plan(scenario, ("T0", 190, 200), ("T0", 220, 230), SPANS[1])
    assert verify_plan(scenario, plan, spoilt=[0]).ok
    assert verify_plan(scenario, plan, spoilt=[0, 2]).score == pytest.approx(plan.score - 10)


def test_the_verifier_loads_neither_the_core_nor_the_reference_nor_the_window_finder():
    code = "import sys, ground_sim.verify; print(*sys.modules)"
    root = Path(ground_sim.__file__).parents[1]
    modules = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=root).split()
    assert "ground_sim.verify" in modules
    assert not {"flight", "ground_sim.reference", "ground_sim.windows"} & set(modules)
