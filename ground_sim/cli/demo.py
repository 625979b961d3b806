"""`slewplan demo`."""

from __future__ import annotations

import argparse

from ground_sim.cli.console import progress_bar, say
from ground_sim.cli.options import add_output
from ground_sim.cli.summary import say_summary
from ground_sim.errors import InputError
from ground_sim.examples import DEMO_SCENARIO, EXAMPLES, example_path
from ground_sim.inputs import load_scenario
from ground_sim.outputs.plan_file import write_plan
from ground_sim.outputs.report import write_report
from ground_sim.planning.single import plan_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output(parser, "slewplan-demo", metavar="DIR")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "example",
        nargs="?",
        choices=EXAMPLES,
        help="plan one of the paper's scenarios in place of the order book",
    )
    instead.add_argument("--fleet", action="store_true", help="plan a fleet of three instead")


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.output
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        problem = f"cannot be made a folder ({error.strerror})"
        raise InputError(f"{folder}: {problem}; choose another with -o") from error
    if arguments.fleet:
        from ground_sim.cli.fleet.demo import demo_fleet

        return demo_fleet(folder)
    scenario = load_scenario(
        example_path(arguments.example) if arguments.example else DEMO_SCENARIO
    )
    with progress_bar() as show:
        plan = plan_scenario(scenario, progress=show)
    write_plan(plan, folder / "plan.json")
    write_report(scenario, plan, folder / "report.html")
    say_summary(scenario, plan)
    say(f"Wrote {folder / 'plan.json'}", f"Wrote {folder / 'report.html'}: open it in a browser")
    say(f"The scenario is {scenario.path}")
    return 0
