"""Order books over one pass, and planners that hold them."""

from dataclasses import replace

import numpy as np

import flight
from ground_sim.astro.geometry import sub_satellite_point
from ground_sim.plan import Plan
from ground_sim.problem.build import (
    build_problem,
    core_model,
    core_state,
    core_targets,
    score_scale,
    to_observations,
)
from ground_sim.problem.onboard import core_site, guidance_table
from ground_sim.problem.orders import core_forecasts, core_terms
from ground_sim.scenario import Objective
from ground_sim.verify import verify_plan
from ground_sim.windows import find_windows
from tests.ground_sim.builders import (
    circular,
    make_scenario,
    make_targets,
    under_track,
    with_clouds,
    with_columns,
)

KINDS = ("limits", "quality", "clouds", "strips", "stereo")
SEARCH = flight.Search(budget=30_000)


def book(seed, count=10, kinds=KINDS, orbit=None, *, spread_deg=2.5, **satellite):
    """Targets near 400 s of the track, of which about half have each of these kinds."""
    chance = np.random.default_rng(seed)
    orbit = orbit or circular(
        600.0, chance.uniform(20, 100), arg_latitude_deg=chance.uniform(0, 90)
    )
    scenario = make_scenario(None, orbit, 1200.0, **{"max_off_nadir_deg": 40.0} | satellite)
    lat_deg, lon_deg = sub_satellite_point(scenario, chance.uniform(300, 700, count))
    lat_deg = np.clip(lat_deg + chance.uniform(-spread_deg, spread_deg, count), -88, 88)
    lon_deg += chance.uniform(-spread_deg, spread_deg, count)

    def some(kind, cells, fill):
        return np.where((chance.random(count) < 0.5) & (kind in kinds), cells, fill)

    length_deg = some("strips", chance.uniform(0.05, 0.8, count), np.nan)
    heading_rad = chance.uniform(0, 2 * np.pi, count)
    least_deg = chance.uniform(0, 22, count)
    targets = make_targets(
        lat_deg,
        lon_deg,
        value=chance.integers(10, 100, count),
        duration_s=chance.integers(6000, 14_000, count) / 1000,
        height_m=chance.integers(0, 3000, count),
        end_lat_deg=lat_deg + length_deg * np.cos(heading_rad),
        end_lon_deg=lon_deg + length_deg * np.sin(heading_rad),
        views=some("stereo", chance.integers(2, 4, count), 1),
        min_convergence_deg=least_deg,
        max_convergence_deg=least_deg + chance.uniform(8, 25, count),
        min_off_nadir_deg=some("limits", chance.uniform(2, 20, count), 0),
        max_off_nadir_deg=some("limits", chance.uniform(28, 45, count), 180),
        min_elevation_deg=some("limits", chance.uniform(40, 55, count), -90),
        max_elevation_deg=some("limits", chance.uniform(72, 89, count), 90),
        max_cloud=some("clouds", 0.5, 1),
    )
    weight = chance.uniform(0.3, 1) if "quality" in kinds else 0.0
    objective = Objective(energy_weight=0.1, quality_weight=weight)
    scenario = replace(scenario, targets=targets, objective=objective)
    covers = {time_s: round(chance.uniform(0, 0.7), 3) for time_s in range(0, 1300, 50)}
    return with_clouds(scenario, covers) if "clouds" in kinds else scenario


def overhead(times_s, east_deg=0.5, satellite=None, **columns):
    """Targets beside the track at these times, each in view for about 150 s."""
    scenario = make_scenario(**{"max_off_nadir_deg": 40.0} | (satellite or {}))
    return with_columns(under_track(scenario, times_s, east_deg), **columns)


def problem_of(scenario):
    return build_problem(scenario, find_windows(scenario)).problem


def loaded(problem, search=None, **room):
    capacity = replace(flight.capacity_for(problem, search), **{"blackouts": 8} | room)
    planner = flight.Planner(capacity, problem.model, problem.state)
    flight.load(planner, problem)
    return planner


def table_of(scenario):
    return guidance_table(scenario, 0, round(scenario.duration_s * 1000))


def sighted(scenario, table=None, **room):
    """A started planner that has every order by its site, and the whole forecast."""
    rows, table = np.arange(len(scenario.targets)), table or table_of(scenario)
    scale, state = score_scale(scenario), core_state(scenario)
    forecasts = core_forecasts(scenario, rows, rows * 0, rows * 0 + state.end_ms)
    capacity = flight.Capacity(
        targets=int(scenario.targets.views.sum()),
        windows=16 * len(rows),
        track_pieces=200 * len(rows),
        blackouts=8,
        orbit_points=len(table[1]),
        outcomes=32,
        orders=1,
        forecast_steps=max(map(len, forecasts.values()), default=0),
    )
    planner = flight.Planner(replace(capacity, **room), core_model(scenario, scale), state)
    planner.set_ephemeris(*table)
    for row, value, duration_ms in core_targets(scenario, rows, scale).tolist():
        planner.add_order(row, value, duration_ms, core_terms(scenario, row))
        planner.add_site(row, core_site(scenario, row))
    for row, steps in forecasts.items():
        planner.set_forecast(row, steps)
    planner.start(SEARCH)
    return planner


def finished(planner, search=None):
    if search:
        planner.start(search)
    while not planner.step(1_000_000):
        pass
    planner.check()
    return planner


def verdict_of(scenario, planner):
    score = planner.read_report().score / score_scale(scenario)
    observations = to_observations(scenario, planner.read_plan())
    return verify_plan(scenario, Plan(score=score, observations=observations))


def starts_of(planner, target):
    plan = planner.read_plan()
    return plan["start_ms"][plan["id"] == target].tolist()
