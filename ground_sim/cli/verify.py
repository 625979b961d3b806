"""`slewplan verify`."""

from __future__ import annotations

import argparse

from ground_sim.cli.console import count, say
from ground_sim.cli.options import add_plan, add_scenario
from ground_sim.cli.summary import describe_score
from ground_sim.inputs import load_scenario
from ground_sim.outputs.plan_file import read_plan
from ground_sim.verify import verify_plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_plan(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario, plan = load_scenario(arguments.scenario), read_plan(arguments.plan)
    verdict = verify_plan(scenario, plan)
    facts = f"{count(len(plan.observations), 'observation')}, score {describe_score(verdict.score)}"
    if verdict.ok:
        say(f"Passed: {facts}")
        return 0
    say(*verdict.violations, f"Failed with {count(len(verdict.violations), 'violation')}: {facts}")
    return 1
