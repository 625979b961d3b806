"""CF's units of time, such as `hours since 2026-06-01 06:00 -6`.

The grammar is that of UDUNITS. cftime drops what it does not know, such as a bare hour or a zone,
so it is given only the calendar's arithmetic.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from ground_sim.inputs.formats.text import quote

_UNITS_S = {
    "ns nanosec nanosecond": 1e-9,
    "us microsec microsecond": 1e-6,
    "ms msec millisec millisecond": 1e-3,
    "s sec second": 1.0,
    "min minute": 60.0,
    "h hr hour": 3600.0,
    "d day": 86_400.0,
    "w wk week": 604_800.0,
}
_SINCE = re.compile(r"\s(?:since|after|from|ref)\s|@", re.IGNORECASE)
_DATES = (r"(\d{1,4})-(\d\d?)(?:-(\d\d?))?", r"(\d{4})(\d\d)(\d\d)", r"(\d{4})()()")
_CLOCKS = (
    r"(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?",
    r"(\d\d)(\d\d)(\d\d(?:\.\d*)?)?",
)
_UTC = "(?:z|utc?|gmt)"
_ORIGIN = re.compile(
    r"(?P<date>\d+(?:-\d+){0,2})(?:[t _](?P<clock>\d[\d:.]*))?"
    rf"(?: ?{_UTC})?(?:(?P<sign> ?[+-]| )(?P<hours>\d\d??):?(?P<minutes>[0-5]\d)?)?(?: {_UTC})?",
    re.ASCII,
)
_MOST_OFFSET_S = 14 * 3600


@dataclass(frozen=True)
class TimeUnits:
    """A count is `count * unit_s + shift_s` seconds after the midnight, in UTC, of `date`."""

    unit_s: float
    date: str
    shift_s: float
    has_zone: bool


def has_origin(units: str) -> bool:
    return bool(_SINCE.search(units))


def unit_s(name: str) -> float:
    """Raises ValueError. Months and years are not read, as they have no one length."""
    word = name.strip().lower()
    for spellings, seconds in _UNITS_S.items():
        if name.strip() != "Ms" and {word, word.removesuffix("s")} & set(spellings.split()):
            return seconds
    raise ValueError(f"{quote(name.strip())} is not days, hours, minutes or seconds")


def parse_time_units(units: str) -> TimeUnits:
    """Raises ValueError unless every character is understood."""
    unit, origin = _SINCE.split(units, maxsplit=1)
    found = _ORIGIN.fullmatch(" ".join(origin[:200].lower().split()))
    date = found and _groups(_DATES, found["date"])
    clock = found and _groups(_CLOCKS, found["clock"] or "0")
    if not (found and date and clock):
        raise ValueError(f"{quote(origin.strip())} is not a date, a time and an offset from UTC")
    hour, minute, second = (float(part or 0) for part in clock)
    offset_s = 3600 * int(found["hours"] or 0) + 60 * int(found["minutes"] or 0)
    if hour > 23 or minute > 59 or second >= 61 or offset_s > _MOST_OFFSET_S:
        raise ValueError(f"the time or the offset of {quote(origin.strip())} is out of range")
    if offset_s and not found["clock"]:  # UDUNITS takes it for the time of day, and others do not.
        raise ValueError(f"{quote(origin.strip())} has an offset from UTC but no time of day")
    if "-" in (found["sign"] or ""):
        offset_s = -offset_s
    year, month, day = (int(part or 1) for part in date)
    shift_s = 3600 * hour + 60 * minute + second - offset_s
    has_zone = found.end() > max(found.end("date"), found.end("clock"))
    return TimeUnits(unit_s(unit), f"{year:04}-{month:02}-{day:02}", shift_s, has_zone)


def _groups(patterns: tuple[str, ...], text: str) -> tuple[str | None, ...]:
    matches = (re.fullmatch(pattern, text) for pattern in patterns)
    return next((match.groups() for match in matches if match), ())
