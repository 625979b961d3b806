"""A time zone that a NetCDF file states in an attribute, where CF has it in the units."""

from __future__ import annotations

from datetime import UTC, datetime, tzinfo
from typing import Any

from ground_sim.errors import InputError
from ground_sim.inputs.cells.zones import parse_zone, to_utc
from ground_sim.inputs.clouds.cf_time import TimeUnits
from ground_sim.inputs.clouds.cf_variable import attributes_like
from ground_sim.inputs.formats.text import quote

_KEYS = ("timezone", "tz", "tzinfo", "timezonename", "timezoneoffset", "utcoffset", "gmtoffset")
_UTC_IN_WORDS = ("universal", "greenwich mean")
_UNIX_EPOCH = "1970-01-01"
_REMEDY = "end the units of its times with their offset from UTC, as in '00:00 +08:00'"


def in_utc(
    shown: list[datetime], units: TimeUnits, clock: Any, where: str, doubts: list[str]
) -> list[datetime]:
    """The moments that these naive times stand for. A zone in the units has been counted."""
    own, of_file = attributes_like(clock, _KEYS), attributes_like(clock.group(), _KEYS)
    zone: tzinfo = UTC
    if (stated := own or of_file) and not units.has_zone:
        key, text = next(iter(stated.items()))
        where = f"{where}: {key} {quote(text)}"
        zone = _zone(text, where)
    offsets = {zone.utcoffset(each) for each in shown}
    if any(offsets) and units.date == _UNIX_EPOCH:
        doubts.append(f"{where} is not applied to a count since 1970; to be sure, {_REMEDY}")
        zone = UTC
    elif any(offsets) and (not own or offsets != {zone.utcoffset(_midnight(units))}):
        doubts.append(f"{where} is taken for the clock that shows its times; to be sure, {_REMEDY}")
    try:
        return [to_utc(each, zone) for each in shown]
    except ValueError as problem:
        raise InputError(f"{where}: one of its times {problem} to the units") from None


def _zone(text: str, where: str) -> tzinfo:
    """A bare number is hours east."""
    if any(words in text.lower() for words in _UTC_IN_WORDS) and not any(map(str.isdigit, text)):
        return UTC
    try:
        return parse_zone(f"+{text}" if text[:1].isdigit() else text)
    except ValueError:
        raise InputError(f"{where} is not one known zone; {_REMEDY}") from None


def _midnight(units: TimeUnits) -> datetime:
    return datetime.fromisoformat(units.date)
