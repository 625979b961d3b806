"""Joins an ephemeris's segments into an orbit that covers the scenario."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from itertools import groupby, pairwise

import numpy as np

from ground_sim.astro.ephemeris import MOST_BRIDGED_KM, EphemerisOrbit, Segment
from ground_sim.astro.geometry import norm
from ground_sim.astro.times import format_offset, format_time, seconds_after
from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import quote, warn
from ground_sim.inputs.orbits.ephemeris import REMEDY, Ephemeris, StateTable
from ground_sim.inputs.orbits.segments import checked, segment_in_teme

_SLACK_S = 0.01  # times that are meant to be equal often differ by a millisecond

_Piece = tuple[Segment, StateTable]


def ephemeris_orbit(ephemeris: Ephemeris, start: datetime, end: datetime) -> EphemerisOrbit:
    about = f"{ephemeris.where}: the ephemeris of {quote(ephemeris.label)}"
    duration_s = seconds_after(start, end)
    read = [(segment_in_teme(table, start), table) for table in ephemeris.build()]
    pieces = _in_turn([(segment, table) for segment, table in read if segment])
    if not pieces:
        raise InputError(f"{about} has no usable span with two points or more; {REMEDY}")
    first_s, last_s = pieces[0][0].first_s, pieces[-1][0].last_s
    if first_s > _SLACK_S or last_s < duration_s - _SLACK_S:
        raise InputError(
            f"{about} is usable from {format_offset(start, first_s)} to "
            f"{format_offset(start, last_s)}, which does not cover the scenario, from "
            f"{format_time(start)} to {format_time(end)}; move start and end, or give a longer one"
        )
    for (before, _), (after, _) in pairwise(pieces):
        if min(after.first_s, duration_s) - max(before.last_s, 0.0) > _SLACK_S:
            raise InputError(
                f"{about} has a gap from {format_offset(start, before.last_s)} to "
                f"{format_offset(start, after.first_s)}; give one that covers the whole scenario"
            )
    needed = [each for each in pieces if each[0].last_s > 0 and each[0].first_s < duration_s]
    if not needed:
        raise InputError(f"{about} does not cover the scenario; move start and end")
    orbit = EphemerisOrbit(
        start=start,
        segments=tuple(checked(*piece, start, duration_s) for piece in needed),
        name=ephemeris.label,
        source=ephemeris.where,
        object_id=ephemeris.object_id,
    )
    jumps_km = norm(orbit.jumps_km)
    if jumps_km.max() > MOST_BRIDGED_KM:
        when = format_offset(start, orbit.segments[jumps_km.argmax()].first_s)
        warn(
            f"{about} jumps by {jumps_km.max():.1f} km between two segments at {when}, so "
            "planning across that time may fail; give segments that meet"
        )
    return orbit


def _in_turn(pieces: list[_Piece]) -> list[_Piece]:
    """In order of time, and cut so that none overlap. Of two, the later in the file is used."""
    edges_s = np.unique([(segment.first_s, segment.last_s) for segment, _ in pieces])
    owner = np.full(max(len(edges_s) - 1, 0), -1)
    for index, (segment, _) in enumerate(pieces):
        owner[(edges_s[:-1] >= segment.first_s) & (edges_s[1:] <= segment.last_s)] = index
    cut = []
    for index, run in groupby(range(len(owner)), owner.item):
        if index >= 0:
            spans, (segment, table) = list(run), pieces[index]
            first_s, last_s = edges_s[spans[0]], edges_s[spans[-1] + 1]
            cut.append((replace(segment, first_s=first_s, last_s=last_s), table))
    return cut
