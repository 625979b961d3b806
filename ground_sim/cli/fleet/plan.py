"""`slewplan plan` for a whole fleet."""

from __future__ import annotations

import argparse

from ground_sim.cli.console import count, progress_bar, say
from ground_sim.cli.options import search_options, worker_options
from ground_sim.cli.summary import describe_fleet, describe_score, say_outcome
from ground_sim.errors import InputError
from ground_sim.fleet import Fleet, FleetPlan
from ground_sim.outputs.export import can_export
from ground_sim.outputs.files import check_output
from ground_sim.outputs.fleet.export import check_fleet_format, export_fleet_plan
from ground_sim.outputs.fleet.plan_file import write_fleet_plan

_MOST_LISTED = 30


def plan_whole_fleet(fleet: Fleet, arguments: argparse.Namespace) -> int:
    from ground_sim.planning.fleet import plan_fleet

    if arguments.check_reference:
        raise InputError("--check-reference is for one satellite; choose it with --satellite")
    check_output(arguments.output, *fleet.files)
    if can_export(arguments.output):
        check_fleet_format(arguments.output)
    with progress_bar() as show:
        options = search_options(arguments) | worker_options(arguments)
        plan = plan_fleet(fleet, **options, progress=show)
    if can_export(arguments.output):
        export_fleet_plan(fleet, plan, arguments.output)
    else:
        write_fleet_plan(plan, arguments.output)
    say_fleet_summary(fleet, plan)
    say(f"Wrote {arguments.output}")
    return 0


def say_fleet_summary(fleet: Fleet, plan: FleetPlan) -> None:
    worth = fleet.values.sum()
    share = f", {plan.score / worth:.2%} of the worth of all orders" if worth else ""
    planned = count(plan.observation_count, "observation")
    say(describe_fleet(fleet), f"Planned {planned}, score {describe_score(plan.score)}{share}")
    if len(fleet.names) <= _MOST_LISTED:
        width = max(map(len, fleet.names))
        for name, own in plan.satellites.items():
            observations = count(len(own.observations), "observation")
            say(f"  {name:{width}}  {observations:>18}, score {describe_score(own.score)}")
    say_outcome(plan)
