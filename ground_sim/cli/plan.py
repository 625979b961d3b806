"""`slewplan plan`."""

from __future__ import annotations

import argparse

from ground_sim.cli.console import progress_bar, say
from ground_sim.cli.options import add_output, add_scenario, add_search_options, search_options
from ground_sim.cli.summary import say_summary
from ground_sim.export import can_export, export_plan
from ground_sim.files import check_output
from ground_sim.inputs import load_scenario
from ground_sim.plan_file import write_plan
from ground_sim.planning import plan_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_output(parser, "plan.json")
    add_search_options(parser)
    parser.epilog = "An output that ends in .csv, .geojson or .aem is written in that format."


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, arguments.scenario)
    scenario = load_scenario(arguments.scenario)
    with progress_bar() as show:
        plan = plan_scenario(scenario, **search_options(arguments), progress=show)
    if can_export(arguments.output):
        export_plan(scenario, plan, arguments.output)
    else:
        write_plan(plan, arguments.output)
    say_summary(scenario, plan)
    say(f"Wrote {arguments.output}")
    return 0
