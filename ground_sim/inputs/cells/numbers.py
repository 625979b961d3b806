"""Numbers, quantities and coordinates as people type them.

Like the other readers of single cells, these raise `ValueError` with the end of a sentence that
begins with the cell, and the caller adds where the cell is.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

from ground_sim.inputs.formats.text import plain

_LOOKALIKES = str.maketrans("−–‒º˚′’‘´″”“", "---°°''''\"\"\"")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_QUANTITY = re.compile(r"([-+]?[\d.,][\d., ']*?(?:[eE][-+]?\d+)?) ?([^\W\d]*)")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_PART = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_SEXAGESIMAL = re.compile(
    rf"{_PART} ?(?:°|DEG(?:REES)?|D|度)?"
    rf"(?:(?<![\d.,]):? ?{_PART}|:{_PART})? ?(?:'|M|分)?"
    rf"(?:(?<![\d.,]):? ?{_PART}|:{_PART})? ?(?:\"|''|秒)?"
)
_HEMISPHERES = {"北纬": "N", "南纬": "S", "东经": "E", "西经": "W"} | {
    word: word[0] for word in ("NORTH", "SOUTH", "EAST", "WEST")
}
MOST_CHARS = 100


def tidy(text: str) -> str:
    """With ordinary digits, signs and spaces."""
    if len(text) > MOST_CHARS:
        raise ValueError(f"is too long; keep to {MOST_CHARS} characters")
    return " ".join(unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).split())


def shown_decimal_mark(coordinates: Iterable[str], others: Iterable[str]) -> str | None:
    """The decimal mark of a file, if its numbers prove one and only one."""
    # A coordinate is never in the thousands, so any mark in one is a decimal mark.
    telling = [*coordinates, *(text for text in others if not _EITHER_WAY.match(text))]
    last_marks = (re.search(r"([.,])\d+\D*$", text[:MOST_CHARS]) for text in telling)
    marks = {found[1] for found in last_marks if found and found.string.count(found[1]) == 1}
    return marks.pop() if len(marks) == 1 else None


def is_grouped(text: str, decimal: str | None) -> bool:
    """Whether this is a number such as 1,234 that only `decimal` makes a thousand or more."""
    found = _EITHER_WAY.match(text)
    rest = text[found.end() :] if found else ""
    return bool(found and found[1] != (decimal or ".") and not re.match(r"[\d.,]", rest))


def parse_quantity(
    text: str, decimal: str | None, units: Mapping[str, float], scale: float = 1.0
) -> float:
    """A number with one of `units` after it, or else in the unit that `scale` stands for."""
    found = _QUANTITY.fullmatch(tidy(text))
    if not found or (found[2] and plain(found[2]) not in units):
        raise ValueError("is not a number; write one such as 12.5")
    return _number(found[1], decimal) * (units[plain(found[2])] if found[2] else scale)


def parse_clock_span(text: str) -> float:
    """Seconds from h:mm:ss."""
    found = re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", tidy(text))
    if not found:
        raise ValueError("could be hours or minutes; write seconds, or h:mm:ss")
    return int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))


def parse_coordinate(text: str, hemispheres: str) -> float:
    """Degrees from 35.2, 35,2°N, S 35 12.0 or 35°12'00". `hemispheres` is "NS" or "EW"."""
    text = tidy(text)
    if _PLAIN.fullmatch(decimal := text.replace(",", ".")):
        return float(decimal)
    # In 35d12m30s the last letter is seconds; in 35d12m30S it is south.
    text = re.sub(r"(m ?[\d.,]+)s", r'\1"', text).upper()
    for word, letter in _HEMISPHERES.items():
        text = text.replace(word, letter)
    found = re.fullmatch(r"([NSEW]?) ?([-+]?) ?(.*?) ?([NSEW]?)", text)
    assert found
    letter, sign = found[1] + found[4], found[2]
    degrees = _sexagesimal(found[3])
    if len(letter) > 1 or (letter and sign == "-"):
        raise ValueError("gives its side twice; keep either the sign or one letter")
    if letter not in hemispheres:
        raise ValueError(f"is marked {letter}, so latitude and longitude seem swapped; swap them")
    return -degrees if sign == "-" or letter == hemispheres[1] else degrees


def _sexagesimal(text: str) -> float:
    found = _SEXAGESIMAL.fullmatch(text)
    parts = [part.replace(",", ".") for part in found.groups() if part] if found else []
    seconds_alone = len(parts) < 3 and text.endswith(('"', "''", "秒"))
    minutes_alone = len(parts) < 2 and re.search("['M分]", text)
    if not parts or seconds_alone or minutes_alone or "." in "".join(parts[:-1]):
        raise ValueError("is not a coordinate; write one such as -35.2, 35.2°S or 35°12'00\"S")
    if any(float(part) >= 60 for part in parts[1:]):
        raise ValueError("has 60 or more minutes or seconds; correct it, or write decimal degrees")
    # Rounded, so that 35°12' is the very number that 35.2 is.
    return round(sum(float(part) / 60.0**place for place, part in enumerate(parts)), 12)


def _number(text: str, decimal: str | None) -> float:
    if either := _EITHER_WAY.fullmatch(text):
        if decimal is None and either[1] == ",":
            raise ValueError(
                'has a comma that may mark decimals or thousands; set decimal = "," or "." '
                "under [reading]"
            )
        return float(text.replace(either[1], "." if either[1] == (decimal or ".") else ""))
    if _PLAIN.fullmatch(pointed := text.replace(",", ".")):
        return float(pointed)
    grouped = re.fullmatch(r"([-+]?\d{1,3}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", text)
    if not grouped:
        raise ValueError("is not a number; write one such as 1234.5")
    return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
