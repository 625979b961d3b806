"""A fleet's `plan.json`, in which each entry of `satellites` is an ordinary plan with a name."""

from __future__ import annotations

from pathlib import Path

from ground_sim.fleet import FleetOmission, FleetPlan
from ground_sim.inputs.formats.text import quote
from ground_sim.outputs.files import write_text
from ground_sim.outputs.json_nodes import Node, lay_out, read_json
from ground_sim.outputs.plan_file import (
    FORMAT_VERSION,
    check_version,
    omission_of,
    orders_of,
    plan_document,
    plan_of,
    record_fields,
    run_of,
)
from ground_sim.plan import Plan


def write_fleet_plan(plan: FleetPlan, path: str | Path) -> None:
    """Replace the file with the plan, one observation to a line."""
    document = {
        "format_version": FORMAT_VERSION,
        "score": plan.score if plan.states_score else None,
        "run": plan.run and record_fields(plan.run),
        "satellites": [
            {"name": name} | plan_document(own) for name, own in plan.satellites.items()
        ],
        "orders": [record_fields(order) for order in plan.orders] or None,
        "left_out": [record_fields(omission) for omission in plan.left_out],
    }
    write_text(path, lay_out(document) + "\n")


def read_fleet_plan(path: str | Path) -> FleetPlan:
    """Read a fleet's plan. Only `satellites` is required, each with `name` and `observations`."""
    return _fleet_plan_of(read_json(Path(path)))


def read_either_plan(path: Path) -> Plan | FleetPlan:
    """A fleet's plan or one satellite's, whichever the file holds."""
    top = read_json(path)
    return plan_of(top) if top.child("satellites").value is None else _fleet_plan_of(top)


def _fleet_plan_of(top: Node) -> FleetPlan:
    check_version(top)
    if top.child("satellites").value is None and top.child("observations").value is not None:
        raise top.error("this is one satellite's plan, not a fleet's; say whose with --satellite")
    top.get("satellites", list)
    satellites: dict[str, Plan] = {}
    for entry in top.items("satellites"):
        if (name := entry.child("name").name()) in satellites:
            raise entry.child("name").error(f"{quote(name)} has a plan already; merge the two")
        satellites[name] = plan_of(entry)
    return FleetPlan(
        score=top.get("score", float, 0.0),
        states_score=top.get("score", float, None) is not None,
        satellites=satellites,
        orders=orders_of(top),
        run=None if top.get("run", dict, None) is None else run_of(top.child("run")),
        left_out=tuple(
            FleetOmission(**vars(omission_of(entry)), satellite=entry.get("satellite", str, ""))
            for entry in top.items("left_out")
        ),
    )
