"""Dates and times as people, spreadsheets and STK spell them.

The general date parsers fill in what is missing and swap day and month to make a date fit. Here
a date is read in one way or refused.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from ground_sim.inputs.cells.numbers import tidy
from ground_sim.inputs.cells.zones import parse_zone, to_utc
from ground_sim.inputs.limits import YEARS

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.:年] ?(\d\d?) ?[-/.:月] ?(\d\d?)(?!\d)(?: ?日)?")
_DAY_OF_YEAR = re.compile(r"(\d{4})[-/:](\d{3})(?!\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_MONTH = r"(?P<month>[a-z]{3,9})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)(?![\d:])"
_NAMED = (
    re.compile(rf"{_DAY}[- /]?{_MONTH},?[- /]?{_YEAR}"),
    re.compile(rf"{_MONTH}[- /]{_DAY},?[- /]{_YEAR}"),
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:(?:t|,? (?:at )?|[:_/]|(?<=日))(\d\d?)[:时](\d\d?)分?(?::?(\d\d(?:[.,]\d+)?)秒?)?"
    r" ?(?:([ap])\.?m\.?)?)? ?([^\d].*)?"
)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d):?(\d\d)|$)")
_BARE_HOUR = re.compile(r"( \d\d?)(?= ?[ap]\.?m\b)")
_ISO_UTC = re.compile(r"20\d\d-\d\d-\d\dT\d\d:\d\d:\d\dZ", re.ASCII)
_NOT_A_TIME = "is not a date and time; write one such as 2026-03-30T06:00:00Z"


def shown_date_order(texts: Iterable[str]) -> str | None:
    """The order of day and month in a file, if its dates prove one and only one."""
    orders = set()
    for text in texts:
        if found := _YEAR_LAST.match(text.strip()):
            orders |= {"day-first"} if int(found[1]) > 12 else set()
            orders |= {"month-first"} if int(found[3]) > 12 else set()
    return orders.pop() if len(orders) == 1 else None


def parse_time(
    text: str,
    order: str | None = None,
    year: int | None = None,
    zone: str = "",
    days_later: int = 0,
) -> datetime:
    """In UTC. Two digits may stand for `year`, and `zone` is that of a time which names none.

    `days_later` moves the date on that zone's calendar, where a day need not be 24 hours.
    """
    # By far the most common spelling, and much faster this way.
    if _ISO_UTC.fullmatch(text) and not days_later:
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    text = _COMPACT.sub(_spelled_out, _WEEKDAY.sub("", tidy(text).lower()))
    text = _BARE_HOUR.sub(r"\1:00", text)
    if re.fullmatch(r"\d+:\d\d(:\d\d)?([.,]\d+)?", text):
        raise ValueError(
            "has lost its date, as happens when a spreadsheet saves a file; export the file again "
            "and use it without saving it there"
        )
    day, date_end = _date(text, order, year)
    clock = _CLOCK.fullmatch(text, date_end)
    if not clock or (clock[5] and not clock[1] and clock[5] not in ("z", "utc")):
        raise ValueError(_NOT_A_TIME)
    day += timedelta(days=days_later)
    return to_utc(day + _time_of_day(clock), parse_zone(clock[5] or zone))


def _spelled_out(compact: re.Match[str]) -> str:
    return compact.expand(r"\1-\2-\3t\4:\5" if compact[4] else r"\1-\2-\3")


def _date(text: str, order: str | None, year: int | None) -> tuple[datetime, int]:
    """Midnight of the date with which `text` begins, and where that date ends."""
    if found := _YEAR_FIRST.match(text):
        return _midnight(*map(int, found.groups())), found.end()
    if found := _DAY_OF_YEAR.match(text):
        day = _midnight(int(found[1]), 1, 1) + timedelta(days=int(found[2]) - 1)
        if day.year != int(found[1]):
            raise ValueError("has a day that its year has not; correct it")
        return day, found.end()
    if found := _YEAR_LAST.match(text):
        first, second = int(found[1]), int(found[3])
        if len(found[4]) == 2 and year and first == year % 100 != int(found[4]):
            raise ValueError("may have its year first or last; write the year with four digits")
        if order is None and first != second:
            raise ValueError(
                'may have its day or its month first; set date_order = "day-first" or '
                '"month-first" under [reading], or write it as 2026-03-30T06:00:00Z'
            )
        month, day_number = (first, second) if order == "month-first" else (second, first)
        return _midnight(_year(found[4], year), month, day_number), found.end()
    if found := _NAMED[0].match(text) or _NAMED[1].match(text):
        for month, name in enumerate(_MONTHS, 1):
            if name.startswith(found["month"]):
                return _midnight(_year(found["year"], year), month, int(found["day"])), found.end()
    raise ValueError(_NOT_A_TIME)


def _year(digits: str, near: int | None) -> int:
    if len(digits) == 4:
        return int(digits)
    for year in (near - 1, near, near + 1) if near else ():
        if year % 100 == int(digits):
            return year
    raise ValueError("has a two-digit year that is not the scenario's; write it with four digits")


def _midnight(year: int, month: int, day: int) -> datetime:
    if year not in YEARS:
        raise ValueError(f"has a year out of range; give one {YEARS}")
    try:
        return datetime(year, month, day, tzinfo=UTC)
    except ValueError:
        raise ValueError(f"is no date (day {day} of month {month}); correct it") from None


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute = int(clock[1] or 0), int(clock[2] or 0)
    second = float((clock[3] or "0").replace(",", "."))
    if (
        minute > 59
        or second >= 61
        or (hour, minute, second) > (24, 0, 0)
        or (clock[4] and hour > 12)
    ):
        raise ValueError("is no time of day; correct it")
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "p" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)
