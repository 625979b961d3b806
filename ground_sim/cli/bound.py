"""`slewplan bound`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ground_sim.bound import EFFORTS, Bound, bound_fleet, bound_scenario
from ground_sim.cli.console import complain, count, progress_bar, say
from ground_sim.cli.options import add_scenario
from ground_sim.cli.subject import is_whole_fleet, load_subject, one_satellite, one_with_plan
from ground_sim.cli.summary import describe_fleet, describe_scenario, describe_score
from ground_sim.errors import InputError, PlanError
from ground_sim.fleet import Fleet
from ground_sim.outputs.bound_file import (
    describe_bound,
    describe_gap,
    path_beside,
    read_bounds,
    write_bound,
)
from ground_sim.outputs.files import check_output
from ground_sim.outputs.fleet.plan_file import read_fleet_plan
from ground_sim.scenario import Scenario
from ground_sim.verify import Verdict, verify_plan
from ground_sim.verify.fleet import verify_fleet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "plan", metavar="PLAN", type=Path, nargs="?", help="a plan to compare with the bound"
    )
    parser.add_argument(
        "--effort",
        metavar="X",
        type=float,
        default=1.0,
        help=f"scales the time and memory spent on the bound, {EFFORTS} (default: 1)",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="where to keep the bound for `report` (default: plan.bound.json beside plan.json)",
    )


def run(arguments: argparse.Namespace) -> int:
    whole = load_subject(arguments)
    if arguments.output:
        check_output(arguments.output, *whole.files, arguments.plan)
    subject, verdict = _with_verdict(whole, arguments)
    with progress_bar() as show:
        if isinstance(subject, Fleet):
            heading = describe_fleet(subject)
            bound = bound_fleet(subject, effort=arguments.effort, progress=show)
        else:
            heading = describe_scenario(subject)
            bound = bound_scenario(subject, effort=arguments.effort, progress=show)
    say(heading, f"Upper bound: {describe_bound(bound)}")
    if verdict is not None:
        _say_gap(bound, verdict)
    if bound.ignored:
        say(f"Ignored: {'; '.join(bound.ignored)}")
    if bound.interrupted:
        say("Interrupted: this is a true bound, but a whole run may give a lower one")
    _keep(bound, arguments)
    return 1 if verdict is not None and not verdict.ok else 0


def _with_verdict(
    whole: Scenario | Fleet, arguments: argparse.Namespace
) -> tuple[Scenario | Fleet, Verdict | None]:
    """What to bound, and the verdict on the plan if there is one."""
    if is_whole_fleet(whole, arguments):
        return whole, arguments.plan and verify_fleet(whole, read_fleet_plan(arguments.plan))
    if arguments.plan is None:
        return one_satellite(whole, arguments), None
    scenario, plan = one_with_plan(whole, arguments)
    return scenario, verify_plan(scenario, plan)


def _say_gap(bound: Bound, verdict: Verdict) -> None:
    score = describe_score(verdict.score)
    if not verdict.ok:
        violations = count(len(verdict.violations), "violation")
        say(f"The plan fails with {violations}, so it has no gap; see `slewplan verify`")
    elif verdict.score > bound.score:
        raise PlanError(f"a verified plan scores {score}, over the bound; please report this bug")
    else:
        best = ", so no plan is better" if verdict.score == bound.score else ""
        say(f"Plan: score {score}, gap {describe_gap(bound, verdict.score)}{best}")


def _keep(bound: Bound, arguments: argparse.Namespace) -> None:
    """A file that was not asked for never replaces another kind, and never fails the command."""
    if not (arguments.output or (arguments.plan and arguments.plan.is_file())):
        return
    path: Path = arguments.output or path_beside(arguments.plan)
    try:
        earlier = read_bounds(path) if path.is_file() else []
    except InputError:
        if not arguments.output:
            complain(f"warning: {path} holds something else, so the bound is not kept; use -o")
            return
        earlier = []
    try:
        write_bound(bound, path, earlier)
    except InputError as error:
        if arguments.output:
            raise
        complain(f"warning: the bound is not kept: {error}, with -o")
    else:
        say(f"Wrote {path}")
