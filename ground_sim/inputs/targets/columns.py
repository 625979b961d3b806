"""What the headings of a target file mean."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ground_sim.errors import InputError
from ground_sim.inputs.cells.units import UNITS, split_unit
from ground_sim.inputs.formats.text import listing, plain, quote, suggestion, warn

# For each field, groups of synonyms. A column from an earlier group wins over one from a later.
_SYNONYMS = {
    "id": (
        "id identifier 编号 編號 标识",
        "name target 名称 名稱 目标 地名",
        "place placename site sitename city location label title 地点 城市",
        "no number code 序号",
    ),
    "lat": ("lat latitude latitud breite breitengrad 纬度 緯度 北纬", "y"),
    "lon": ("lon lng long longitude longitud länge längengrad 经度 經度 东经", "x"),
    "height_m": ("height 高度 高程", "alt altitude 海拔", "elev elevation z"),
    "priority": ("priority prio priorität priorité prioridad 优先级 優先級 优先度", "weight 权重"),
    "value": ("value 价值 收益", "reward profit"),
    "duration_s": (
        "duration dur dauer durée duración 持续时间 持續時間 时长",
        "dwell dwelltime imagingtime imagingduration observationtime observationduration "
        "观测时间 观测时长 观测持续时间 成像时间 成像时长",
    ),
    "earliest": (
        "earliest earliesttime earlieststart notbefore 最早 最早时间 最早开始时间",
        "start starttime windowstart 开始时间",
    ),
    "latest": (
        "latest latesttime latestend notafter deadline 最晚 最晚时间 最晚结束时间 截止时间",
        "end endtime stop stoptime windowend 结束时间",
    ),
    **{
        field: (plain(field),)
        for field in (
            *("end_lat", "end_lon", "views", "min_convergence_deg", "max_convergence_deg"),
            *("min_off_nadir_deg", "max_off_nadir_deg", "min_elevation_deg", "max_elevation_deg"),
            *("min_sun_elevation_deg", "max_sun_elevation_deg", "max_cloud"),
        )
    },
}
FIELDS = tuple(_SYNONYMS)
_MEANINGS = {
    word: (field, rank)
    for field, groups in _SYNONYMS.items()
    for rank, group in enumerate(groups)
    for word in group.split()
}

# Endings that are units, as in "duration_min". Radians are here so as to be refused by name.
_SUFFIXES = {unit for units in UNITS.values() for unit in units} | {"utc", "rad"}


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str = ""


def field_of(heading: str) -> str | None:
    meaning = _meaning(heading)
    return meaning[0] if meaning else None


def has_position(headings: Sequence[str], chosen: Mapping[str, str]) -> bool:
    """Whether this row could be the header."""
    fields = set(map(field_of, filter(None, headings)))
    fields |= {field for field, name in chosen.items() if plain(name) in map(plain, headings)}
    return fields >= {"lat", "lon"}


def match_columns(
    headings: Sequence[str], chosen: Mapping[str, str], where: str
) -> dict[str, Column]:
    """The column of each field that has one. `chosen` is the user's own say."""
    columns = {field: _named(name, field, headings, where) for field, name in chosen.items()}
    taken = {column.index for column in columns.values()}
    candidates: dict[str, dict[int, list[Column]]] = {}
    for index, heading in enumerate(headings):
        if index not in taken and (meaning := _meaning(heading)) and meaning[0] not in chosen:
            field, rank, unit = meaning
            column = Column(index, heading, unit)
            candidates.setdefault(field, {}).setdefault(rank, []).append(column)
    for field, by_rank in candidates.items():
        best = by_rank[min(by_rank)]
        if len(best) > 1:
            raise InputError(
                f"{where}: the columns {listing(each.heading for each in best)} all mean {field}; "
                "remove or rename all but one, or choose under [reading.columns]"
            )
        columns[field] = best[0]
    _warn_of_near_misses(headings, columns, where)
    return columns


def _meaning(heading: str) -> tuple[str, int, str] | None:
    """The field, the rank of this synonym, and the unit."""
    name, unit = split_unit(heading)
    for stem in (name, name.removeprefix("target").removeprefix("目标")):
        if stem in _MEANINGS:
            return *_MEANINGS[stem], unit
    # A unit must stand apart, or "lone" would be a longitude and "alts" a height.
    found = re.fullmatch(r"(.+)(?:[\W_]|(?<=[a-z])(?=[A-Z]))([^\W_]+)", heading[:200].strip())
    if found and not unit and plain(found[2]) in _SUFFIXES:
        return _meaning(f"{found[1]} ({found[2]})")
    return None


def _named(name: str, field: str, headings: Sequence[str], where: str) -> Column:
    for same in (str.strip, plain):
        for index, heading in enumerate(headings):
            if same(heading) == same(name):
                meaning = _meaning(heading)
                return Column(index, heading, meaning[2] if meaning else split_unit(heading)[1])
    remedy = suggestion(name, headings) or f"; choose from {listing(headings)}"
    raise InputError(f"{where}: no column {quote(name)} for reading.columns.{field}{remedy}")


def _warn_of_near_misses(headings: Sequence[str], columns: dict[str, Column], where: str) -> None:
    """A misspelt column would otherwise give way to a default without a word."""
    used = {column.index for column in columns.values()}
    unknown = [h for index, h in enumerate(headings) if index not in used and not _meaning(h)]
    for heading in unknown:
        for field in FIELDS:
            if field not in columns and _resembles(split_unit(heading)[0], field):
                warn(
                    f"{where}: the column {quote(heading)} is not used; if it holds the "
                    f"{field}, rename it {field} or choose it under [reading.columns]"
                )


def _resembles(name: str, field: str) -> bool:
    import difflib

    word = field.partition("_")[0]
    return (
        len(word) > 3
        and field != "views"
        and (word in name or bool(difflib.get_close_matches(name, [word], 1, 0.8)))
    )
