"""A circular orbit, from the keys of [orbit]."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta

from ground_sim.astro.orbits import CircularOrbit
from ground_sim.inputs.formats.text import quote, warn
from ground_sim.inputs.formats.toml_table import Table
from ground_sim.inputs.limits import ANGLE_DEG, Range

_ALTITUDE_KM = Range(100, 100_000)
_PLANE = {"inclination_deg": Range(0, 180), "raan_deg": ANGLE_DEG}
_HOURS_TO_ASCENDING = {"local_time_ascending": 0, "local_time_descending": 12}
KEYS = ("altitude_km", *_PLANE, "arg_latitude_deg", "j2", "sun_synchronous", *_HOURS_TO_ASCENDING)


def read_circular(table: Table, start: datetime, end: datetime) -> CircularOrbit:
    altitude_km = table.number("altitude_km", _ALTITUDE_KM)
    if _flag(table, "sun_synchronous", False):
        return _sun_synchronous(table, start, altitude_km)
    for key in _HOURS_TO_ASCENDING:
        if key in table:
            raise table.error(
                key, "this is for a Sun-synchronous orbit; add sun_synchronous = true"
            )
    orbit = CircularOrbit(
        start=start,
        altitude_km=altitude_km,
        inclination_deg=table.number("inclination_deg", _PLANE["inclination_deg"]),
        raan_deg=table.number("raan_deg", _PLANE["raan_deg"]),
        arg_latitude_deg=table.number("arg_latitude_deg", ANGLE_DEG),
        j2=_flag(table, "j2", False),
    )
    if not orbit.j2 and end - start > timedelta(days=1):
        warn(
            f"{table.where('j2')}: the scenario lasts over a day, and without drift a circular "
            "orbit's passes move far from the real ones; set j2 = true"
        )
    return orbit


def _sun_synchronous(table: Table, start: datetime, altitude_km: float) -> CircularOrbit:
    for key in _PLANE:
        if key in table:
            raise table.error(key, "sun_synchronous = true sets this; remove one or the other")
    if not _flag(table, "j2", True):
        raise table.error("j2", "a Sun-synchronous orbit needs its drift; remove this key")
    given = [key for key in _HOURS_TO_ASCENDING if key in table]
    if len(given) != 1:
        raise table.error("sun_synchronous", f"give either {' or '.join(_HOURS_TO_ASCENDING)}")
    ascending_h = _hours(table, given[0]) + _HOURS_TO_ASCENDING[given[0]]
    arg_latitude_deg = table.number("arg_latitude_deg", ANGLE_DEG, 0)
    try:
        return CircularOrbit.sun_synchronous(start, altitude_km, ascending_h, arg_latitude_deg)
    except ValueError:
        problem = "no circular orbit over 5,974 km is Sun-synchronous; give a lower one"
        raise table.error("altitude_km", problem) from None


def _flag(table: Table, key: str, default: bool) -> bool:
    return bool(table.value(key, (bool,), "true or false", default))


def _hours(table: Table, key: str) -> float:
    wanted = 'a time of day such as "10:30", or hours from 0 to 24'
    value = table.value(key, (str, time, int, float), wanted)
    if isinstance(value, int | float):
        return table.number(key, Range(0, 24))
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", str(value).strip())
    hours = sum(float(part) / 60**n for n, part in enumerate(found.groups("0"))) if found else -1
    if hours not in Range(0, 24):
        raise table.error(key, f"{quote(value)} will not do; give {wanted}")
    return hours
