"""`slewplan report`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ground_sim.cli.bound import kept_bound
from ground_sim.cli.console import count, progress_bar, say
from ground_sim.cli.options import add_output, add_plan, add_scenario
from ground_sim.cli.subject import is_whole_fleet, load_subject, one_with_plan
from ground_sim.outputs.files import check_output
from ground_sim.outputs.fleet.plan_file import read_fleet_plan
from ground_sim.outputs.fleet.report import write_fleet_report
from ground_sim.outputs.report import write_report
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
            whole, bound = read_fleet_plan(arguments.plan), kept_bound(subject, arguments)
            verdict = write_fleet_report(subject, whole, arguments.output, bound=bound)
        else:
            scenario, plan = one_with_plan(subject, arguments)
            bound = kept_bound(scenario, arguments)
            windows = find_windows(scenario, lambda fraction: show("Finding windows", fraction))
            show("Drawing", None)
            verdict = write_report(scenario, plan, arguments.output, windows, bound=bound)
    say(f"Wrote {arguments.output}")
    if not verdict.ok:
        say(f"The plan fails with {count(len(verdict.violations), 'violation')}; see the report")
    return 0 if verdict.ok else 1
