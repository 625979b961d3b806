"""`slewplan plan`."""

from __future__ import annotations

import argparse
from collections.abc import Callable

import flight
from ground_sim.cli.console import progress_bar, say
from ground_sim.cli.fleet.plan import plan_whole_fleet
from ground_sim.cli.options import (
    add_output,
    add_scenario,
    add_search_options,
    add_share,
    add_worker_options,
    search_options,
)
from ground_sim.cli.subject import is_whole_fleet, load_subject, one_share
from ground_sim.cli.summary import say_summary
from ground_sim.errors import InputError
from ground_sim.fleet import Fleet
from ground_sim.outputs.export import can_export, export_plan
from ground_sim.outputs.files import check_output
from ground_sim.outputs.plan_file import write_plan
from ground_sim.plan import Plan
from ground_sim.planning.single import ShowProgress, Solver, plan_scenario
from ground_sim.reference import check_against_core
from ground_sim.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_output(parser, "plan.json")
    add_share(parser)
    add_search_options(parser)
    add_worker_options(parser)
    parser.add_argument(
        "--check-reference",
        action="store_true",
        help="compare the core with the Python reference, and name the first difference",
    )
    parser.epilog = "An output that ends in .csv, .geojson or .aem is written in that format."


def run(arguments: argparse.Namespace) -> int:
    subject = load_subject(arguments)
    if is_whole_fleet(subject, arguments):
        return plan_whole_fleet(subject, arguments)
    if arguments.scheduler and not isinstance(subject, Fleet):
        raise InputError("--scheduler: one satellite is planned on this machine; leave it out")
    check_output(arguments.output, *subject.files, arguments.share)
    scenario = one_share(subject, arguments)
    with progress_bar() as show:
        solver = _checking_solver(show) if arguments.check_reference else None
        plan = plan_scenario(scenario, **search_options(arguments), progress=show, solver=solver)
    deliver(scenario, plan, arguments)
    return 0


def deliver(scenario: Scenario, plan: Plan, arguments: argparse.Namespace, *notes: str) -> None:
    """Write the plan, and print its summary and `notes`."""
    if can_export(arguments.output):
        export_plan(scenario, plan, arguments.output)
    else:
        write_plan(plan, arguments.output)
    say_summary(scenario, plan)
    if arguments.check_reference:
        say("The core matches the reference bit for bit.")
    say(*notes, f"Wrote {arguments.output}")


def _checking_solver(show: ShowProgress) -> Solver:
    def solve(
        problem: flight.Problem,
        search: flight.Search,
        *,
        progress: Callable[[flight.Report], None] | None,
    ) -> flight.Solution:
        solution = flight.solve(problem, search, progress=progress)
        check_against_core(problem, search, solution, lambda share: show("Comparing", share))
        return solution

    return solve
