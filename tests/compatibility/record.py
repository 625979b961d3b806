"""Records a new format version, once: python -m tests.compatibility.record FOLDER

The folder holds `scenario.toml`. The files of an earlier version are never made again.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

from ground_sim.onboard import core_site, ephemeris_table

import flight
import ground_sim
from ground_sim.problem import build_problem
from ground_sim.sil import Processor, RemotePlanner
from tests.assurance.scripts import RecordingHost

SEED = 0x5EED5EED  # easy to find in a save
PAPER = flight.Search(algorithm="tssaga", seed=SEED, genetic=flight.Genetic(population=12))
AUTO = flight.Search(seed=SEED, budget=60_000)
TO_THE_END = 2**32 - 1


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


def fly_into_the_day(planner, scenario, problem):
    """Uses every edit, and leaves an observation done, one committed and one pinned."""
    flight.load(planner, problem)
    planner.start(PAPER)
    planner.step(TO_THE_END)
    first, second, *_, other, last = planner.read_plan().tolist()
    planner.pin(other[2], other[0])
    planner.unpin(other[2])
    planner.pin(last[2], last[0])
    planner.mark_failed(second[2])
    planner.set_value(second[2], 1000)
    planner.replan(replace(problem.state, now_ms=second[0], pointing=(0, 0, 0), commit_ms=9000))
    planner.cancel_target(other[2])
    planner.set_ephemeris(*ephemeris_table(scenario, first[1], problem.state.end_ms))
    planner.add_target(100, int(problem.targets["value"].max()), 5000)
    planner.add_site(100, core_site(scenario, other[2]))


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
        expected[name] = {"saved": picture(planner)}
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
    planner.read_target(100)
    picture(planner)
    (folder / "uplink.bin").write_bytes(host.uplink)
    (folder / "downlink.bin").write_bytes(host.downlink)


def main(folder):
    if (folder / "expected.json").exists():
        sys.exit(f"{folder} has been recorded")
    scenario = ground_sim.load_scenario(folder / "scenario.toml")
    ground_sim.write_plan(ground_sim.plan_scenario(scenario), folder / "plan.json")
    problem = build_problem(scenario, ground_sim.find_windows(scenario)).problem
    room = {"targets": 20, "windows": 60, "track_pieces": 200, "orbit_points": 400}
    capacity = replace(flight.capacity_for(problem, PAPER), **room)
    expected = record_saves(folder, scenario, problem, capacity)
    record_capture(folder, scenario, problem, capacity)
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
