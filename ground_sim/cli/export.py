"""`slewplan export`."""

from __future__ import annotations

import argparse
from dataclasses import replace

from ground_sim.cli.console import complain, say
from ground_sim.cli.fleet.export import export_from_fleet, needs_fleet
from ground_sim.cli.options import add_output, add_plan, add_scenario
from ground_sim.cli.subject import load_subject, one_with_plan
from ground_sim.errors import InputError, PlanError
from ground_sim.explain import explain_omissions
from ground_sim.fleet import Fleet
from ground_sim.outputs.export import FRAMES, export_plan
from ground_sim.outputs.files import check_output
from ground_sim.verify import attitude_warning, verify_plan
from ground_sim.windows import find_windows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_plan(parser)
    add_output(parser, "plan.csv")
    parser.add_argument(
        "--frame",
        type=str.lower,
        choices=FRAMES,
        default="teme",
        help="the inertial frame of an .aem file; GMAT needs eme2000 (default: teme)",
    )
    parser.epilog = "The suffix chooses the format: .csv, .geojson or .aem (CCSDS attitude)."


def run(arguments: argparse.Namespace) -> int:
    if arguments.frame != "teme" and arguments.output.suffix.lower() != ".aem":
        raise InputError(f"{arguments.output}: only an .aem file has a frame; leave out --frame")
    subject = load_subject(arguments)
    if isinstance(subject, Fleet) and needs_fleet(arguments):
        return export_from_fleet(subject, arguments)
    scenario, plan = one_with_plan(subject, arguments)
    check_output(arguments.output, *scenario.files, arguments.plan)
    if faults := verify_plan(scenario, plan).faults:
        raise PlanError(
            f"{arguments.plan}: cannot be flown, so nothing was written ({faults[0]}); "
            "`slewplan verify` lists every violation"
        )
    if arguments.output.suffix.lower() != ".aem":
        plan = replace(plan, left_out=explain_omissions(scenario, find_windows(scenario), plan))
    elif warning := attitude_warning(scenario, plan):
        complain(f"warning: {warning}")
    export_plan(scenario, plan, arguments.output, frame=arguments.frame)
    say(f"Wrote {arguments.output}")
    return 0
