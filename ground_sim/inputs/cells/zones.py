"""Time zones: offsets from UTC, and the names of the IANA database."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from ground_sim.inputs.cells.numbers import tidy

_OFFSET = re.compile(
    r"(?:z|utcg?|gmt|ut|zulu)? ?(?:([-+]) ?(\d\d?)(?::?([0-5]\d)(?::00)?|([.,]\d\d?))?)?"
)
IANA_NAME = re.compile(
    r"\b(?:africa|america|antarctica|arctic|asia|atlantic|australia|brazil|canada|chile|etc|europe"
    r"|indian|mexico|pacific|us)/[\w/+-]+",
    re.IGNORECASE,
)


@lru_cache(maxsize=1024)
def parse_zone(text: str) -> tzinfo:
    """No text means UTC. Names such as CST or "local" mean several zones, and are refused."""
    text = tidy(text).lower().replace("北京时间", "+8")
    # In 08:00+08:00[Asia/Shanghai] the offset has settled it.
    text = re.sub(r"(?<=[\dz])\[.*\]$", "", text).strip("[]()")
    if IANA_NAME.match(text) and (name := _iana_names().get(text.replace(" ", "_"))):
        return ZoneInfo(name)
    found = _OFFSET.fullmatch(text)
    if not found or int(found[2] or 0) > 14:
        raise ValueError(
            "has a time zone that is not known; use UTC, an offset such as +08:00, "
            "or a name such as Asia/Shanghai"
        )
    hours = int(found[2] or 0) + float((found[4] or "0").replace(",", "."))
    offset = timedelta(hours=hours, minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def to_utc(clock: datetime, zone: tzinfo) -> datetime:
    """The moment at which the zone's clocks show `clock`, whose own zone does not count."""
    first, second = (clock.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first != second:
        happens = "happens twice" if first < second else "is skipped"
        raise ValueError(f"{happens} when the clocks change in {zone}; add its offset from UTC")
    return first


@cache
def _iana_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}
