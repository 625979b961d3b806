"""Scenarios with tracking, and the core's guidance as doubles."""

from dataclasses import replace

import numpy as np

import flight
from ground_sim.attitude.pointing import Motion
from ground_sim.problem.build import build_problem
from ground_sim.problem.onboard import guidance_table
from ground_sim.scenario import Battery, Blackout
from ground_sim.windows import find_windows
from tests.ground_sim.strip import strip

BATTERY = Battery(capacity_wh=9, initial_wh=6, idle_w=5, imaging_w=90, slew_w=120, charge_w=20)


def scenario_with(count=10, seed=1, *, battery=None, blackouts=(), **satellite):
    """A pass toward dusk, in which the Sun is behind the satellite and low."""
    scenario = strip(count, seed=seed, **{"maneuver": "tracking", "settle_s": 1.0} | satellite)
    spans = tuple(Blackout(start_s=start_s, end_s=end_s) for start_s, end_s in blackouts)
    return replace(scenario, battery=battery, blackouts=spans)


def guided_problem(scenario):
    """The scaled problem, with guidance whatever its maneuver."""
    scaled = build_problem(scenario, find_windows(scenario))
    problem = scaled.problem
    if problem.ephemeris is None:
        ephemeris, points = guidance_table(scenario, 0, problem.state.end_ms)
        model = replace(problem.model, guidance=True)
        problem = replace(problem, model=model, ephemeris=ephemeris, orbit_points=points)
    return replace(scaled, problem=problem)


def loaded(problem, search=None):
    capacity = replace(flight.capacity_for(problem, search), blackouts=8)
    planner = flight.Planner(capacity, problem.model, problem.state)
    flight.load(planner, problem)
    return planner


def solved(problem, search=None):
    search = search or flight.Search(budget=40_000)
    planner = loaded(problem, search)
    planner.start(search)
    while not planner.step(1_000_000):
        pass
    return planner


def guidance_of(planner, times_ms):
    rows = [planner.read_guidance(int(time_ms)) for time_ms in times_ms]
    return Motion(
        np.array([row.attitude_q30 for row in rows]) / 2**30,
        np.array([row.rate_nrad_s for row in rows]) / 1e9,
        np.array([row.accel_nrad_s2 for row in rows]) / 1e9,
    )


def state_at(problem, now_ms, **members):
    """A state that says nothing of the body, unless `members` do."""
    return replace(problem.state, now_ms=int(now_ms), **{"pointing": (0, 0, 0)} | members)


def measured(attitude, rate_rad_s):
    return {
        "attitude_q30": tuple(np.rint(attitude * 2**30).astype(int).tolist()),
        "rate_nrad_s": tuple(np.rint(rate_rad_s * 1e9).astype(int).tolist()),
    }
