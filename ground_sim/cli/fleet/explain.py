"""`slewplan explain` for a whole fleet: who does an order, or why each satellite does not."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

import numpy as np

from ground_sim.cli.console import complain, count, say
from ground_sim.cli.subject import fleet_plan
from ground_sim.cli.typed import find_name
from ground_sim.errors import InputError
from ground_sim.explain.fleet import explain_satellite, nearness
from ground_sim.fleet import Fleet, FleetPlan
from ground_sim.inputs.formats.text import listing, quote, suggestion
from ground_sim.outputs.export.records import describe_observation, observation_records
from ground_sim.plan import Omission
from ground_sim.scenario import Indices, Scenario
from ground_sim.verify.fleet import verify_fleet
from ground_sim.windows import find_windows

_MOST_PIECES = 40
_MOST_REASONS = 6  # for each piece


def explain_in_fleet(fleet: Fleet, arguments: argparse.Namespace) -> int:
    plan, book = fleet_plan(fleet, arguments), fleet.book
    pieces = np.array(_pieces(fleet, book, arguments.target))
    if not verify_fleet(fleet, plan).ok:
        complain(f"warning: {arguments.plan} fails verification; see `slewplan verify`")
    done = fleet.done(plan)
    if len(pieces) > 1:
        say(f"{arguments.target} has {len(pieces):,} pieces, with {done[pieces].sum():,} done")
    listed = pieces[:_MOST_PIECES]
    observed = list(_observed(fleet, plan, listed))
    reasons = list(_reasons(fleet, plan, listed[~done[listed]]))
    for piece in listed.tolist():
        label = book.targets.label(piece)
        if done[piece]:
            say(*(f"{label} {line}" for each, line in observed if each == piece))
        else:
            _say_left_out(label, [(name, why) for each, name, why in reasons if each == piece])
    if len(pieces) > len(listed):
        say(f"and {len(pieces) - len(listed):,} more, which the report lists")
    say("Add --satellite for one satellite's windows, and for what stands in its way.")
    return 0


def _pieces(fleet: Fleet, book: Scenario, typed: str) -> list[int]:
    """An id that the reader made up may be typed bare, if only one file has it."""
    ids = book.targets.ids
    if (row := find_name(typed, ids)) is not None:
        return book.targets.rows_by_id[ids[row]]
    bare = (
        ids[pieces[rows[0]]]
        for each, pieces in zip(fleet.satellites, fleet.pieces, strict=True)
        if (rows := each.targets.rows_by_id.get(typed))
    )
    if len(names := list(dict.fromkeys(bare))) == 1:
        return book.targets.rows_by_id[names[0]]
    if names:
        raise InputError(
            f"{fleet.source}: several files have a {typed}; choose from {listing(names)}"
        )
    remedy = suggestion(typed, ids) or "; give one of its ids"
    raise InputError(f"{fleet.source}: there is no target {quote(typed)}{remedy}")


def _observed(fleet: Fleet, plan: FleetPlan, wanted: Indices) -> Iterator[tuple[int, str]]:
    for scenario, pieces in zip(fleet.satellites, fleet.pieces, strict=True):
        for record in observation_records(scenario, plan.of(scenario.name)):
            piece = pieces[
                scenario.targets.find(record["target"], record["part"], record["period"])
            ]
            if piece in wanted:
                span = f"from {record['start']} to {record['end']}"
                yield (
                    int(piece),
                    f"is observed by {scenario.name} {span}. {describe_observation(record)}",
                )


def _reasons(
    fleet: Fleet, plan: FleetPlan, wanted: Indices
) -> Iterator[tuple[int | None, str, Omission]]:
    """Each satellite's reason for each of these pieces that it may take."""
    for index, (scenario, pieces) in enumerate(zip(fleet.satellites, fleet.pieces, strict=True)):
        asked = np.isin(pieces, wanted)
        if asked.any():
            rows = np.flatnonzero(asked | fleet.done(plan, scenario.name)[pieces])
            few, own = scenario.with_targets(rows), plan.of(scenario.name)
            for omission in explain_satellite(few, find_windows(few), own, asked[rows]):
                yield fleet.piece_of(index, omission), scenario.name, omission


def _say_left_out(label: str, reasons: list[tuple[str, Omission]]) -> None:
    reasons.sort(key=lambda each: -nearness(each[1]))
    words = [omission.reason.replace("_", " ") for _, omission in reasons]
    say(f"{label} is left out: {words[0]}")
    for (name, omission), word in zip(reasons[:_MOST_REASONS], words, strict=False):
        say(f"  {name}: {word}. {omission.detail}")
    if rest := words[_MOST_REASONS:]:
        say(f"  and {count(len(rest), 'more satellite')}: {', '.join(dict.fromkeys(rest))}")
