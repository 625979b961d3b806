"""Columns that are part of another: minutes, seconds and hemispheres, and times beside dates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ground_sim.inputs.cells.kinds import hemisphere_letters
from ground_sim.inputs.formats.rows import cell_text
from ground_sim.inputs.formats.text import plain
from ground_sim.inputs.targets.columns.column import Column
from ground_sim.inputs.targets.columns.vocabulary import AXES, SIDES, Meaning, Trust

_PARTS = {
    "minutes": re.compile(r"(?:arc)?min(?:ute)?s?|mm?|分|['′]", re.IGNORECASE),
    "seconds": re.compile(r"(?:arc)?sec(?:ond)?s?|ss?|秒|\"+|″|''|′′", re.IGNORECASE),
}
_HEMISPHERE_HEADING = re.compile(r"(?:n(?:orth)?(?:or)?s(?:outh)?|e(?:ast)?(?:or)?w(?:est)?|eo)\d?")
_HEMISPHERE_WORD = re.compile(r"hem(?:i|is|ispheres?)?\d?|半球|南北纬?|东西经?")
_BESIDE_WORD = re.compile(r"(?:dir|direction|ref|sign|side|h|card|cardinal)?\d?")
SIGNS = {"+": 0, "+1": 0, "1": 0, "-": 1, "−": 1, "-1": 1}  # As indices into "NS" or "EW".


def hemispheres_of(axis: str) -> str:
    return "NS" if axis.endswith("lat") else "EW"


def part_named(text: str) -> str | None:
    """ "minutes" or "seconds", if a heading or a note says no more than that."""
    text = re.sub(r"^decimal ?| of arc$|[._ ]?\d?$", "", text.strip("()[] ").lower())
    return next((part for part, pattern in _PARTS.items() if pattern.fullmatch(text)), None)


def is_sexagesimal(text: str) -> bool:
    """Whether a cell could be minutes or seconds."""
    return bool(re.fullmatch(r"[0-5]?\d(?:[.,]\d*)? ?['′\"″]*", text))


def is_whole(text: str) -> bool:
    return not re.search(r"[.,]\d*[1-9]|\d\D+[1-9]", text)


def mark_named_parts(columns: Sequence[Column]) -> None:
    """Tells `lat_min` and `Lat Hemisphere` from `lat`."""
    for axis in AXES:
        own = [column for column in columns if column.field == axis and column.is_free]
        parts = [part_named(column.note) for column in own]
        for column, part in zip(own, parts, strict=True):
            if part == "seconds" and "minutes" not in parts and plain(column.note) == "s":
                part = None  # South.
            if _holds_hemispheres(column, axis, signs=bool(re.search("sign", column.note.lower()))):
                part = "hemisphere"
            if part and (len(own) > 1 or any(other.use == axis for other in columns)):
                column.meaning = Meaning(f"{axis}_{part}", column.rank)
        if "minutes" in parts:
            _prefer_decimal_degrees(own, axis)


def _prefer_decimal_degrees(own: list[Column], axis: str) -> None:
    """For a file that gives a coordinate in both ways."""
    degrees = [column for column in own if column.field == axis]
    whole = [column for column in degrees if column.is_all(is_whole)]
    if 0 < len(whole) < len(degrees):
        for column in (*whole, *(each for each in own if each not in degrees)):
            column.meaning = None
            column.doubt = f"is not used, since the {axis} is also given in decimal degrees"


def attach_to_coordinates(columns: Sequence[Column], taken: dict[str, Column]) -> None:
    """Adds to `taken` the parts that only their place or their cells tie to a coordinate."""
    axes = [axis for axis in AXES if axis in taken]
    for axis in axes:
        _attach_arcs(columns, taken, axis)
        _release_false_minutes(columns, taken, axis)
    for axis, other in (("lat", "lon"), ("lon", "lat")):
        minutes = taken.get(f"{axis}_minutes")
        if minutes and f"{other}_minutes" not in taken:
            minutes.doubt = f"is read as the minutes of arc of {axis}, though {other} has none"
    beside = {axis: _hemispheres_beside(columns, taken, axis) for axis in axes}
    # Letters beside one coordinate may be chance, but not letters beside both.
    are_paired = all(
        (column := beside.get(axis)) and column.is_all(lambda text: len(text) == 1)
        for axis in ("lat", "lon")
    )
    for axis in axes:
        column = beside[axis]
        if not column or not (are_paired or is_hemisphere_heading(column, beside=True)):
            column = _named_hemispheres(columns, axis)
        if column and f"{axis}_hemisphere" not in taken:
            _take(column, f"{axis}_hemisphere", taken)


def attach_to_dates(columns: Sequence[Column], taken: dict[str, Column]) -> None:
    """Pairs times of day with dates, and lets go of those that stay single."""
    for side in SIDES:
        after = columns[taken[side].index + 1 :][:1] if side in taken else []
        for column in after:
            if column.field == "time" and column.is_free and f"{side}_time" not in taken:
                _take(column, f"{side}_time", taken)
    undated = [side for side in SIDES if f"{side}_time" in taken and side not in taken]
    dates = [column for column in columns if column.field == "date" and column.is_free]
    if undated and len(dates) == 1 and "date" not in taken:
        _take(dates[0], "date", taken)
    for side in undated:
        meaning = taken[f"{side}_time"].meaning
        has_date = "date" in taken or (side == "latest" and "earliest" in taken)
        if not has_date and meaning and meaning.trust is not Trust.FIRM:
            taken.pop(f"{side}_time").use = ""


def _take(column: Column, field: str, taken: dict[str, Column]) -> None:
    column.meaning = replace(column.meaning, field=field) if column.meaning else Meaning(field)
    column.use = f"{column.use} and {field}" if column.use else field
    column.doubt = ""
    taken[field] = column


def _attach_arcs(columns: Sequence[Column], taken: dict[str, Column], axis: str) -> None:
    last = taken[axis]
    for part in _PARTS:
        field = f"{axis}_{part}"
        if field not in taken:
            column = columns[last.index + 1] if last.index + 1 < len(columns) else None
            if not column or not column.is_free:
                return
            # Under a merged heading the columns have none of their own.
            is_bare = not column.heading and taken[axis].is_all(is_whole)
            is_marked = column.is_all(lambda text: is_sexagesimal(text) and not text[-1].isdigit())
            if part_named(column.heading) != part and not (
                (is_bare and column.is_all(is_sexagesimal)) or is_marked
            ):
                return
            _take(column, field, taken)
        last = taken[field]


def _release_false_minutes(columns: Sequence[Column], taken: dict[str, Column], axis: str) -> None:
    """`lat_min` beside `lat_max`, or beside decimal degrees, is a minimum."""
    minutes = taken.get(f"{axis}_minutes")
    if minutes:
        maximum = plain(minutes.heading).replace("min", "max")
        has_maximum = "max" in maximum and any(plain(each.heading) == maximum for each in columns)
        pairs = zip(taken[axis].cells, minutes.cells, strict=True)
        whole = [is_whole(cell_text(degrees)) for degrees, cell in pairs if cell != ""]
        if not has_maximum and 2 * sum(whole) >= len(whole):
            return
    for part in _PARTS:
        if column := taken.pop(f"{axis}_{part}", None):
            column.use = ""
            column.doubt = f"is not used, since it does not fit as the {part} of {axis}"


def _holds_hemispheres(column: Column, axis: str, signs: bool = False) -> bool:
    letters = set(hemispheres_of(axis))
    return column.is_mostly(
        lambda text: letters & set(hemisphere_letters(text)) or (signs and text in SIGNS)
    )


def is_hemisphere_heading(column: Column, beside: bool = False) -> bool:
    name = plain(column.heading)
    return bool(
        _HEMISPHERE_HEADING.fullmatch(name)
        or _HEMISPHERE_WORD.fullmatch(name)
        or (beside and _BESIDE_WORD.fullmatch(name))
    )


def _hemispheres_beside(
    columns: Sequence[Column], taken: dict[str, Column], axis: str
) -> Column | None:
    own = [taken[key].index for key in (axis, f"{axis}_minutes", f"{axis}_seconds") if key in taken]
    beside = (columns[i] for i in (max(own) + 1, min(own) - 1) if 0 <= i < len(columns))
    return next((each for each in beside if each.is_free and _holds_hemispheres(each, axis)), None)


def _named_hemispheres(columns: Sequence[Column], axis: str) -> Column | None:
    """The one column that is headed as hemispheres and holds those of this axis."""
    found = [
        column
        for column in columns
        if (column.is_free or (axis, column.use) == ("lon", "lat_hemisphere"))
        and is_hemisphere_heading(column)
        and _holds_hemispheres(column, axis)
    ]
    return found[0] if len(found) == 1 and axis in ("lat", "lon") else None
