"""`slewplan explain`."""

from __future__ import annotations

import argparse
import difflib
import unicodedata

from ground_sim.astro.times import format_offset, format_time
from ground_sim.cli.console import complain, count, say
from ground_sim.cli.options import add_plan, add_scenario
from ground_sim.cli.typed import find_name, typed_name
from ground_sim.errors import InputError
from ground_sim.explain import explain_omissions
from ground_sim.inputs import load_scenario
from ground_sim.outputs.export.records import describe_observation, observation_records
from ground_sim.outputs.plan_file import read_plan
from ground_sim.plan import Omission, Plan
from ground_sim.scenario import Scenario, Windows
from ground_sim.verify import verify_plan
from ground_sim.windows import find_windows

_MOST_LISTED = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_plan(parser)
    parser.add_argument(
        "target", metavar="TARGET", type=typed_name, help="its id; put -- before one like -5"
    )


def run(arguments: argparse.Namespace) -> int:
    scenario, plan = load_scenario(arguments.scenario), read_plan(arguments.plan)
    target = _find_target(scenario, arguments.target)
    if not verify_plan(scenario, plan).ok:
        complain(f"warning: {arguments.plan} fails verification; see `slewplan verify`")
    name, windows = scenario.targets.ids[target], find_windows(scenario)
    omissions = explain_omissions(scenario, windows, plan)
    if omission := next((each for each in omissions if each.target == name), None):
        _say_left_out(plan, omission)
    else:
        _say_observed(scenario, plan, name, omissions)
    _say_windows(scenario, windows, target)
    return 0


def _find_target(scenario: Scenario, typed: str) -> int:
    ids = scenario.targets.ids
    if (target := find_name(typed, ids)) is not None:
        return target
    by_letters = {_letters(name): name for name in ids}
    close = [by_letters[each] for each in difflib.get_close_matches(_letters(typed), by_letters)]
    remedy = f"did you mean {' or '.join(map(repr, close))}?" if close else "give one of its ids"
    raise InputError(f"{scenario.path}: there is no target {typed!r}; {remedy}")


def _letters(name: str) -> str:
    """Without case and accents, which are the likeliest to be mistyped."""
    parts = unicodedata.normalize("NFKD", name.casefold())
    return "".join(part for part in parts if not unicodedata.combining(part))


def _say_left_out(plan: Plan, omission: Omission) -> None:
    say(f"{omission.target} is left out: {omission.reason.replace('_', ' ')}", omission.detail)
    in_the_way = [each for each in plan.observations if each.target in omission.blocked_by]
    if in_the_way:
        say("In its way:")
    for each in in_the_way:
        say(f"  {format_time(each.start)} to {format_time(each.end)}  {each.target}")


def _say_observed(
    scenario: Scenario, plan: Plan, name: str, omissions: tuple[Omission, ...]
) -> None:
    for record in observation_records(scenario, plan):
        if record["target"] == name:
            say(f"{name} is observed from {record['start']} to {record['end']}")
            say(describe_observation(record))
    if kept_out := [each.target for each in omissions if name in each.blocked_by]:
        say(f"It stands in the way of {count(len(kept_out), 'target')}:")
        _say_some(kept_out)


def _say_windows(scenario: Scenario, windows: Windows, target: int) -> None:
    own, start = windows.target == target, scenario.start
    spans = [
        f"{format_offset(start, from_s)} to {format_offset(start, to_s)}  {to_s - from_s:.1f} s"
        for from_s, to_s in zip(windows.start_s[own], windows.end_s[own], strict=True)
    ]
    value, duration_s = scenario.targets.value[target], scenario.targets.duration_s[target]
    has = f"{count(len(spans), 'window')}:" if spans else "no window."
    say(f"It is worth {value:g}, takes {duration_s:g} s and has {has}")
    _say_some(spans)


def _say_some(lines: list[str]) -> None:
    say(*(f"  {line}" for line in lines[:_MOST_LISTED]))
    if len(lines) > _MOST_LISTED:
        say(f"  and {len(lines) - _MOST_LISTED:,} more")
