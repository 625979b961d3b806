"""Puts the data, the style, the scripts and the chart library into one page."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from importlib import resources
from pathlib import Path

from ground_sim.astro.times import format_offset
from ground_sim.bound import Bound
from ground_sim.explain import explain_omissions
from ground_sim.outputs.bound_file import describe_bound, describe_gap
from ground_sim.outputs.files import write_text
from ground_sim.outputs.report.chart_data import chart_data
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario, Windows
from ground_sim.verify import Verdict, orders_met, plan_timeline, verify_plan
from ground_sim.windows import find_windows

_SCRIPTS = (
    "charts.js",
    "basemap.js",
    "plan.js",
    "map.js",
    "timeline.js",
    "table.js",
    "orders.js",
    "main.js",
)


def write_report(
    scenario: Scenario,
    plan: Plan,
    path: str | Path,
    windows: Windows | None = None,
    *,
    bound: Bound | None = None,
) -> Verdict:
    """Write the page, and return the verdict that it shows. `windows` saves finding them again.

    The verdict and the reasons are worked out afresh, so a plan from elsewhere needs neither. With
    the scenario's `bound`, the page shows the plan's gap to it.
    """
    if bound:
        bound.require_for(scenario)
    windows = find_windows(scenario) if windows is None else windows
    plan = replace(plan, left_out=explain_omissions(scenario, windows, plan))
    verdict = verify_plan(scenario, plan)
    page = render_page(
        asset("page.html"),
        map(asset, _SCRIPTS),
        title=scenario.name,
        subtitle=f"{scenario.orbit.name} · {describe_span(scenario)}",
        figures=[*score_figures(verdict, bound), *_figures(scenario, plan)],
        search=f"{plan.run.algorithm}, seed {plan.run.seed}" if plan.run else "",
        violations=verdict.violations,
        note=plan.note or (None if plan.observations else "The plan has no observations."),
        data=chart_data(scenario, windows, plan),
    )
    write_text(path, page)
    return verdict


def render_page(template: str, scripts: Iterable[str], **fields: object) -> str:
    """A template, which may extend "page.html", with the style and the chart library put in."""
    import jinja2
    from plotly.offline import get_plotlyjs

    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.from_string(template).render(
        style=asset("page.css"), plotly=get_plotlyjs(), script="\n".join(scripts), **fields
    )


def asset(name: str) -> str:
    return (resources.files("ground_sim.outputs.report") / "assets" / name).read_text(
        encoding="utf-8"
    )


def describe_span(scenario: Scenario) -> str:
    first, last = (format_offset(scenario.start, time_s) for time_s in (0, scenario.duration_s))
    return f"{first[:16].replace('T', ' ')} to {last[:16].replace('T', ' ')} UTC"


def score_figures(verdict: Verdict, bound: Bound | None) -> list[tuple[str, str]]:
    """A plan that fails has no gap."""
    figures = [("Score", f"{verdict.score:,.1f}")]
    if bound:
        figures.append(("Upper bound", describe_bound(bound, ",")))
    if bound and verdict.ok:
        figures.append(("Gap to the bound", describe_gap(bound, verdict.score)))
    return figures


def _figures(scenario: Scenario, plan: Plan) -> list[tuple[str, str]]:
    timeline, targets = plan_timeline(scenario, plan), scenario.targets
    total, orders = len(targets), len(targets.rows_by_id)
    complete = sum(order.state == "complete" for order in orders_met(scenario, timeline))
    return [
        *([("Orders complete", f"{complete:,} of {orders:,}")] if orders < total else []),
        ("Observed", f"{total - len(plan.left_out):,} of {total:,}"),
        ("Imaging", f"{(timeline.end_s - timeline.start_s).sum() / 60:,.1f} min"),
        ("Slewing", f"{(timeline.slew_s + timeline.home_s).sum() / 60:,.1f} min"),
    ]
