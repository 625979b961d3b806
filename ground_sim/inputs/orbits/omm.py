"""CCSDS Orbit Mean-Elements Messages as JSON, CSV, XML and KVN."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from pathlib import Path

from sgp4.api import Satrec

from ground_sim.errors import InputError
from ground_sim.inputs.cells.dates import parse_time, shown_date_order
from ground_sim.inputs.cells.numbers import parse_quantity
from ground_sim.inputs.formats.rows import read_delimited
from ground_sim.inputs.formats.text import plain, quote, split_lines
from ground_sim.inputs.formats.trees import parse_json, tree_kind, xml_records
from ground_sim.inputs.limits import ANGLE_DEG, MAX_ELEMENT_SETS, Range
from ground_sim.inputs.orbits.elements import ElementSet, catalogue_number, check_ephemeris_type
from ground_sim.inputs.reading import Reading

# Where a message is, and its values by plain key. A unit follows its value in square brackets.
_Message = tuple[str, dict[str, str]]

_ELEMENTS = {
    "MEAN_MOTION": (Range(0.05, 18), "rev/day"),
    "ECCENTRICITY": (Range(0, 0.999), ""),
    "INCLINATION": (Range(0, 180), "deg"),
    "RA_OF_ASC_NODE": (ANGLE_DEG, "deg"),
    "ARG_OF_PERICENTER": (ANGLE_DEG, "deg"),
    "MEAN_ANOMALY": (ANGLE_DEG, "deg"),
    "BSTAR": (Range(-100, 100), "1/ER"),
}
_UNIT_SPELLINGS = {"1/ER": ("1earthradii", "1earthradius")}
_CONVENTIONS = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "EPHEMERIS_TYPE": ("0", "0.0", "2", "3", "SGP4"),
}
# sgp4 wants these but does not propagate with them, and it has no room for a long number.
_UNUSED = {"CLASSIFICATION_TYPE": "U", "OBJECT_ID": ""} | dict.fromkeys(
    (
        *("EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH", "NORAD_CAT_ID"),
        *("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"),
    ),
    "0",
)
_REMEDY = "download the OMM again"


def read_omm(text: str, path: Path, reading: Reading) -> list[ElementSet]:
    """Empty if the text is in none of the four forms."""
    if kind := tree_kind(text):
        messages = _json(text, path) if kind == "json" else _xml(text, path)
    elif re.search(r"(?mi)^[ \t]*+(CCSDS_OMM_VERS|MEAN_MOTION)\s*=", text):
        messages = _kvn(text, path)
    else:
        messages = _csv(text, path)
    sets: list[ElementSet] = []
    for where, values in messages:
        if len(sets) == MAX_ELEMENT_SETS:
            raise InputError(f"{path}: over the limit of {len(sets):,} element sets; keep fewer")
        number = catalogue_number(values.get("noradcatid", "").removesuffix(".0"))
        build = partial(_build, values, where, reading)
        name, object_id = values.get("objectname", ""), values.get("objectid", "")
        sets.append(ElementSet(name, number, where, build, object_id=object_id))
    return sets


def _json(text: str, path: Path) -> Iterator[_Message]:
    document = parse_json(text, path)
    for number, entry in enumerate(document if isinstance(document, list) else [document], 1):
        where = f"{path}, entry {number}"
        if not isinstance(entry, dict):
            raise InputError(f"{where}: not an OMM; give a list of objects with the OMM's keys")
        yield where, {_key(k): str(v).strip() for k, v in entry.items() if v is not None}


def _xml(text: str, path: Path) -> Iterator[_Message]:
    for where, segment in xml_records(text, path, "segment"):
        values = {
            _key(leaf.tag): (leaf.text or "").strip() + (f" [{unit}]" if unit else "")
            for tag in ("metadata", "meanElements", "tleParameters")
            for part in segment.iter(tag)
            for leaf in part
            for unit in [leaf.get("units")]
        }
        yield where, values


def _kvn(text: str, path: Path) -> Iterator[_Message]:
    where, values = "", dict[str, str]()
    for number, line in enumerate(split_lines(text, path), 1):
        name, equals, value = line.partition("=")
        key = _key(name)
        if not equals or key.startswith("comment") or line.lstrip().startswith("#"):
            continue
        if key in values:
            if key != next(iter(values)):
                raise InputError(
                    f"{path}, line {number}: {quote(name.strip())} is repeated; {_REMEDY}"
                )
            yield where, values
            where, values = "", {}
        where = where or f"{path}, line {number}"
        values[key] = value.strip()
    yield where, values


def _csv(text: str, path: Path) -> Iterator[_Message]:
    def is_header(cells: Sequence[str]) -> bool:
        return len(cells) > 1 and "meanmotion" in map(_key, cells)

    if sheet := read_delimited(text, path, is_header):
        keys = list(map(_key, sheet.header.texts))
        for row in sheet.rows:
            if any(keys[len(row.cells) :]):
                raise InputError(f"{row.where}: the row is cut short; {_REMEDY}")
            if row.cells != sheet.header.cells:
                yield row.where, dict(zip(keys, row.texts, strict=False))


@lru_cache(maxsize=256)
def _key(name: str) -> str:
    return plain(name[:100])


def _build(values: dict[str, str], where: str, reading: Reading) -> Satrec:
    from sgp4 import omm

    check_ephemeris_type(values.get("ephemeristype", "").removesuffix(".0"), where)
    for key, accepted in _CONVENTIONS.items():
        if (value := values.get(_key(key))) and value.upper() not in accepted:
            raise InputError(
                f"{where}: {key} is {quote(value)}; give SGP4 elements, which have {accepted[0]}"
            )
    fields: dict[str, object] = dict(_UNUSED)
    for key in ("EPOCH", *_ELEMENTS):
        if not (value := values.get(_key(key))):
            raise InputError(f"{where}: {key} is missing; {_REMEDY}")
        try:
            fields[key] = _epoch(value, reading) if key == "EPOCH" else _element(value, key)
        except ValueError as problem:
            raise InputError(f"{where}: {key}: {quote(value)} {problem}") from None
    satrec = Satrec()
    omm.initialize(satrec, fields)
    return satrec


def _epoch(text: str, reading: Reading) -> str:
    epoch = parse_time(text, reading.date_order or shown_date_order([text]))
    if not re.search(r"\d:\d\d:\d\d", text):
        raise ValueError(f"has lost its seconds, as when a spreadsheet saves a file; {_REMEDY}")
    return f"{epoch:%Y-%m-%dT%H:%M:%S.%f}"


def _element(text: str, key: str) -> float:
    allowed, unit = _ELEMENTS[key]
    digits, _, given_unit = text.partition("[")
    if plain(given_unit) not in ("", plain(unit), *_UNIT_SPELLINGS.get(unit, ())):
        raise ValueError(f"has the wrong unit; give {unit or 'none'}")
    return allowed.check(parse_quantity(digits.replace(",", "."), ".", {}))
