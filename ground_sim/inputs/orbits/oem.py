"""CCSDS Orbit Ephemeris Messages (502.0-B), as KVN and XML."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache, partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ground_sim.astro.frames import Frame
from ground_sim.astro.time_systems import TIME_SYSTEMS, atomic_midnight_s
from ground_sim.errors import InputError
from ground_sim.inputs import limits
from ground_sim.inputs.formats.text import plain, quote, suggestion, warn
from ground_sim.inputs.formats.trees import xml_records
from ground_sim.inputs.orbits.elements import catalogue_number
from ground_sim.inputs.orbits.ephemeris import (
    REMEDY,
    Ephemeris,
    StateTable,
    check_count,
    look_up,
    numbered_lines,
    numbers,
    stated_method,
    whole_number,
)

_FRAMES: dict[str, Frame] = {
    "EME2000": "EME2000",
    "J2000": "EME2000",
    "GCRF": "GCRF",
    "ICRF": "GCRF",
    "TEME": "TEME",
    "TOD": "TOD",
    "ITRF": "ITRF",
}
# The realisations of a frame differ by centimetres.
_REALISATION = re.compile(r"(itrf|icrf|gcrf)\d{1,4}|(teme)ofdate")
_KEYS = (
    *("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"),
    *("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME"),
    *("INTERPOLATION", "INTERPOLATION_DEGREE"),
)
_XML_UNITS = dict.fromkeys(("X", "Y", "Z"), "km") | dict.fromkeys(
    ("X_DOT", "Y_DOT", "Z_DOT"), "km/s"
)
_EPOCH = re.compile(
    r"(\d{4}-(?:\d\d-\d\d|\d{3}))[T ]([01]\d|2[0-3]):([0-5]\d):((?:[0-5]\d|60)(?:[.,]\d*)?)"
    r"(?:Z|\+00:00)?",
    re.ASCII | re.IGNORECASE,
)
_DEFAULT_DEGREE = "7"


@dataclass
class _Segment:
    """Each row is its place in the file, then its epoch and numbers as one line of KVN."""

    where: str
    metadata: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[str, str]] = field(default_factory=list)

    def add(self, where: str, name: str, value: str) -> None:
        key = name.strip().upper().replace("USABLE", "USEABLE")
        if key in self.metadata:
            raise InputError(f"{where}: {key} is repeated; {REMEDY}")
        if key not in _KEYS:
            warn(
                f"{self.where}: {quote(key)} is not known, and is not used{suggestion(key, _KEYS)}"
            )
        self.metadata[key] = value.strip()
        if len(self.metadata) > 2 * len(_KEYS):
            raise InputError(f"{where}: this is not the metadata of an OEM; {REMEDY}")


def read_oem(text: str, path: Path) -> list[Ephemeris]:
    """One for each object. Empty if the text is not an OEM."""
    if re.match(r"\s*+<", text) and re.search(r"<(\w{1,50}:)?oem[\s>]", text):
        segments = _xml(text, path)
    elif re.search(r"(?mi)^[^\S\n]*+CCSDS_OEM_VERS\b", text):
        segments = _kvn(text, path)
    else:
        return []
    objects: dict[tuple[str, str], list[_Segment]] = {}
    for count, segment in enumerate(segments, 1):
        check_count(count, limits.MAX_EPHEMERIS_SEGMENTS, "segments", path)
        name, object_id = (segment.metadata.get(key, "") for key in _KEYS[:2])
        objects.setdefault((name, object_id), []).append(segment)
    if not objects:
        raise InputError(f"{path}: this OEM has no segment; {REMEDY}")
    return [
        Ephemeris(
            name or object_id,
            catalogue_number(object_id),
            str(path),
            partial(_tables, own),
            object_id=object_id,
        )
        for (name, object_id), own in objects.items()
    ]


def _kvn(text: str, path: Path) -> Iterator[_Segment]:
    segment, part, points = _Segment(""), "header", 0
    for number, line in numbered_lines(text, path):
        where, word = f"{path}, line {number}", line.upper()
        if word.startswith(("COMMENT", "#")):
            continue
        if word == "META_START" and part in ("header", "data"):
            yield from [segment] if segment.where else []
            segment, part = _Segment(where), "metadata"
        elif part == "metadata" and "=" in line:
            segment.add(where, *line.split("=", 1))
        elif (part, word) in (("metadata", "META_STOP"), ("covariance", "COVARIANCE_STOP")):
            part = "data"
        elif part == "data" and word == "COVARIANCE_START":
            part = "covariance"
        elif part == "data" and word.startswith("CCSDS_OEM_VERS"):  # files joined end to end
            part = "header"
        elif part == "data":
            segment.rows.append((where, line))
            check_count(points := points + 1, limits.MAX_EPHEMERIS_POINTS, "points", path)
        elif part == "metadata" or word.startswith("META_") or _EPOCH.match(line):
            due = {"header": "META_START", "metadata": "META_STOP"}.get(part, "COVARIANCE_STOP")
            raise InputError(f"{where}: {due} is missing before {quote(line)}; {REMEDY}")
    yield from [segment] if segment.where else []


def _xml(text: str, path: Path) -> Iterator[_Segment]:
    for where, element in xml_records(text, path, "segment"):
        if vectors := element.findall("data/stateVector"):
            segment = _Segment(where)
            for leaf in element.iterfind("metadata/*"):
                if leaf.tag != "COMMENT":
                    segment.add(where, leaf.tag, leaf.text or "")
            for number, vector in enumerate(vectors, 1):
                place = f"{where}, state vector {number}"
                segment.rows.append((place, _xml_row(vector, place)))
            yield segment


def _xml_row(vector: Element, where: str) -> str:
    words = []
    for tag in ("EPOCH", *_XML_UNITS):
        leaf = vector.find(tag)
        if leaf is None or not (word := (leaf.text or "").strip()):
            raise InputError(f"{where}: {tag} is missing; {REMEDY}")
        if tag in _XML_UNITS and (unit := leaf.get("units")) and unit.lower() != _XML_UNITS[tag]:
            raise InputError(f"{where}: {tag} is in {quote(unit)}; give {_XML_UNITS[tag]}")
        words.append(word)
    return " ".join(words)


def _tables(segments: list[_Segment]) -> list[StateTable]:
    return [_table(segment) for segment in segments]


def _table(segment: _Segment) -> StateTable:
    where, given = segment.where, dict.fromkeys(_KEYS, "") | segment.metadata
    look_up(where, "CENTER_NAME", given["CENTER_NAME"], {"EARTH": None})
    found = _REALISATION.fullmatch(plain(given["REF_FRAME"]))
    family = found[1] or found[2] if found else given["REF_FRAME"]
    frame = look_up(where, "REF_FRAME", family, _FRAMES)
    system = look_up(where, "TIME_SYSTEM", given["TIME_SYSTEM"], {s: s for s in TIME_SYSTEMS})

    def times_s(*keys: str) -> list[float]:
        return [_row(f"{where}: {key}", given[key], system, (0,))[0] for key in keys if given[key]]

    degree = given["INTERPOLATION_DEGREE"] or _DEFAULT_DEGREE
    terms = whole_number(where, "INTERPOLATION_DEGREE", degree) + 1
    # A point gives Hermite's polynomial two terms: its position and its velocity.
    points = math.ceil(terms / 2) if plain(given["INTERPOLATION"]).startswith("hermit") else terms
    name = given["INTERPOLATION"] or ("LAGRANGE" if given["INTERPOLATION_DEGREE"] else "")
    rows = np.reshape([_row(*row, system, (6, 9)) for row in segment.rows], (-1, 7))
    frame_epochs_s = times_s("REF_FRAME_EPOCH") if frame in ("TOD", "TEME") else []
    return StateTable(
        where=where,
        frame=frame,
        time_s=rows[:, 0],
        states=rows[:, 1:],
        method=stated_method(where, name, points),
        usable_s=(
            max(times_s("START_TIME", "USEABLE_START_TIME"), default=-math.inf),
            min(times_s("STOP_TIME", "USEABLE_STOP_TIME"), default=math.inf),
        ),
        frame_epoch_s=next(iter(frame_epochs_s), None),
    )


def _row(where: str, line: str, system: str, counts: tuple[int, ...]) -> list[float]:
    """The atomic time with which the line begins, and the state, if one follows it."""
    try:
        if not (epoch := _EPOCH.match(line)):
            raise ValueError(f"{quote(line)} does not begin with a time like 2026-03-30T06:00:00")
        words = line[epoch.end() :].split()
        if len(words) not in counts:
            raise ValueError(f"the time has {len(words)} values after it, not {counts[0]}")
        clock_s = 3600 * int(epoch[2]) + 60 * int(epoch[3]) + float(epoch[4].replace(",", "."))
        return [atomic_midnight_s(_day(epoch[1]), system) + clock_s, *numbers(words[:6])]
    except ValueError as problem:
        raise InputError(f"{where}: {problem}; {REMEDY}") from None


@lru_cache(maxsize=64)
def _day(text: str) -> date:
    year, *rest = map(int, text.split("-"))
    if year in limits.YEARS:
        day = date(year, *rest) if rest[1:] else date(year, 1, 1) + timedelta(days=rest[0] - 1)
        if day.year == year:
            return day
    raise ValueError(f"{quote(text)} is not a date {limits.YEARS}")
