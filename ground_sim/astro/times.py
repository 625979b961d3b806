"""Seconds after a start, UTC datetimes and ISO 8601 text. Leap seconds are not counted."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta

DAY_S = 86400.0
J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
J2000_JULIAN_DATE = 2451545.0
TT_MINUS_UTC_S = 69.184  # since 2017; near enough at any date for the Sun and for precession


def moment_at(start: datetime, time_s: float) -> datetime:
    """The moment `time_s` after `start`."""
    return start + timedelta(seconds=float(time_s))


def whole_ms(moment: datetime) -> datetime:
    """The nearest moment that `format_time` writes exactly."""
    later = moment + timedelta(microseconds=500)
    return later - timedelta(microseconds=later.microsecond % 1000)


def seconds_after(start: datetime, moment: datetime) -> float:
    """How long after `start` the moment is."""
    return (moment - start).total_seconds()


def format_time(moment: datetime) -> str:
    """ISO 8601 UTC to the nearest millisecond, such as 2020-03-24T04:00:00.000Z."""
    rounded = whole_ms(moment.astimezone(UTC)).replace(tzinfo=None)
    return rounded.isoformat(timespec="milliseconds") + "Z"


def format_offset(start: datetime, time_s: float) -> str:
    """`format_time` of the moment `time_s` after `start`."""
    return format_time(moment_at(start, time_s))


def parse_time(text: str) -> datetime:
    """Read ISO 8601, taking a time with no zone as UTC. Raises ValueError."""
    moment = datetime.fromisoformat(text.strip().upper())
    try:
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except OverflowError as error:
        raise ValueError(str(error)) from error


def days_since_j2000(moment: datetime) -> tuple[int, float]:
    """Whole days and the fraction of a day, kept apart so that neither loses precision."""
    elapsed = moment - J2000
    return elapsed.days, (elapsed.seconds + elapsed.microseconds / 1e6) / DAY_S
