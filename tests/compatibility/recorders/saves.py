"""Planners that are saved in the middle of their work."""

from dataclasses import replace

import numpy as np

import flight
import ground_sim
from ground_sim.problem import build_problem
from ground_sim.problem.downlinks import FIRST_STATION_ID
from ground_sim.problem.onboard import core_site
from tests.compatibility.pictures import (
    SEED,
    TO_THE_END,
    delivery_picture,
    later_picture,
    picture,
)

PAPER = flight.Search(algorithm="tssaga", seed=SEED, genetic=flight.Genetic(population=12))
AUTO = flight.Search(seed=SEED, budget=60_000)
FIRST_BUDGET = 600_000
URGENT_TARGET = 5
NEW_TARGET = 100
ROOM = {
    "targets": 30,
    "windows": 40,
    "track_pieces": 200,
    "blackouts": 2,
    "outcomes": 16,
    "forecast_steps": 2,
    "genes": 30,
    "cloud_reports": 1,
}


def posed(path, search=AUTO):
    """A scenario, its problem, and a capacity with room for edits."""
    scenario = ground_sim.load_scenario(path)
    problem = build_problem(scenario, ground_sim.find_windows(scenario)).problem
    problem = replace(problem, model=replace(problem.model, verdict_ms=3_600_000))
    if search.algorithm != "auto":  # which alone plans deliveries and musts
        orders, deadlines = replace(problem.orders, musts=()), problem.deadlines[:0]
        problem = replace(problem, orders=orders, downlinks=None, deadlines=deadlines, files=())
    files = 16 if problem.downlinks else 0
    return scenario, problem, replace(flight.capacity_for(problem, search), **ROOM, files=files)


def planned(problem, capacity, search=AUTO):
    planner = flight.Planner(capacity, problem.model, problem.state)
    flight.load(planner, problem)
    planner.start(replace(search, budget=FIRST_BUDGET) if search.budget else search)
    planner.step(TO_THE_END)
    return planner


def edit_orders(planner, scenario, problem):
    """Leaves an observation done, one committed and one pinned."""
    rows = planner.read_plan().tolist()
    first, second, *_, other, last = (r for r in rows if scenario.targets.views[r[2]] == 1)
    planner.pin_views(last[2], [last[0]], bool(last[-1] & flight.TargetFlag.REVERSED))
    planner.set_value(second[2], 1000)
    planner.replan(replace(problem.state, now_ms=second[0], pointing=(0, 0, 0), commit_ms=9000))
    planner.retry(first[2], second[0])
    planner.set_musts([first[2]], False)
    planner.cancel_target(other[2])
    planner.add_blackout(last[1] + 600_000, last[1] + 700_000)
    terms = flight.OrderTerms(views=2, decay_ppm=200_000)
    planner.add_order(NEW_TARGET, int(problem.targets["value"].max()), 5000, terms)
    planner.set_forecast(NEW_TARGET, np.array([(second[0], 250_000)], flight.CLOUD_STEP))
    planner.add_site(NEW_TARGET, core_site(scenario, other[2]))


def edit_spacecraft(planner, problem):
    """Uses every edit that came with format version 3, as far as the problem allows."""
    if problem.model.wheels.each:
        planner.set_model(replace(problem.model, max_observations=30))
        planner.fail_wheel(1)
        planner.set_panels([replace(each, peak_flow=90_000) for each in problem.panels])
    if links := problem.downlinks:
        planner.set_antenna(replace(links.antenna, power_flow=60_000))
        planner.lose_contact(FIRST_STATION_ID + 1, 1_380_000, 1_400_000)
        planner.set_file(flight.File(id=200, start_ms=-5000, bits=10**9, deadline_ms=2_000_000))
        planner.set_deadline(URGENT_TARGET, within_ms=1_000_000)
        planner.set_musts([URGENT_TARGET])
    planner.set_unknown_cover(100_000)
    corner = {"south_udeg": 20_000_000, "west_udeg": 10_000_000}
    cell = {"cell_lat_udeg": 10_000_000, "cell_lon_udeg": 10_000_000}
    report = flight.CloudReport(time_ms=0, hold_ms=1_200_000, **corner, **cell)
    planner.report_cloud(report, [[20, 0], [5, flight.CLOUD_UNSEEN]])


def record(folder):
    expected = {}
    for name, source, search, work in [
        ("finding", "scenario", PAPER, 0),
        ("tssaga", "scenario", PAPER, 900),
        ("auto", "scenario", AUTO, 20_000),
        ("auto_steered", "follower", AUTO, 20_000),
    ]:
        scenario, problem, capacity = posed(folder / f"{source}.toml", search)
        planner = planned(problem, capacity, search)
        edit_spacecraft(planner, problem)
        planner.step(TO_THE_END)
        edit_orders(planner, scenario, problem)
        planner.start(search)
        planner.step(150)  # finding windows comes first, and does not count as work
        while planner.read_report().work < work:
            assert not planner.step(150)
        (folder / f"{name}.save").write_bytes(planner.save())
        expected[name] = {
            "saved": picture(planner),
            "later": later_picture(planner),
            "delivery": delivery_picture(planner),
        }
        planner.step(TO_THE_END)
        expected[name]["ended"] = picture(planner)
    return expected
