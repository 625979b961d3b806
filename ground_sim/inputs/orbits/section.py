"""The scenario's [orbit]: a circular one, or one satellite from a file of elements."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec

from ground_sim.astro.orbits import CircularOrbit, Sgp4Orbit
from ground_sim.astro.times import J2000, J2000_JULIAN_DATE
from ground_sim.errors import InputError
from ground_sim.inputs.cells.reading import Reading
from ground_sim.inputs.formats.text import (
    decode,
    listing,
    plain,
    quote,
    read_bytes,
    suggestion,
    warn,
)
from ground_sim.inputs.formats.toml_table import Table
from ground_sim.inputs.limits import ANGLE_DEG, Range
from ground_sim.inputs.orbits.elements import ElementSet, catalogue_number
from ground_sim.inputs.orbits.omm import read_omm
from ground_sim.inputs.orbits.tle import read_tle
from ground_sim.scenario import Orbit

_CIRCULAR = {
    "altitude_km": Range(100, 100_000),
    "inclination_deg": Range(0, 180),
    "raan_deg": ANGLE_DEG,
    "arg_latitude_deg": ANGLE_DEG,
}
_KEYS = ("file", "satellite", *_CIRCULAR)
_STALE_DAYS = 14
_DECAY_SAMPLES = 2000


def read_orbit(top: Table, start: datetime, end: datetime, reading: Reading) -> Orbit:
    table = top.table("orbit", _KEYS)
    circular_keys = [key for key in _CIRCULAR if key in table]
    if "file" in table and circular_keys:
        raise table.error(circular_keys[0], "the orbit comes from a file; remove one or the other")
    if "file" in table or "satellite" in table:
        return _from_file(table, start, end, reading)
    if not circular_keys:
        raise top.error("orbit", f"give [orbit] with a file, or with {', '.join(_CIRCULAR)}")
    return CircularOrbit(
        start=start, **{key: table.number(key, span) for key, span in _CIRCULAR.items()}
    )


def orbit_files(top: Table) -> list[Path]:
    """The file of elements, if there is one."""
    table = top.table("orbit", _KEYS)
    return [table.file("file")] if "file" in table else []


def _from_file(table: Table, start: datetime, end: datetime, reading: Reading) -> Orbit:
    path = table.file("file")
    candidates = _chosen(_read_elements(path, reading), table, path)
    built = [(candidate.build(), candidate) for candidate in candidates]
    satrec, elements = min(built, key=lambda pair: abs(_epoch(pair[0]) - start))
    about = f"{elements.where}: the elements of {quote(elements.label)}"
    epoch = _epoch(satrec)
    _check_flies(satrec, start, end, f"{about}, from {epoch:%Y-%m-%d},")
    if len({_epoch(other) for other, _ in built}) > 1:
        warn(f"{about} are used, as the nearest in time of its {len(built)} sets")
    age_days = max(abs(start - epoch), abs(end - epoch)) / timedelta(days=1)
    if age_days > _STALE_DAYS:
        warn(
            f"{about} are from {epoch:%Y-%m-%d}, up to {age_days:.0f} days from the scenario, so "
            "windows may be off by many seconds; use elements from nearer the time"
        )
    return Sgp4Orbit(start=start, satrec=satrec, name=elements.label, source=elements.where)


def _read_elements(path: Path, reading: Reading) -> list[ElementSet]:
    text = decode(read_bytes(path), path, reading.encoding)
    sets = read_omm(text, path, reading) or read_tle(text, path)
    if not sets:
        raise InputError(
            f"{path}: no orbit found in what begins {quote(text.strip())}; "
            "give a TLE, or an OMM as JSON, CSV, XML or KVN"
        )
    return sets


def _chosen(sets: list[ElementSet], table: Table, path: Path) -> list[ElementSet]:
    """The element sets of the one satellite that the scenario asks for."""
    if "satellite" in table:
        wanted = table.text("satellite").strip()
        labels = dict.fromkeys(each.label for each in sets)
        sets = _matching(sets, wanted)
        if not sets:
            remedy = suggestion(wanted, labels) or f"; choose from {listing(labels)}"
            raise table.error("satellite", f"{path} has no satellite {quote(wanted)}{remedy}")
    satellites = {each.number or each.name: each for each in sets}
    if len(satellites) > 1:
        shown = listing(f"{each.number} {each.name}".strip() for each in satellites.values())
        raise table.error(
            "satellite",
            f"{path} has {len(satellites)} satellites to choose from ({shown}); "
            "set this key to one's number, or to a name that only one has",
        )
    return sets


def _matching(sets: list[ElementSet], wanted: str) -> list[ElementSet]:
    number = catalogue_number(wanted)
    if number is not None and (by_number := [each for each in sets if each.number == number]):
        return by_number
    name = plain(wanted)
    # CelesTrak writes a second name in brackets: "WORLDVIEW-1 (WV-1)".
    return [each for each in sets if name and plain(each.name) == name] or [
        each for each in sets if name and name in map(plain, re.split(r"[()]", each.name))
    ]


def _epoch(satrec: Satrec) -> datetime:
    return J2000 + timedelta(days=satrec.jdsatepoch - J2000_JULIAN_DATE + satrec.jdsatepochF)


def _check_flies(satrec: Satrec, start: datetime, end: datetime, about: str) -> None:
    # Long after a decay SGP4 gives numbers again, so the way from the epoch is checked too.
    epoch = _epoch(satrec)
    first, last = ((time - epoch) / timedelta(days=1) for time in (start, end))
    days = np.linspace((0, first), (first, last), _DECAY_SAMPLES).T.ravel()
    codes, position_km, _ = satrec.sgp4_array(
        np.full_like(days, satrec.jdsatepoch), satrec.jdsatepochF + days
    )
    failed = np.flatnonzero((codes != 0) | ~np.isfinite(position_km).all(axis=1))
    if len(failed):
        time = epoch + timedelta(days=days[failed[0]])
        cause = SGP4_ERRORS.get(int(codes[failed[0]]), "no position")
        raise InputError(
            f"{about} give a decayed or impossible orbit by {time:%Y-%m-%d %H:%M} "
            f"(SGP4: {cause}); use elements from nearer the scenario's time"
        )
