"""The scenario's [orbit]: a circular one, or satellites from a file of elements or states."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import decode, listing, plain, quote, read_bytes, suggestion
from ground_sim.inputs.formats.toml_table import Table
from ground_sim.inputs.limits import MAX_EPHEMERIS_BYTES, MAX_FILE_BYTES, MIB
from ground_sim.inputs.orbits import circular
from ground_sim.inputs.orbits.coverage import ephemeris_orbit
from ground_sim.inputs.orbits.elements import Candidate, ElementSet, catalogue_number
from ground_sim.inputs.orbits.ephemeris import Ephemeris
from ground_sim.inputs.orbits.nearest_set import sgp4_orbit
from ground_sim.inputs.orbits.oem import read_oem
from ground_sim.inputs.orbits.omm import read_omm
from ground_sim.inputs.orbits.stk_ephemeris import read_stk_ephemeris
from ground_sim.inputs.orbits.tle import read_tle
from ground_sim.inputs.reading import Reading
from ground_sim.scenario import Orbit

_KEYS = ("file", "satellite", *circular.KEYS)
_SATELLITE = "a satellite's name or number, or a list of them"


def read_orbits(top: Table, start: datetime, end: datetime, reading: Reading) -> tuple[Orbit, ...]:
    """One orbit for each satellite that is listed, in that order, or else the only one."""
    table = top.table("orbit", _KEYS)
    circular_keys = [key for key in circular.KEYS if key in table]
    if "file" in table and circular_keys:
        raise table.error(circular_keys[0], "the orbit comes from a file; remove one or the other")
    if "file" in table or "satellite" in table:
        return tuple(_orbit(own, start, end) for own in _satellites(table, reading))
    if not circular_keys:
        raise top.error(
            "orbit", f"give [orbit] with a file, or with {', '.join(circular.KEYS[:4])}"
        )
    return (circular.read_circular(table, start, end),)


def lists_satellites(top: Table) -> bool:
    """Whether `satellite` is a list, which makes the scenario a fleet."""
    table = top.table("orbit", _KEYS)
    return isinstance(table.value("satellite", (str, int, list), _SATELLITE, ""), list)


def orbit_files(top: Table) -> list[Path]:
    """The orbit file, if there is one."""
    table = top.table("orbit", _KEYS)
    return [table.file("file")] if "file" in table else []


def _orbit(own: list[Candidate], start: datetime, end: datetime) -> Orbit:
    if isinstance(own[0], Ephemeris):
        return ephemeris_orbit(own[0], start, end)
    return sgp4_orbit([each for each in own if isinstance(each, ElementSet)], start, end)


def _read_file(path: Path, reading: Reading) -> Sequence[Candidate]:
    data = read_bytes(path, MAX_EPHEMERIS_BYTES)
    text = decode(data, path, reading.encoding)
    if ephemerides := read_oem(text, path) or read_stk_ephemeris(text, path):
        return ephemerides
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: the file size is over the limit of {MAX_FILE_BYTES // MIB} MiB for anything "
            "but an ephemeris; leave out what the scenario does not need"
        )
    if sets := read_omm(text, path, reading) or read_tle(text, path):
        return sets
    raise InputError(
        f"{path}: no orbit found in what begins {quote(text.strip())}; give a TLE, an OMM as "
        "JSON, CSV, XML or KVN, an OEM as XML or KVN, or an STK ephemeris"
    )


def _satellites(table: Table, reading: Reading) -> list[list[Candidate]]:
    """For each satellite that the scenario asks for, what the file has of it."""
    path = table.file("file")
    candidates = list(_read_file(path, reading))
    if "satellite" not in table:
        return [_of_one(candidates, table, path)]
    value = table.value("satellite", (str, int, list), _SATELLITE)
    names = value if isinstance(value, list) else [value]
    if not names or any(type(name) not in (str, int) for name in names):
        raise table.error("satellite", f"give {_SATELLITE}")
    find = _finder(candidates)
    chosen: dict[object, list[Candidate]] = {}
    for name in (str(name).strip() for name in names):
        if not (own := find(name)):
            labels = dict.fromkeys(each.label for each in candidates)
            remedy = suggestion(name, labels) or f"; choose from {listing(labels)}"
            raise table.error("satellite", f"{path} has no satellite {quote(name)}{remedy}")
        if chosen.setdefault(_identity(own[0]), _of_one(own, table, path)) is not own:
            raise table.error("satellite", f"{quote(own[0].label)} is listed twice; remove one")
    return list(chosen.values())


def _identity(candidate: Candidate) -> object:
    if isinstance(candidate, Ephemeris):
        return candidate.name, candidate.object_id
    return candidate.number or candidate.name


def _of_one(candidates: list[Candidate], table: Table, path: Path) -> list[Candidate]:
    """The same list, if it is all of one satellite."""
    satellites = {_identity(each): each for each in candidates}.values()
    if len(satellites) > 1:
        shown = listing(f"{one.number or one.object_id} {one.name}".strip() for one in satellites)
        raise table.error(
            "satellite",
            f"{path} has {len(satellites)} satellites to choose from ({shown}); "
            "set this key to one's number, or to a name that only one has",
        )
    return candidates


def _finder(candidates: list[Candidate]) -> Callable[[str], list[Candidate]]:
    """Finds by number, else by whole name, else by a part of the name, else by OBJECT_ID."""
    index: dict[tuple[str, object], list[Candidate]] = {}
    for each in candidates:
        # CelesTrak writes a second name in brackets: "WORLDVIEW-1 (WV-1)".
        keys: set[tuple[str, object]] = {("part", plain(p)) for p in re.split(r"[()]", each.name)}
        keys |= {("number", each.number), ("name", plain(each.name)), ("id", plain(each.object_id))}
        for key in keys:
            if key[1] not in (None, ""):
                index.setdefault(key, []).append(each)

    def find(wanted: str) -> list[Candidate]:
        by_text = ((kind, plain(wanted)) for kind in ("name", "part", "id"))
        keys = (("number", catalogue_number(wanted)), *by_text)
        return next((list(index[key]) for key in keys if key in index), [])

    return find
