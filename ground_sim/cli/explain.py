"""`slewplan explain`."""

from __future__ import annotations

import argparse
import difflib
import unicodedata
from typing import Any

from ground_sim.astro.times import format_offset, format_time
from ground_sim.cli.console import complain, count, say
from ground_sim.cli.fleet.explain import explain_in_fleet
from ground_sim.cli.options import add_plan, add_scenario
from ground_sim.cli.subject import is_whole_fleet, load_subject, one_with_plan
from ground_sim.cli.typed import find_name, typed_name
from ground_sim.errors import InputError
from ground_sim.explain import explain_omissions
from ground_sim.outputs.export.records import Record, describe_observation, observation_records
from ground_sim.plan import Omission, Plan
from ground_sim.scenario import Scenario, Windows, piece_label
from ground_sim.verify import orders_met, plan_timeline, verify_plan
from ground_sim.windows import find_windows

_MOST_LISTED = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_plan(parser)
    parser.add_argument(
        "target", metavar="TARGET", type=typed_name, help="its id; put -- before one like -5"
    )


def run(arguments: argparse.Namespace) -> int:
    subject = load_subject(arguments)
    if is_whole_fleet(subject, arguments):
        return explain_in_fleet(subject, arguments)
    scenario, plan = one_with_plan(subject, arguments)
    name = _find_order(scenario, arguments.target)
    if not verify_plan(scenario, plan).ok:
        complain(f"warning: {arguments.plan} fails verification; see `slewplan verify`")
    targets, windows = scenario.targets, find_windows(scenario)
    omissions = explain_omissions(scenario, windows, plan)
    rows, records = targets.rows_by_id[name], observation_records(scenario, plan)
    if len(rows) > 1:
        _say_order(scenario, plan, name)
    left_out = {each.label: each for each in omissions if each.target == name}
    for row in rows:
        if len(rows) > 1:
            say("")
        if omission := left_out.get(targets.label(row)):
            _say_left_out(plan, omission)
        else:
            _say_observed(records, targets.piece(row), omissions)
        _say_windows(scenario, windows, row)
    return 0


def _find_order(scenario: Scenario, typed: str) -> str:
    ids = scenario.targets.ids
    if (target := find_name(typed, ids)) is not None:
        return ids[target]
    by_letters = {_letters(name): name for name in ids}
    close = [by_letters[each] for each in difflib.get_close_matches(_letters(typed), by_letters)]
    remedy = f"did you mean {' or '.join(map(repr, close))}?" if close else "give one of its ids"
    raise InputError(f"{scenario.path}: there is no target {typed!r}; {remedy}")


def _letters(name: str) -> str:
    """Without case and accents, which are the likeliest to be mistyped."""
    parts = unicodedata.normalize("NFKD", name.casefold())
    return "".join(part for part in parts if not unicodedata.combining(part))


def _say_order(scenario: Scenario, plan: Plan, name: str) -> None:
    orders = orders_met(scenario, plan_timeline(scenario, plan))
    order = next(each for each in orders if each.target == name)
    say(
        f"{name} is in {len(scenario.targets.rows_by_id[name]):,} pieces. The plan covers "
        f"{order.covered:.1%} of it, and earns {order.earned:.6g} of {order.value:.6g}."
    )


def _say_left_out(plan: Plan, omission: Omission) -> None:
    say(f"{omission.label} is left out: {omission.reason.replace('_', ' ')}", omission.detail)
    in_the_way = [each for each in plan.observations if each.label in omission.blocked_by]
    if in_the_way:
        say("In its way:")
    for each in in_the_way:
        say(f"  {format_time(each.start)} to {format_time(each.end)}  {each.label}")


def _say_observed(
    records: list[Record], piece: dict[str, Any], omissions: tuple[Omission, ...]
) -> None:
    name = piece_label(**piece)
    for record in records:
        if piece.items() <= record.items():
            say(f"{name} is observed from {record['start']} to {record['end']}")
            say(describe_observation(record))
    if kept_out := [each.label for each in omissions if name in each.blocked_by]:
        say(f"It stands in the way of {count(len(kept_out), 'target')}:")
        _say_some(kept_out)


def _say_windows(scenario: Scenario, windows: Windows, target: int) -> None:
    own, start = windows.take(windows.target == target), scenario.start
    spans = [
        f"{format_offset(start, from_s)} to {format_offset(start, to_s)}  {to_s - from_s:.1f} s"
        + ("  from its end" if reverse else "")
        for from_s, to_s, reverse in zip(own.start_s, own.end_s, own.reversed, strict=True)
    ]
    value, duration_s = scenario.targets.value[target], scenario.targets.duration_s[target]
    has = f"{count(len(spans), 'window')}:" if spans else "no window."
    each = f" for each of {views} views" if (views := scenario.targets.views[target]) > 1 else ""
    say(f"It is worth {value:g}, takes {duration_s:g} s{each} and has {has}")
    _say_some(spans)


def _say_some(lines: list[str]) -> None:
    say(*(f"  {line}" for line in lines[:_MOST_LISTED]))
    if len(lines) > _MOST_LISTED:
        say(f"  and {len(lines) - _MOST_LISTED:,} more")
