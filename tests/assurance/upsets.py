"""Single-bit flips in a planner, and in a flight: python -m tests.assurance.upsets [--flips N]"""

import argparse
import subprocess
import sys
from dataclasses import replace

import numpy as np

import flight
from tests.assurance.building import BUILD, HARNESS, build, core_sources
from tests.assurance.missions import make_mission
from tests.assurance.scripts import flight_script_of, script_of
from tests.csrc.executive.wheels import most_accel_nrad_s2

OUTCOMES = ("harmless", "another valid plan", "detected", "wrong plan", "crashed", "hung")
FLIGHT_OUTCOMES = ("same", "other, safe", "no planner", "no guidance", "unsafe", "crashed", "hung")
BLOCKS = ("executive", "workspace", "mailbox", "journal", "slots")
CONTROLS = {"control: resealed": "unsafe", "control: two bits": "no guidance"}
HANG_US = 500_000  # of processor time; a whole mission takes about 20 ms at most
FLIGHT_HANG_US = 3_000_000
SCRIPT = BUILD / "upsets.script"


def missions():
    """Each of the five algorithms, and with `auto` each optional part."""
    for number, algorithm in enumerate(flight.ALGORITHMS):
        yield make_mission(number, 3, 4000, algorithm, "sighted")
        yield make_mission(number, 30, 4000, algorithm)
    for number in range(5, 13):
        yield make_mission(number, 8 * number - 20, 40_000)
    for number in range(4):
        yield make_mission(number, 10, 20_000, flight.ALGORITHMS[number // 2], "tracking")
        yield make_mission(number, 8, 20_000, flight.ALGORITHMS[number % 3 == 1], "orders")
    for number in range(13, 15):
        yield make_mission(number, 100, 10_000, "tssaga")
    for number in range(4):
        yield make_mission(number, 5, 60_000, kind="whole")
        yield make_mission(number, 8, 40_000, kind="fixed" if number < 2 else "steered")


def build_campaign(name):
    """As it flies: optimised, with no assert and no sanitizer."""
    harness = [HARNESS / f"{each}.c" for each in (name, "striking", "script", "flying")]
    return build(name, "cc", harness + core_sources(), lambda source: ["-O2"])


def strike(program, runs, flips, outcomes):
    """How many flips had each outcome. A run is a script, and the program's last arguments."""
    counts = np.zeros(len(outcomes), int)
    for number, (script, *arguments) in enumerate(runs):
        SCRIPT.write_bytes(script)
        share = len(range(number, flips, len(runs)))
        words = [program, SCRIPT, *map(str, (share, number + 1, *arguments))]
        counts += [int(count) for count in subprocess.check_output(words).split()]
    return dict(zip(outcomes, counts.tolist(), strict=True))


def print_table(heading, rows, outcomes):
    print(f"| {heading} | flips |", " | ".join(outcomes), "|\n|---|" + "--:|" * (len(outcomes) + 1))
    for name, counts in rows.items():
        print(
            f"| {name} |", *(f"{count:,} |" for count in (sum(counts.values()), *counts.values()))
        )
    print(flush=True)


def unchecked(mission):
    model = replace(mission.problem.model, skip_step_checks=True)
    return replace(mission, problem=replace(mission.problem, model=model))


def strike_planners(flips):
    program, flown = build_campaign("upsets"), list(missions())
    scripts = list(map(script_of, flown))
    runs = {
        "default": [(script, 0, HANG_US) for script in scripts],
        "`skip_step_checks`": [(script_of(unchecked(each)), 0, HANG_US) for each in flown],
        "control": [(script, 1, HANG_US) for script in scripts],
    }
    # A flip that is not detected runs the whole mission, and costs ten times as much.
    rows = {
        name: strike(program, each, flips if name == "default" else flips // 5, OUTCOMES)
        for name, each in runs.items()
    }
    print_table("checks", rows, OUTCOMES)
    if any(rows["default"][outcome] for outcome in OUTCOMES[3:]):
        sys.exit("an upset got past the checks")
    if not (rows["control"]["crashed"] and rows["control"]["wrong plan"]):
        sys.exit("the control did not go wrong, so these flips prove nothing")
    slow = [(script_of(make_mission(1, 30, 1_000_000)), 1, 1000)]
    if not strike(program, slow, 10, OUTCOMES)["hung"]:
        sys.exit("a run far past its time limit was not seen as hung")


def strike_flights(flips):
    program, rows = build_campaign("flight_upsets"), {}
    flown = [make_mission(number, 6, 60_000, kind="whole") for number in range(4)]
    flights = [(flight_script_of(each, 4000, 4000), each.problem.model) for each in flown]
    for target, name in enumerate([*BLOCKS, *CONTROLS]):
        runs = [
            (script, target, FLIGHT_HANG_US, model.max_rate_nrad_s, most_accel_nrad_s2(model))
            for script, model in flights
        ]
        rows[name] = strike(program, runs, flips, FLIGHT_OUTCOMES)
    print_table("struck", rows, FLIGHT_OUTCOMES)
    if any(rows[block][outcome] for block in BLOCKS for outcome in FLIGHT_OUTCOMES[2:]):
        sys.exit("an upset cost a flight its planner or its safe guidance")
    if not all(rows[control][outcome] for control, outcome in CONTROLS.items()):
        sys.exit("a control did not go wrong, so these flips prove nothing")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flips", type=int, default=100_000, help="of a planner, with its checks")
    parser.add_argument(
        "--flight-flips", type=int, help="for each row of the flight; by default a hundredth"
    )
    given = parser.parse_args()
    if given.flips:
        strike_planners(given.flips)
    strike_flights(given.flight_flips or given.flips // 100)


if __name__ == "__main__":
    main()
