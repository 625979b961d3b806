"""`slewplan report`."""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path

from ground_sim.bound import Bound, fingerprint
from ground_sim.cli.console import count, progress_bar, say
from ground_sim.cli.options import add_output, add_plan, add_scenario
from ground_sim.cli.subject import is_whole_fleet, load_subject, one_with_plan
from ground_sim.errors import InputError, InputWarning
from ground_sim.fleet import Fleet
from ground_sim.outputs.bound_file import path_beside, read_bounds
from ground_sim.outputs.files import check_output
from ground_sim.outputs.fleet.plan_file import read_fleet_plan
from ground_sim.outputs.fleet.report import write_fleet_report
from ground_sim.outputs.report import write_report
from ground_sim.scenario import Scenario
from ground_sim.windows import find_windows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_plan(parser)
    add_output(parser, "report.html")
    parser.add_argument(
        "--bound",
        metavar="FILE",
        type=Path,
        help="show the gap to a bound from `slewplan bound` (default: the one beside the plan)",
    )


def run(arguments: argparse.Namespace) -> int:
    subject = load_subject(arguments)
    check_output(arguments.output, *subject.files, arguments.plan, arguments.bound)
    with progress_bar() as show:
        if is_whole_fleet(subject, arguments):
            show("Drawing", None)
            whole, bound = read_fleet_plan(arguments.plan), _kept_bound(subject, arguments)
            verdict = write_fleet_report(subject, whole, arguments.output, bound=bound)
        else:
            scenario, plan = one_with_plan(subject, arguments)
            bound = _kept_bound(scenario, arguments)
            windows = find_windows(scenario, lambda fraction: show("Finding windows", fraction))
            show("Drawing", None)
            verdict = write_report(scenario, plan, arguments.output, windows, bound=bound)
    say(f"Wrote {arguments.output}")
    if not verdict.ok:
        say(f"The plan fails with {count(len(verdict.violations), 'violation')}; see the report")
    return 0 if verdict.ok else 1


def _kept_bound(subject: Scenario | Fleet, arguments: argparse.Namespace) -> Bound | None:
    """The subject's bound from `--bound`, or else from beside the plan if one is kept there."""
    path: Path = arguments.bound or path_beside(arguments.plan)
    if not arguments.bound and not path.is_file():
        return None
    try:
        bounds, digest = read_bounds(path), fingerprint(subject)
        if own := [each for each in bounds if each.fingerprint == digest]:
            return own[0]
        if arguments.bound or any(each.name == subject.name for each in bounds):
            remedy = "run `slewplan bound` again"
            raise InputError(f"{path}: has no bound for {subject.source} as it is now; {remedy}")
    except InputError as error:
        if arguments.bound:
            raise
        warnings.warn(f"the report shows no gap: {error}", InputWarning, stacklevel=2)
    return None
