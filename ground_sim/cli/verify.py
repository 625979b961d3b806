"""`slewplan verify`."""

from __future__ import annotations

import argparse

from ground_sim.cli.console import complain, count, say
from ground_sim.cli.options import add_plan, add_scenario
from ground_sim.cli.subject import is_whole_fleet, load_subject, one_with_plan
from ground_sim.cli.summary import describe_score
from ground_sim.outputs.fleet.plan_file import read_fleet_plan
from ground_sim.verify import attitude_warning, verify_plan
from ground_sim.verify.fleet import verify_fleet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_plan(parser)


def run(arguments: argparse.Namespace) -> int:
    subject = load_subject(arguments)
    if is_whole_fleet(subject, arguments):
        whole = read_fleet_plan(arguments.plan)
        verdict = verify_fleet(subject, whole)
        satellites = count(len(subject.satellites), "satellite")
        facts = f"{satellites}, {count(whole.observation_count, 'observation')}"
        flights = [(each, whole.of(each.name), f"{each.name}: ") for each in subject.satellites]
    else:
        scenario, plan = one_with_plan(subject, arguments)
        verdict, facts = verify_plan(scenario, plan), count(len(plan.observations), "observation")
        flights = [(scenario, plan, "")]
    facts += f", score {describe_score(verdict.score)}"
    if verdict.ok:
        for scenario, plan, whose in flights:
            if warning := attitude_warning(scenario, plan):
                complain(f"warning: {whose}{warning}")
        say(f"Passed: {facts}")
        return 0
    say(*verdict.violations, f"Failed with {count(len(verdict.violations), 'violation')}: {facts}")
    return 1
