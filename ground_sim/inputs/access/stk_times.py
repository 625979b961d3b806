"""The times of one access in an STK report."""

from __future__ import annotations

import re
from datetime import datetime

from ground_sim.astro.times import seconds_after
from ground_sim.errors import InputError
from ground_sim.inputs.access.stk import Block
from ground_sim.inputs.cells.dates import parse_time
from ground_sim.inputs.cells.numbers import parse_quantity
from ground_sim.inputs.cells.units import UNITS
from ground_sim.inputs.formats.rows import Row
from ground_sim.inputs.formats.text import plain, quote
from ground_sim.inputs.reading import Reading

_EPOCH_UNITS_S = {"": 1.0, "epsec": 1.0, "epmin": 60.0, "ephr": 3600.0, "epday": 86_400.0}
_UTC_FORMATS = re.compile(r"utc|utcg|gregutc|gmt|isoymd|isoyd|[ymd]{7,8}|")
_DURATION_SLACK_S = 1.001  # Enough for times that have lost their fractions.


def access_span_s(
    block: Block, row: Row, origin: datetime, reading: Reading
) -> tuple[float, float]:
    """Start and stop, in seconds after `origin`."""
    seconds = {}
    for column in ("start", "stop", "duration"):
        text = block.text(row, column)
        unit = plain(block.columns.get(column, (0, ""))[1])
        try:
            if column != "duration":
                seconds[column] = _time_s(text, unit, origin, reading)
            elif text and unit in UNITS["duration_s"]:
                seconds[column] = _number(text) * UNITS["duration_s"][unit]
                slack_s = _DURATION_SLACK_S + 0.001 * UNITS["duration_s"][unit]
                if abs(seconds["stop"] - seconds["start"] - seconds[column]) > slack_s:
                    raise ValueError(
                        "is not the time from start to stop, so the times were cut short, as by "
                        "a spreadsheet; export the report again"
                    )
        except ValueError as problem:
            raise InputError(f"{row.where}, {column}: {quote(text)} {problem}") from None
    if not 0 <= seconds["stop"] - seconds["start"] < 1e10:
        raise InputError(f"{row.where}: the access stops before it starts; export the report again")
    return seconds["start"], seconds["stop"]


def _time_s(text: str, unit: str, origin: datetime, reading: Reading) -> float:
    if unit in _EPOCH_UNITS_S and (unit or re.fullmatch(r"[-+\d.,eE]+", text)):
        if reading.stk_epoch is None:
            raise ValueError(
                "counts from an epoch that the report does not give; set stk_epoch under "
                "[reading] to the epoch of the STK scenario"
            )
        return seconds_after(origin, reading.stk_epoch) + _number(text) * _EPOCH_UNITS_S[unit]
    if not _UTC_FORMATS.fullmatch(unit):
        raise ValueError(f"is in {unit.upper()}, which is not read; export the report in UTCG")
    order = "day-first" if unit == "ddmmyyyy" else reading.date_order
    return seconds_after(origin, parse_time(text, order, origin.year))


def _number(text: str) -> float:
    # STK groups no thousands, so a lone comma is a decimal one.
    return parse_quantity(text, "," if "," in text else ".", UNITS["duration_s"])
