"""What a command works on: a scenario, a whole fleet, or the satellite that `--satellite` picks.

A command for one satellite calls `one_share` or `one_with_plan` on what `load_subject` gives.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TypeGuard

from ground_sim.cli.console import complain, progress_bar
from ground_sim.cli.options import worker_options
from ground_sim.cli.typed import find_name
from ground_sim.errors import InputError
from ground_sim.fleet import Fleet, FleetPlan
from ground_sim.inputs.fleet_file import load_scenario_or_fleet
from ground_sim.inputs.formats.text import listing, plain, quote, suggestion
from ground_sim.inputs.limits import MAX_DAYS
from ground_sim.outputs.fleet.plan_file import read_either_plan, read_fleet_plan
from ground_sim.outputs.plan_file import read_plan
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario


def load_subject(
    arguments: argparse.Namespace, default: Path | None = None, max_days: float = MAX_DAYS
) -> Scenario | Fleet:
    """The file `arguments.scenario`, or else `default`. A wrong `--satellite` is refused here."""
    path: Path = default if arguments.scenario is None and default else arguments.scenario
    subject = load_scenario_or_fleet(path, max_days=max_days)
    if arguments.satellite is not None:
        one_satellite(subject, arguments)
    if getattr(arguments, "share", None) and not (
        isinstance(subject, Fleet) and arguments.satellite is not None
    ):
        raise InputError("--share is for one satellite of a fleet; give a fleet and --satellite")
    return subject


def is_whole_fleet(subject: Scenario | Fleet, arguments: argparse.Namespace) -> TypeGuard[Fleet]:
    return isinstance(subject, Fleet) and arguments.satellite is None


def one_satellite(subject: Scenario | Fleet, arguments: argparse.Namespace) -> Scenario:
    """The chosen satellite's scenario, with every order that it may take."""
    satellites = subject.satellites if isinstance(subject, Fleet) else (subject,)
    names, wanted = [each.name for each in satellites], arguments.satellite
    if wanted is None:
        if len(satellites) == 1:
            return satellites[0]
        raise InputError(
            f"{subject.source}: this is a fleet, and the command is for one satellite; "
            f"choose from {listing(names)} with --satellite"
        )
    if (index := find_name(wanted, names)) is not None:
        return satellites[index]
    alike = [
        each for each in satellites if plain(wanted) in map(plain, (each.name, each.orbit.name))
    ]
    if len(alike) == 1 and plain(wanted):
        return alike[0]
    remedy = suggestion(wanted, names) or f"; choose from {listing(names)}"
    raise InputError(f"--satellite: {subject.source} has no satellite {quote(wanted)}{remedy}")


def one_share(subject: Scenario | Fleet, arguments: argparse.Namespace) -> Scenario:
    """The chosen satellite's scenario, with only the orders that are its to do."""
    scenario = one_satellite(subject, arguments)
    if not isinstance(subject, Fleet) or len(subject.satellites) == 1:
        return scenario
    if path := getattr(arguments, "share", None):
        return subject.share(_of_fleet(subject, read_fleet_plan(path), path), scenario.name)
    from ground_sim.planning.fleet import plan_fleet

    complain("planning the fleet to find the satellite's share; --share takes it from a plan")
    with progress_bar() as show:
        plan = plan_fleet(subject, **worker_options(arguments), progress=show)
    if plan.run and plan.run.interrupted:
        raise KeyboardInterrupt
    return subject.share(plan, scenario.name)


def one_with_plan(
    subject: Scenario | Fleet, arguments: argparse.Namespace
) -> tuple[Scenario, Plan]:
    """The chosen satellite's scenario, without what the others do, and its `arguments.plan`."""
    scenario = one_satellite(subject, arguments)
    if not isinstance(subject, Fleet):
        return scenario, read_plan(arguments.plan)
    plan = read_either_plan(arguments.plan)
    if isinstance(plan, Plan):
        return scenario, plan
    share = subject.share(_of_fleet(subject, plan, arguments.plan), scenario.name, spare=True)
    return share, plan.of(scenario.name)


def fleet_plan(fleet: Fleet, arguments: argparse.Namespace) -> FleetPlan:
    """`arguments.plan`, unless it names a satellite that the fleet lacks."""
    return _of_fleet(fleet, read_fleet_plan(arguments.plan), arguments.plan)


def _of_fleet(fleet: Fleet, plan: FleetPlan, path: Path) -> FleetPlan:
    if strangers := [name for name in plan.satellites if name not in fleet.names]:
        raise InputError(
            f"{path}: {fleet.source} has no satellite {listing(strangers)}; give that fleet's plan"
        )
    return plan
