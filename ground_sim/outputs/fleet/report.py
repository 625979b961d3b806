"""A fleet's plan as one HTML page, which shows who does what."""

from __future__ import annotations

from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from ground_sim.astro.geometry import sub_satellite_point
from ground_sim.bound import Bound
from ground_sim.explain.fleet import explain_fleet_omissions
from ground_sim.fleet import Fleet, FleetPlan
from ground_sim.outputs.export.records import describe_observation, observation_records
from ground_sim.outputs.files import write_text
from ground_sim.outputs.report.chart_data import rounded_table, target_table
from ground_sim.outputs.report.coastlines import land_and_lakes
from ground_sim.outputs.report.order_data import order_data, orders_in_pieces
from ground_sim.outputs.report.page import asset, describe_span, render_page, score_figures
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario
from ground_sim.verify import Verdict, plan_timeline
from ground_sim.verify.fleet import fleet_earnings, fleet_orders_met, verify_fleet

_SHARED_SCRIPTS = ("charts.js", "basemap.js", "plan.js", "table.js", "orders.js")
_TRACK_STEP_S = 60.0
_MOST_TRACK_POINTS = 300_000  # of all the satellites together


def write_fleet_report(
    fleet: Fleet, plan: FleetPlan, path: str | Path, *, bound: Bound | None = None
) -> Verdict:
    """Write the page, and return the verdict that it shows. Both are worked out afresh.

    With the fleet's `bound`, the page shows the plan's gap to it.
    """
    if bound:
        bound.require_for(fleet)
    verdict = verify_fleet(fleet, plan)
    plan = replace(plan, satellites={name: plan.of(name) for name in fleet.names})
    plan = replace(plan, left_out=explain_fleet_omissions(fleet, plan))
    book, done = fleet.book, fleet.done(plan)
    page = render_page(
        _own_asset("page.html"),
        [*map(asset, _SHARED_SCRIPTS), _own_asset("fleet.js")],
        title=fleet.name,
        subtitle=describe_span(book),
        figures=[
            *score_figures(verdict, bound),
            ("Worth of all", f"{fleet.values.sum():,.1f}"),
            ("Observed", f"{done.sum():,} of {len(done):,}"),
            ("Satellites", f"{len(fleet.satellites):,}"),
        ],
        violations=verdict.violations,
        note=None if done.any() else "The plan has no observations.",
        data=_chart_data(fleet, book, plan),
    )
    write_text(path, page)
    return verdict


def _own_asset(name: str) -> str:
    return (resources.files("ground_sim.outputs.fleet") / "assets" / name).read_text("utf-8")


def _chart_data(fleet: Fleet, book: Scenario, plan: FleetPlan) -> dict[str, Any]:
    land, lakes = land_and_lakes()
    step_s = max(_TRACK_STEP_S, book.duration_s * len(fleet.satellites) / _MOST_TRACK_POINTS)
    return {
        "start_ms": book.start.timestamp() * 1000,
        "duration_s": book.duration_s,
        "land": land,
        "lakes": lakes,
        "satellites": [
            {"name": each.name, "orbit": each.orbit.name, "track": _track(each, step_s)}
            for each in fleet.satellites
        ],
        "targets": _targets(fleet, book, plan),
        "windows": {"target": []},
        "observations": _observations(fleet, plan),
        **order_data(book, plan_timeline(book, Plan(score=0.0, observations=()))),
        "orders": orders_in_pieces(book, fleet_orders_met(fleet, plan)),
    }


def _track(scenario: Scenario, step_s: float) -> dict[str, Any]:
    time_s = np.linspace(0.0, scenario.duration_s, int(scenario.duration_s / step_s) + 2)
    lat_deg, lon_deg = sub_satellite_point(scenario, time_s)
    return rounded_table(2, lat=lat_deg, lon=lon_deg)


def _targets(fleet: Fleet, book: Scenario, plan: FleetPlan) -> dict[str, Any]:
    outcome, why = ["observed"] * len(book.targets), [""] * len(book.targets)
    for scenario, pieces in zip(fleet.satellites, fleet.pieces, strict=True):
        for record in observation_records(scenario, plan.of(scenario.name)):
            row = scenario.targets.find(record["target"], record["part"], record["period"])
            piece = int(pieces[row])
            why[piece] = f"{why[piece]} {describe_observation(record)}".lstrip()
    for piece, omission in zip(
        np.flatnonzero(~fleet.done(plan)).tolist(), plan.left_out, strict=True
    ):
        nearest = "" if omission.reason == "never_in_view" else f"{omission.satellite}: "
        outcome[piece], why[piece] = omission.reason, nearest + omission.detail
    return target_table(book.targets, outcome, why, fleet_earnings(fleet, plan))


def _observations(fleet: Fleet, plan: FleetPlan) -> dict[str, Any]:
    tables = []
    for index, (scenario, pieces) in enumerate(zip(fleet.satellites, fleet.pieces, strict=True)):
        timeline = plan_timeline(scenario, plan.of(scenario.name))
        later_s = (scenario.start - fleet.start).total_seconds()
        own = np.full(len(timeline.target), index), pieces[timeline.target]
        tables.append((*own, timeline.start_s + later_s, timeline.end_s + later_s))
    satellite, target, start_s, end_s = map(np.concatenate, zip(*tables, strict=True))
    return rounded_table(satellite=satellite, target=target, start_s=start_s, end_s=end_s)
