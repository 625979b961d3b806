"""Guidance where a replan meets the commit horizon, a plan that is not in force, or a new table."""

from dataclasses import replace

import numpy as np
import pytest

import flight
from flight import TargetFlag
from ground_sim.problem.onboard import guidance_table
from ground_sim.reference.comparison import adopt_observations
from ground_sim.reference.mission import Mission
from tests.csrc.attitude.rigs import (
    BATTERY,
    guidance_of,
    guided_problem,
    measured,
    scenario_with,
    solved,
    state_at,
)
from tests.csrc.attitude.test_guidance import MANEUVERS, apart_deg, refusal, time_in
from tests.csrc.orders.rigs import finished, overhead, sighted, table_of
from tests.ground_sim.reference.agreement import assert_same


@MANEUVERS
def test_a_turn_out_that_begins_just_past_the_commit_horizon_is_kept(maneuver):
    problem = guided_problem(scenario_with(4, maneuver=maneuver)).problem
    planner = solved(problem, flight.Search(budget=5000))
    saved, plan = planner.save(), planner.read_plan()
    times_ms = range(time_in(planner, "turn_out") - 1500, int(plan["start_ms"][0]))
    begin_ms = next(each for each in times_ms if planner.read_guidance(each).phase == "turn_out")
    for past_ms in range(-1, 5):
        planner, mission = flight.Planner.restore(saved), Mission(problem)
        adopt_observations(mission, plan)
        for each in (planner, mission):
            each.replan(state_at(problem, begin_ms - past_ms - 1000, commit_ms=1000))
        assert planner.read_plan()["start_ms"].tolist() == plan["start_ms"].tolist()
        assert planner.read_report().committed == (past_ms < 3)
        assert_same(planner, mission)


def test_after_a_time_with_no_plan_the_guidance_leaves_from_the_measured_motion():
    problem = guided_problem(scenario_with(4, battery=BATTERY)).problem
    planner = solved(problem, flight.Search(budget=5000))
    start_ms, end_ms = planner.read_plan()[["start_ms", "end_ms"]][-1].tolist()
    planner.replan(state_at(problem, start_ms))
    saved = planner.save()
    for now_ms in (start_ms + 200, end_ms + 1000):
        planner = flight.Planner.restore(saved)
        body = guidance_of(planner, [now_ms])
        planner.replan(state_at(problem, start_ms + 100, levels=(0, 0)))
        assert planner.read_report().plan_status != "SLP_OK"
        assert refusal(planner.replan, state_at(problem, now_ms)) == "SLP_E_POINTING"
        planner.replan(state_at(problem, now_ms, **measured(body.attitude[0], body.rate_rad_s[0])))
        assert apart_deg(body, guidance_of(planner, [now_ms])) < 1e-4
        assert planner.read_report().committed == (now_ms < end_ms)


def test_a_motion_measured_past_the_table_is_not_taken_for_a_later_one():
    scenario = scenario_with(4)
    problem = guided_problem(scenario).problem
    planner = solved(problem, flight.Search(budget=1))
    planner.set_ephemeris(*guidance_table(scenario, 0, 1000))
    planner.replan(state_at(problem, 900_000, attitude_q30=(0, 0, 0, 2**30)))
    assert planner.read_report().plan_status == "SLP_E_EPHEMERIS"
    assert refusal(planner.replan, state_at(problem, 901_000)) == "SLP_E_POINTING"


@pytest.mark.parametrize("duration_s", [0.01, 0.2, 1.0])
def test_an_observation_far_shorter_than_its_settling_outlives_a_corrected_table(duration_s):
    satellite = {"maneuver": "tracking", "settle_s": 2.0}
    scenario = overhead([300, 700], satellite=satellite, duration_s=np.full(2, duration_s))
    planner = finished(sighted(scenario))
    starts_ms = [start_ms + 5000 for start_ms in planner.read_plan()["start_ms"].tolist()]
    for target, start_ms in enumerate(starts_ms):
        planner.pin(target, start_ms)
    settling_ms = [start_ms - 1999 for start_ms in starts_ms]
    before = guidance_of(planner, settling_ms)
    orbit = replace(scenario.orbit, arg_latitude_deg=scenario.orbit.arg_latitude_deg + 2e-5)
    planner.set_ephemeris(*table_of(replace(scenario, orbit=orbit)))
    assert planner.read_report().withheld == 2
    finished(planner)
    assert planner.read_plan()["start_ms"].tolist() == starts_ms
    assert (planner.read_plan()["flags"] & TargetFlag.PINNED).all()
    assert apart_deg(before, guidance_of(planner, settling_ms)) < 0.002
