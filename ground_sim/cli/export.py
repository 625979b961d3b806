"""`slewplan export`."""

from __future__ import annotations

import argparse
from dataclasses import replace

from ground_sim.cli.console import say
from ground_sim.cli.options import add_output, add_plan, add_scenario
from ground_sim.errors import PlanError
from ground_sim.explain import explain_omissions
from ground_sim.inputs import load_scenario
from ground_sim.outputs.export import export_plan
from ground_sim.outputs.files import check_output
from ground_sim.outputs.plan_file import read_plan
from ground_sim.verify import verify_plan
from ground_sim.windows import find_windows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_plan(parser)
    add_output(parser, "plan.csv")
    parser.epilog = "The suffix chooses the format: .csv, .geojson or .aem (CCSDS attitude)."


def run(arguments: argparse.Namespace) -> int:
    scenario, plan = load_scenario(arguments.scenario), read_plan(arguments.plan)
    check_output(arguments.output, *scenario.files, arguments.plan)
    if faults := verify_plan(scenario, plan).faults:
        raise PlanError(
            f"{arguments.plan}: cannot be flown, so nothing was written ({faults[0]}); "
            "`slewplan verify` lists every violation"
        )
    plan = replace(plan, left_out=explain_omissions(scenario, find_windows(scenario), plan))
    export_plan(scenario, plan, arguments.output)
    say(f"Wrote {arguments.output}")
    return 0
