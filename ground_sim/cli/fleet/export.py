"""`slewplan export` for a whole fleet, and for the files that set a satellite's share apart."""

from __future__ import annotations

import argparse
from dataclasses import replace

from ground_sim.cli.console import say
from ground_sim.cli.subject import fleet_plan, one_satellite
from ground_sim.errors import PlanError
from ground_sim.explain.fleet import explain_fleet_omissions
from ground_sim.fleet import Fleet
from ground_sim.outputs.files import check_output
from ground_sim.outputs.fleet.export import check_fleet_format, export_fleet_plan
from ground_sim.outputs.fleet.share import write_share
from ground_sim.outputs.plan_file import write_plan
from ground_sim.verify.fleet import verify_fleet


def needs_fleet(arguments: argparse.Namespace) -> bool:
    """Whether this export of a fleet is more than an ordinary one of the chosen satellite."""
    return arguments.satellite is None or arguments.output.suffix.lower() in (".toml", ".json")


def export_from_fleet(fleet: Fleet, arguments: argparse.Namespace) -> int:
    plan, written = fleet_plan(fleet, arguments), [arguments.output]
    check_output(arguments.output, *fleet.files, arguments.plan)
    if arguments.satellite is None:
        check_fleet_format(arguments.output)
    if faults := verify_fleet(fleet, plan).faults:
        raise PlanError(
            f"{arguments.plan}: cannot be flown, so nothing was written ({faults[0]}); "
            "`slewplan verify` lists every violation"
        )
    suffix = arguments.output.suffix.lower()
    if arguments.satellite is None:
        left_out = explain_fleet_omissions(fleet, plan) if suffix == ".geojson" else ()
        export_fleet_plan(fleet, replace(plan, left_out=left_out), arguments.output)
    elif suffix == ".json":
        write_plan(plan.of(one_satellite(fleet, arguments).name), arguments.output)
    else:
        # The plan is an input too, which none of the share's files may replace.
        guarded = replace(fleet, files=(*fleet.files, arguments.plan))
        written = write_share(guarded, plan, one_satellite(fleet, arguments).name, arguments.output)
    say(*(f"Wrote {path}" for path in written))
    return 0
