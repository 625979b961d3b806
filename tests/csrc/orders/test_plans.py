"""Plans with every kind of order, under the verifier."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flight
from ground_sim.astro.geometry import (
    View,
    angle_rad,
    gmst_rad,
    norm,
    orbit_frame,
    place_deg,
    turn_about_pole,
    vertical,
)
from ground_sim.attitude.rotations import vector_between
from ground_sim.plan import Plan
from ground_sim.problem.build import to_observations
from ground_sim.problem.units import core_pointing
from ground_sim.scenario import Blackout
from ground_sim.verify import plan_timeline
from tests.csrc.attitude.rigs import BATTERY, guidance_of, guided_problem
from tests.csrc.orders.rigs import (
    KINDS,
    SEARCH,
    book,
    finished,
    loaded,
    overhead,
    problem_of,
    sighted,
    verdict_of,
)
from tests.ground_sim.builders import as_strips, with_columns
from tests.problems import seeded

MANEUVERS = ("rest_to_rest", "tracking")
GENETIC = flight.Search(algorithm="tssaga", genetic=flight.Genetic(population=8, patience=2))


@st.composite
def books(draw):
    maneuver = draw(st.sampled_from(MANEUVERS))
    scenario = book(
        draw(st.integers(0, 10**6)),
        12,
        [kind for kind in KINDS if not draw(st.booleans())],
        maneuver=maneuver,
        sun_keep_out_deg=draw(st.sampled_from([None, 45.0])) if maneuver == "tracking" else None,
        time_step_s=draw(st.sampled_from([None, 4.0])),
        settle_s=draw(st.sampled_from([2.0, 0.0])),
        max_torque_nm=draw(st.sampled_from([1.0, 4.0, 0.3])),
        max_rate_deg_s=draw(st.sampled_from([3.0, 8.0, 1.2])),
    )
    if draw(st.booleans()):
        scenario = replace(scenario, battery=BATTERY, blackouts=(Blackout(start_s=480, end_s=490),))
    cap = draw(st.sampled_from([None, 7]))
    return replace(scenario, objective=replace(scenario.objective, max_observations=cap))


def assert_verified(scenario, search, on_board):
    if on_board:
        scenario = replace(scenario, battery=None, blackouts=())
        planner = sighted(scenario, genes=36, population=8)
    else:
        planner = loaded(problem_of(scenario), search)
    verdict = verdict_of(scenario, finished(planner, search))
    assert verdict.violations == ()


@pytest.mark.parametrize("examples", [12, pytest.param(120, marks=pytest.mark.slow)])
def test_every_plan_is_verified_with_its_score(examples):
    strategies = books(), st.sampled_from([SEARCH, GENETIC]), st.booleans()
    seeded(examples)(given(*strategies)(assert_verified))()


@pytest.mark.parametrize("maneuver", MANEUVERS)
def test_the_guidance_of_strips_is_the_attitude_in_doubles_with_its_own_derivatives(maneuver):
    scenario = book(4, 12, ("strips",), maneuver=maneuver)
    planner = finished(loaded(guided_problem(scenario).problem), SEARCH)
    records = planner.read_plan()
    plan = Plan(score=0.0, observations=to_observations(scenario, records))
    profile = plan_timeline(scenario, plan).profile(scenario)
    strips = records[scenario.targets.is_strip[records["id"]]]
    assert len(set(strips["flags"] & flight.TargetFlag.REVERSED)) == 2
    time_ms = np.concatenate(
        [np.arange(a, b - 200, 500) for a, b in strips[["start_ms", "end_ms"]]]
    )

    core, exact = guidance_of(planner, time_ms), profile.motion(time_ms / 1000)
    assert np.degrees(norm(vector_between(core.attitude, exact.attitude))).max() < 0.002
    assert norm(core.rate_rad_s - exact.rate_rad_s).max() < 2e-6
    assert norm(core.accel_rad_s2 - exact.accel_rad_s2).max() < 5e-6


def test_a_start_at_which_the_side_of_a_strip_is_a_tie_is_not_tracked():
    scenario = overhead([900], 3.0, {"maneuver": "tracking"})
    time_s, targets = np.array([900.0]), scenario.targets
    _, across, _ = orbit_frame(*scenario.orbit.state(time_s))
    across = turn_about_pole(across, -gmst_rad(scenario.start, time_s))
    lat_deg, lon_deg = place_deg(vertical(targets.lat_deg, targets.lon_deg) + 0.01 * across)
    scenario = with_columns(scenario, end_lat_deg=lat_deg, end_lon_deg=lon_deg)
    planner = loaded(problem_of(scenario))

    def y_at(start_ms):
        planner.pin_views(0, [start_ms])
        return (
            guidance_of(planner, [start_ms + 5000]).attitude[0]
            if len(planner.read_plan())
            else None
        )

    low_ms, high_ms = 865_000, 925_000
    first = y_at(low_ms)
    assert norm(vector_between(first, y_at(high_ms))) > 2
    while (middle := y_at((low_ms + high_ms) // 2)) is not None:
        assert high_ms - low_ms > 1
        if norm(vector_between(first, middle)) < 2:
            low_ms = (low_ms + high_ms) // 2
        else:
            high_ms = (low_ms + high_ms) // 2
    for start_ms in (low_ms, high_ms):
        planner.pin_views(0, [start_ms])
        assert verdict_of(scenario, planner).violations == ()


@pytest.mark.parametrize("share", [0.2, 0.5, 0.8])
def test_the_true_pointing_along_the_longest_strip_counts_as_planned(share):
    scenario = as_strips(overhead([900], 2.0, {"max_off_nadir_deg": 60.0}, duration_s=80), 5.3, 0)
    problem = problem_of(scenario)
    planner = loaded(problem)
    planner.pin_views(0, [880_000], True)
    now_s = np.array(880 + 80 * share)
    sight = View.of_observations(scenario, np.array(0), np.array(880.0), now_s, True).line_of_sight
    aside = sight + 0.02 * np.cross(sight, [0, 0, 1]) / norm(np.cross(sight, [0, 0, 1]))
    assert np.degrees(angle_rad(sight, aside)) > 1
    state = replace(problem.state, now_ms=int(now_s * 1000), pointing_tolerance_udeg=200_000)
    for pointing, status in ((sight, "SLP_OK"), (aside, "SLP_E_COMMITTED")):
        planner.replan(replace(state, pointing=core_pointing(pointing)))
        assert planner.read_report().plan_status == status
