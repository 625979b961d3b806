"""What kind of thing a cell holds, judged by its shape alone and without reading it."""

from __future__ import annotations

import re
import unicodedata

from ground_sim.inputs.cells.numbers import MOST_CHARS
from ground_sim.inputs.cells.zones import IANA_NAME, parse_zone
from ground_sim.inputs.formats.text import plain

_MONTH_NAME = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?"
_MONTH, _DAY = r"(?:1[0-2]|0?[1-9])", r"(?:3[01]|[12]\d|0?[1-9])"
_ORDINAL, _YEAR = rf"{_DAY}(?:st|nd|rd|th|\.)?", r"(?:\d{4}|\d\d)(?!:)"
_DATE_SHAPES = (
    rf"\d{{4}} ?[-/.:年] ?{_MONTH} ?[-/.:月] ?{_DAY}(?: ?日)?",
    rf"{_DAY}[-/] ?{_DAY}[-/] ?{_YEAR}",
    rf"{_DAY}\. ?{_DAY}\. ?\d{{4}}|[0-3]\d\.[01]\d\.\d\d",
    rf"{_ORDINAL}[- /]?{_MONTH_NAME}(?![a-z])\.?(?:,?[- /]?{_YEAR})?",
    rf"\b{_MONTH_NAME}\.?[- /](?:{_ORDINAL}(?:,?[- /]{_YEAR})?|\d{{4}})",
    rf"{_ORDINAL} (?:de )?[^\W\d]{{3,10}}\.? (?:de )?(?:19|20)\d\d",  # A month in any language.
    rf"{_MONTH}月{_DAY}日",
    r"(?:19|20)\d\d(?:-(?:0[1-9]|1[0-2])(?!-)|-w\d\d(?:-\d)?|-\d{3}(?=t\d))",
    r"(?:0[1-9]|1[0-2])/(?:19|20)\d\d",
    r"(?:19|20)\d{6}t\d{4}(?:\d\d)?",
)
_DATE = re.compile(rf"(?<![\d.-])(?:{'|'.join(_DATE_SHAPES)})(?!\d)")
_HOUR = r"(?:2[0-4]|[01]?\d)"
_CLOCK = re.compile(
    rf"(?<!\d)(?:{_HOUR}[:h时][0-5]\d分?(?::[0-6]\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\b\.?)?"
    rf"|{_HOUR} ?[ap]\.?m\b\.?|[0-2]\d[0-5]\d(?= ?(?:z|utc)$))(?!\d)"
)
# A quick test that most other cells fail.
_MAY_BE_TIME = re.compile(
    r"\d(?:\s?[-/.:h年月时：／－]\s?[\dw]|\s?[ap]\.?m|\d{3}(?:\b|[tz]|utc))"
    "|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec"
)
_ZONE = re.compile(
    r"\(?(?:UTC|GMT)\b|[-+]\d\d?:?[034][05]$|(?:[ECMP]|A[CEWK]|NZ)[SD]T$|[CE]ES?T$|[IJKBH]ST$"
    r"|(?:HKT|SGT|MSK|SAST|BRT)$|(?i:[\w. ]{0,30}(?:standard|daylight|summer|local|beijing) time$)"
    "|北京时间$"
)
_ZONE_LETTERS = r"z|utcg?|gmt|[a-z]{1,2}[sd]t|[cew]et|hkt|sgt|msk"
_TIME_WORDS = re.compile(
    rf"(?<![a-z])(?:t|p[\dwdthms]+|{_ZONE_LETTERS}|{_WEEKDAY}|local|time|from|to|until|till|between"
    r"|and|or|not?|before|after|by|at|on|only|earlier|later|than|daily)(?![a-z])|北京时间|至"
)
_CALENDAR_WORDS = re.compile(rf"(?:(?:{_MONTH_NAME}|{_WEEKDAY})(?:[-–,;/ ]+|$))+")
_ARC = re.compile(
    r"[-+nsew]? ?(?:\d+ ?[°º度d] ?)?[\d.,]+ ?(?:['′’\"″”分秒]++ ?[\d.,]* ?){1,2}[nsew]?"
    r"|[\d.,]+ ?(?:[°º] ?[nsew]|arc ?(?:min|sec)[a-z]*)"
)
_SHAPE = re.compile(
    r"(?:srid=\d+; ?)?(?:(?:multi)?(?:point|linestring|polygon)|geometrycollection)"
    r"\s*(?:zm?|m)?\s*(?:\(|empty$)|\{.*\"(?:coordinates|geometries)\"",
    re.IGNORECASE,
)
_HEMISPHERE_WORDS = {
    "N": "n north northern nord norte 北 北纬 北緯",
    "S": "s south southern sud süd sur sul 南 南纬 南緯",
    "E": "e east eastern est este ost leste 东 东经 東 東經",
    "W": "w west western ouest oeste 西 西经 西經",
}
_HEMISPHERES = {
    word: letter for letter, words in _HEMISPHERE_WORDS.items() for word in words.split()
}
_HEMISPHERES |= {
    north_south + east_west: first + second
    for first in "NS"
    for second in "EW"
    for north_south in _HEMISPHERE_WORDS[first].split()[:2]
    for east_west in _HEMISPHERE_WORDS[second].split()[:2]
}


def count_dates(text: str) -> int:
    """How many dates a cell holds. Those in a sentence do not count."""
    return _count_times(text)[0]


def has_times(text: str) -> bool:
    """Whether a cell is made of dates or times of day."""
    return any(_count_times(text))


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day with no date."""
    return bool(_CLOCK.match(_folded(text))) and has_times(text) and not count_dates(text)


def is_calendar_word(text: str) -> bool:
    """Whether a cell names months or days of the week, and nothing else."""
    return bool(_CALENDAR_WORDS.fullmatch(_folded(text)))


def is_zone(text: str) -> bool:
    """Whether a cell names a time zone, even one that cannot be used, such as CST."""
    if _ZONE.match(text):
        return True
    try:
        return bool(IANA_NAME.match(text) and parse_zone(text))
    except ValueError:
        return False


def is_arc(text: str) -> bool:
    """Whether a cell is marked as minutes or seconds of arc, or as a coordinate."""
    return len(text) < 30 and bool(_ARC.fullmatch(text.lower()))


def is_shape(text: str) -> bool:
    """Whether a cell begins as WKT or a GeoJSON geometry does."""
    return bool(_SHAPE.match(text[:MOST_CHARS]))


def hemisphere_letters(text: str) -> str:
    """ "S" for `South`, "SW" for `S/W`, and nothing for other text."""
    return _HEMISPHERES.get(plain(text), "") if len(text) < 12 else ""


def _folded(text: str) -> str:
    if len(text) > 2 * MOST_CHARS:
        return ""
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _count_times(text: str) -> tuple[int, int]:
    """The dates and the times of day in a cell, or none if it has other words too."""
    if text.replace(".", "", 1).lstrip("-").isdigit() or not _MAY_BE_TIME.search(text.lower()):
        return 0, 0
    # A hyphen between two dates would otherwise make them look like parts of one long code.
    text = re.sub(
        r"(?<=\d{4})-(?=\d\d?[./]\d)|(?<=\d\d)-(?=\d{4}[-/.])|--|\.\.", " ", _folded(text)
    )
    rest, dates = _DATE.subn(" ", text)
    rest, clocks = _CLOCK.subn(" ", rest)
    if not dates + clocks or re.search(r"[^\W\d_]", _TIME_WORDS.sub("", IANA_NAME.sub("", rest))):
        return 0, 0
    return dates, clocks
