"""Single-bit flips in the workspace: python -m tests.assurance.upsets [--flips N]"""

import argparse
import subprocess
import sys
from dataclasses import replace

import numpy as np

import flight
from tests.assurance.building import BUILD, HARNESS, build, core_sources
from tests.assurance.missions import make_mission
from tests.assurance.scripts import script_of

OUTCOMES = ("harmless", "another valid plan", "detected", "crashed", "hung", "wrong plan")
FAILURES = OUTCOMES[3:]
HANG_US = 500_000  # of processor time; a whole mission takes a few milliseconds


def missions():
    """Half with `auto`, and half with the paper's algorithms."""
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


def campaign(program, flown, flips, *, skip_step_checks=False, reseal=False, hang_us=HANG_US):
    """How many flips had each outcome."""
    counts = np.zeros(len(OUTCOMES), int)
    for number, mission in enumerate(flown):
        model = replace(mission.problem.model, skip_step_checks=skip_step_checks)
        problem, script = replace(mission.problem, model=model), BUILD / "upsets.script"
        script.write_bytes(script_of(replace(mission, problem=problem)))
        share = len(range(number, flips, len(flown)))
        words = [program, script, *map(str, (share, number + 1, int(reseal), hang_us))]
        counts += [int(count) for count in subprocess.check_output(words).split()]
    return dict(zip(OUTCOMES, counts.tolist(), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flips", type=int, default=100_000, help="for each row")
    flips = parser.parse_args().flips
    # Built as it flies: optimised, with no assert and no sanitizer.
    sources = [HARNESS / "upsets.c", HARNESS / "script.c", *core_sources()]
    program = build("upsets", "cc", sources, lambda source: ["-O2"])
    flown = list(missions())
    rows = {
        "default": campaign(program, flown, flips),
        "`skip_step_checks`": campaign(program, flown, flips, skip_step_checks=True),
        "control": campaign(program, flown, flips, reseal=True),
    }
    print("| checks | flips |", " | ".join(OUTCOMES), "|\n|---|" + "--:|" * (len(OUTCOMES) + 1))
    for name, counts in rows.items():
        print(
            f"| {name} |", *(f"{count:,} |" for count in (sum(counts.values()), *counts.values()))
        )
    if any(rows["default"][outcome] for outcome in FAILURES):
        sys.exit("an upset got past the checks")
    if not (rows["control"]["crashed"] and rows["control"]["wrong plan"]):
        sys.exit("the control did not go wrong, so these flips prove nothing")
    slow = [make_mission(1, 30, 1_000_000)]
    if not campaign(program, slow, 10, reseal=True, hang_us=1000)["hung"]:
        sys.exit("a run far past its time limit was not seen as hung")


if __name__ == "__main__":
    main()
