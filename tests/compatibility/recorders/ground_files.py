"""The files that the commands write."""

import csv
from contextlib import chdir

import ground_sim
from ground_sim.cli import main
from tests.compatibility.pictures import start_picture
from tests.compatibility.recorders.saves import FIRST_BUDGET

# A later release reads these.
KEPT = (
    f"plan scenario.toml --budget {FIRST_BUDGET} -o plan.json",
    f"plan fleet.toml --budget {2 * FIRST_BUDGET} --jobs 1 -o fleet.json",
    "export fleet.toml fleet.json --satellite leader -o share.toml",
    f"simulate scenario.toml --events events.toml --plan-budget {FIRST_BUDGET} -o flown.json",
)
# It writes these again, from the files above, for users' programs to read.
REWRITTEN = (
    "export scenario.toml plan.json -o plan.csv",
    "export scenario.toml plan.json --downlinks -o downlinks.csv",
    "quote scenario.toml plan.json --at 45,20 -o quotes.csv",
    "quote scenario.toml plan.json --at 45,20 -o quotes.json",
    "decode scenario.toml downlink.bin -o decoded.json",
    "decode scenario.toml downlink.bin --flown -o logged.json",
    "decode scenario.toml downlink.bin --segment segment.csv",
)
WITH_HISTORY = ("after-plan", "after-flight")


def run(folder, command):
    with chdir(folder):
        assert main(command.split()) == 0, command


def read_table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def record(folder):
    for command in (*KEPT, *REWRITTEN):
        run(folder, command)
    good, cloudy, *_ = (
        f"{row['target']},{row['start']}" for row in read_table(folder / "plan.csv")
    )
    (folder / "verdicts.csv").write_text(f"target,start,verdict\n{good},ok\n{cloudy},cloudy\n")
    return {
        name: start_picture(ground_sim.load_scenario(folder / f"{name}.toml"))
        for name in WITH_HISTORY
    }
