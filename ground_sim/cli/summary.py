"""What a command says about a plan."""

from __future__ import annotations

from collections import Counter

from ground_sim.astro.times import format_time
from ground_sim.cli.console import count, say
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario


def describe_scenario(scenario: Scenario) -> str:
    return (
        f"{scenario.name}: {count(len(scenario.targets), 'target')}, {scenario.orbit.name}, "
        f"{scenario.duration_s / 3600:.4g} h from {format_time(scenario.start)}"
    )


def describe_score(score: float) -> str:
    return f"{score:.1f}" if abs(score) >= 100 else f"{score:.4g}"


def say_summary(scenario: Scenario, plan: Plan) -> None:
    """A few lines about a plan that has passed the verifier."""
    planned = count(len(plan.observations), "observation")
    say(describe_scenario(scenario), f"Planned {planned}, score {describe_score(plan.score)}")
    if plan.note:
        say(plan.note)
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
