"""What a command says about a plan."""

from __future__ import annotations

from collections import Counter

from ground_sim.astro.times import format_time
from ground_sim.cli.console import count, say
from ground_sim.fleet import Fleet, FleetPlan, order_key
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario


def describe_scenario(scenario: Scenario) -> str:
    book = _describe_book(len(scenario.targets.rows_by_id), len(scenario.targets))
    return (
        f"{scenario.name}: {book}, {scenario.orbit.name}, "
        f"{scenario.duration_s / 3600:.4g} h from {format_time(scenario.start)}"
    )


def describe_fleet(fleet: Fleet) -> str:
    tables = {(each.id_file, id(each.targets)): each for each in fleet.satellites}.values()
    orders = {order_key(each, name) for each in tables for name in each.targets.rows_by_id}
    return (
        f"{fleet.name}: {_describe_book(len(orders), len(fleet.values))}, "
        f"{count(len(fleet.satellites), 'satellite')}, "
        f"{(fleet.end - fleet.start).total_seconds() / 3600:.4g} h from {format_time(fleet.start)}"
    )


def _describe_book(orders: int, targets: int) -> str:
    cut = "" if orders == targets else f"{count(orders, 'order')} cut into "
    return f"{cut}{count(targets, 'target')}"


def describe_score(score: float) -> str:
    return f"{score:.1f}" if abs(score) >= 100 else f"{score:.4g}"


def say_summary(scenario: Scenario, plan: Plan) -> None:
    """A few lines about a plan that has passed the verifier."""
    planned = count(len(plan.observations), "observation")
    say(describe_scenario(scenario), f"Planned {planned}, score {describe_score(plan.score)}")
    if plan.note:
        say(plan.note)
    say_outcome(plan)


def say_outcome(plan: Plan | FleetPlan) -> None:
    """What was left out, and how the search went."""
    if reasons := Counter(omission.reason for omission in plan.left_out).most_common():
        tally = ", ".join(f"{number:,} {reason.replace('_', ' ')}" for reason, number in reasons)
        say(f"Left out: {tally}")
    if run := plan.run:
        say(
            f"Search: {run.algorithm}, seed {run.seed}, {run.work:,} units of work in "
            f"{run.solve_s:.2f} s, {run.workspace_bytes / 1024:,.1f} KiB of workspace"
        )
        if run.interrupted:
            say("Interrupted: this is the best plan so far")
    say("Verified: every constraint holds")
