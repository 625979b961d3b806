"""Chooses among one satellite's element sets, and checks that they serve for the scenario."""

from __future__ import annotations

from datetime import datetime, timedelta

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec

from ground_sim.astro.orbits import Sgp4Orbit
from ground_sim.astro.times import J2000, J2000_JULIAN_DATE
from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import quote, warn
from ground_sim.inputs.orbits.elements import ElementSet

_STALE_DAYS = 14
_DECAY_SAMPLES = 2000


def sgp4_orbit(candidates: list[ElementSet], start: datetime, end: datetime) -> Sgp4Orbit:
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
    return Sgp4Orbit(
        start=start,
        satrec=satrec,
        name=elements.label,
        source=elements.where,
        object_id=elements.object_id,
    )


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
