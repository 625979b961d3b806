"""A planner that finds a scenario's windows itself."""

from dataclasses import replace

import numpy as np

import flight
from ground_sim.problem.build import core_model, core_state, core_targets
from ground_sim.problem.onboard import core_site, ephemeris_table
from tests.ground_sim.builders import make_scenario, under_track

SCALE = 1000


def small_scenario(**satellite):
    """Three targets that the first orbit passes."""
    scenario = make_scenario(**{"max_off_nadir_deg": 45.0} | satellite)
    return under_track(scenario, [900, 960, 3000], east_deg=1.0)


def whole_table(scenario):
    return ephemeris_table(scenario, 0, round(scenario.duration_s * 1000))


def add(planner, scenario, target, id=None):
    _, value, duration_ms = core_targets(scenario, np.array([target]), SCALE).tolist()[0]
    id = target if id is None else id
    planner.add_target(id, value, duration_ms)
    planner.add_site(id, core_site(scenario, target))


def empty_planner(scenario, skip_step_checks=False, **capacity):
    count = len(scenario.targets)
    room = {"targets": count, "windows": 20 * count, "track_pieces": 120 * count}
    room["orbit_points"] = len(whole_table(scenario)[1])
    model = replace(core_model(scenario, SCALE), skip_step_checks=skip_step_checks)
    planner = flight.Planner(flight.Capacity(**room | capacity), model, core_state(scenario))
    planner.start(flight.Search(budget=3000))
    return planner


def loaded_planner(scenario, table=None, **options):
    planner = empty_planner(scenario, **options)
    planner.set_ephemeris(*table or whole_table(scenario))
    for target in range(len(scenario.targets)):
        add(planner, scenario, target)
    return planner


def finish(planner, work=1_000_000):
    while not planner.step(work):
        pass
    planner.check()
    return planner


def windows_of(planner, target):
    return planner.read_windows(target).tolist()
