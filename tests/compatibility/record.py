"""Records a new format version, once: python -m tests.compatibility.record FOLDER

The folder holds `scenario.toml` and `fleet.toml`. An earlier version is never recorded again.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import flight
import ground_sim
from ground_sim.problem import build_problem
from ground_sim.problem.onboard import core_site
from ground_sim.sil import Processor, RemotePlanner
from tests.assurance.scripts import RecordingHost

SEED = 0x5EED5EED  # easy to find in a save
PAPER = flight.Search(algorithm="tssaga", seed=SEED, genetic=flight.Genetic(population=12))
AUTO = flight.Search(seed=SEED, budget=60_000)
TO_THE_END = 2**32 - 1
ROOM = {
    "targets": 30,
    "windows": 60,
    "track_pieces": 300,
    "blackouts": 2,
    "outcomes": 8,
    "forecast_steps": 2,
    "genes": 30,
}


def picture(planner):
    """What a planner shows of its problem and its plan."""
    report = planner.read_report()
    return {
        "plan": [list(row) for row in planner.read_plan().tolist()],
        "score": report.score,
        "targets": report.used.targets,
        "windows": report.used.windows,
        "refusals": report.refusals,
    }


def later_picture(planner):
    """What it has shown as well since format version 2."""
    starts_ms = planner.read_plan()["start_ms"].tolist()
    return {
        "outcomes": [list(row) for row in planner.read_outcomes().tolist()],
        "attitudes": [list(planner.read_guidance(ms).attitude_q30) for ms in starts_ms],
    }


def fly_into_the_day(planner, scenario, problem):
    """Uses every edit, and leaves an observation done, one committed and one pinned."""
    flight.load(planner, problem)
    planner.start(PAPER)
    planner.step(TO_THE_END)
    rows = planner.read_plan().tolist()
    first, second, *_, other, last = (r for r in rows if scenario.targets.views[r[2]] == 1)
    planner.pin(other[2], other[0])
    planner.unpin(other[2])
    planner.pin_views(last[2], [last[0]], bool(last[-1] & flight.TargetFlag.REVERSED))
    planner.mark_failed(second[2])
    planner.set_value(second[2], 1000)
    planner.set_values([other[2]], [2000])
    planner.replan(replace(problem.state, now_ms=second[0], pointing=(0, 0, 0), commit_ms=9000))
    planner.retry(first[2], second[0])
    planner.cancel_target(other[2])
    planner.add_blackout(last[1] + 600_000, last[1] + 900_000)
    planner.remove_blackout(last[1] + 600_000, last[1] + 700_000)
    planner.set_model(replace(problem.model, max_observations=30))
    planner.add_order(100, int(problem.targets["value"].max()), 5000, flight.OrderTerms(views=2))
    planner.add_site(100, core_site(scenario, other[2]))
    planner.set_forecast(100, np.array([(second[0], 250_000)], flight.CLOUD_STEP))


def record_saves(folder, scenario, problem, capacity):
    expected = {}
    for name, search, work in [("finding", PAPER, 0), ("tssaga", PAPER, 900), ("auto", AUTO, 9000)]:
        planner = flight.Planner(capacity, problem.model, problem.state)
        fly_into_the_day(planner, scenario, problem)
        planner.start(search)
        planner.step(150)  # finding windows comes first, and does not count as work
        while planner.read_report().work < work:
            assert not planner.step(150)
        (folder / f"{name}.save").write_bytes(planner.save())
        expected[name] = {"saved": picture(planner), "later": later_picture(planner)}
        planner.step(TO_THE_END)
        expected[name]["ended"] = picture(planner)
    return expected


def record_capture(folder, scenario, problem, capacity):
    """It runs TSSAGA, whose result the paper fixes; that of `auto` may improve."""
    host = RecordingHost()
    processor = Processor("host", host)
    planner = RemotePlanner(capacity, problem.model, problem.state, processor=processor)
    fly_into_the_day(planner, scenario, problem)
    for command in ("NOOP", "RESET_COUNTERS", "HOUSEKEEPING", "CHECK", "ABORT", "RECOVER"):
        processor.command(command)
    planner = RemotePlanner.restore((folder / "finding.save").read_bytes(), processor=processor)
    planner.step(TO_THE_END)
    planner.read_windows(100)
    planner.read_order_windows(100)
    planner.read_target(100)
    planner.read_revisions()
    picture(planner)
    later_picture(planner)
    (folder / "uplink.bin").write_bytes(host.uplink)
    (folder / "downlink.bin").write_bytes(host.downlink)


def main(folder):
    if (folder / "expected.json").exists():
        sys.exit(f"{folder} has been recorded")
    scenario = ground_sim.load_scenario(folder / "scenario.toml")
    ground_sim.write_plan(ground_sim.plan_scenario(scenario), folder / "plan.json")
    problem = build_problem(scenario, ground_sim.find_windows(scenario)).problem
    problem = replace(problem, model=replace(problem.model, verdict_ms=3_600_000))
    capacity = replace(flight.capacity_for(problem, PAPER), **ROOM)
    fleet_plan = ground_sim.plan_fleet(ground_sim.load_fleet(folder / "fleet.toml"))
    ground_sim.write_fleet_plan(fleet_plan, folder / "fleet.json")
    expected = record_saves(folder, scenario, problem, capacity)
    record_capture(folder, scenario, problem, capacity)
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
