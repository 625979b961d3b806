"""`slewplan demo --fleet`."""

from __future__ import annotations

from pathlib import Path

from ground_sim import examples
from ground_sim.cli.console import progress_bar, say
from ground_sim.cli.fleet.plan import say_fleet_summary
from ground_sim.inputs.fleet_file import load_fleet
from ground_sim.outputs.fleet.plan_file import write_fleet_plan
from ground_sim.outputs.fleet.report import write_fleet_report
from ground_sim.planning.fleet import plan_fleet

EXAMPLE_FLEET = Path(examples.__file__).with_name("fleet.toml")


def demo_fleet(folder: Path) -> int:
    fleet = load_fleet(EXAMPLE_FLEET)
    with progress_bar() as show:
        plan = plan_fleet(fleet, progress=show)
    write_fleet_plan(plan, folder / "plan.json")
    write_fleet_report(fleet, plan, folder / "report.html")
    say_fleet_summary(fleet, plan)
    say(f"Wrote {folder / 'plan.json'}", f"Wrote {folder / 'report.html'}: open it in a browser")
    say(f"The fleet is {fleet.path}")
    return 0
