"""The scenario TOML file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import Any, cast, get_args

from ground_sim.attitude import check_attitude_limits
from ground_sim.errors import InputError
from ground_sim.fleet import Fleet
from ground_sim.inputs import limits
from ground_sim.inputs.access.given_windows import read_given_windows
from ground_sim.inputs.clouds.section import check_cloud_coverage, cloud_files, read_clouds
from ground_sim.inputs.downlinks import (
    check_downlinks,
    read_antenna,
    read_recorder,
    read_stations,
    station_tables,
    with_bookings,
    with_common_antennas,
)
from ground_sim.inputs.formats.toml_table import Table, read_toml
from ground_sim.inputs.history import HISTORY_KEYS, read_history
from ground_sim.inputs.limits import Range
from ground_sim.inputs.orbits.section import lists_satellites, orbit_files, read_orbits
from ground_sim.inputs.panels import read_battery, read_panels
from ground_sim.inputs.reading import read_options
from ground_sim.inputs.targets.columns.vocabulary import FIELDS
from ground_sim.inputs.targets.section import read_orders
from ground_sim.inputs.wheels import read_agility
from ground_sim.orders.fleet_book import cut_fleet_orders
from ground_sim.scenario import (
    Blackout,
    Maneuver,
    Objective,
    Satellite,
    Scenario,
    Sensor,
)

SCENARIO_KEYS = (
    *("name", "start", "end", "targets", "windows", "orbit", "satellite", "objective"),
    *("battery", "recorder", "stations", "blackouts", "defaults", "reading", "sensor", "clouds"),
    "antenna",
    "wheels",
    "panels",
    *HISTORY_KEYS,
)
_SATELLITE_OPTIONS = {
    "settle_s": limits.SETTLE_S,
    "time_step_s": limits.TIME_STEP_S,
    "max_roll_deg": Range(0.001, 180),
    "max_pitch_deg": Range(0.001, 90),
    "max_off_nadir_deg": Range(0.001, 180),
    "min_elevation_deg": limits.ELEVATION_DEG,
    "min_sun_elevation_deg": limits.ELEVATION_DEG,
    "sun_keep_out_deg": Range(0.001, 179),
}
_SENSOR_OPTIONS = {
    "swath_km": Range(0.01, 3000),
    "scan_km_s": Range(0.001, 1000),
    "overlap_km": Range(0, 3000),
    "corridor_km": Range(0, 1500),
}


def load_scenario(path: str | PathLike[str], *, max_days: float = limits.MAX_DAYS) -> Scenario:
    """Reads a scenario and the files that it names.

    Raises `InputError` for input that cannot be used, and gives an `InputWarning` for input that
    is doubtful. `max_days` is for callers that plan a long scenario a part at a time.
    """
    top = read_toml(Path(path))
    if "scenarios" in top or lists_satellites(top.allow(SCENARIO_KEYS)):
        raise InputError(
            f"{path}: a list makes a fleet; choose one satellite with --satellite, "
            "or read it with ground_sim.load_fleet"
        )
    return finish_fleet(top, [top], read_scenarios(top, max_days=max_days)).satellites[0]


def read_scenarios(
    top: Table,
    *,
    max_days: float = limits.MAX_DAYS,
    books: dict[Any, Any] | None = None,
    has_history: bool = False,
) -> tuple[Scenario, ...]:
    """One scenario for each satellite of the file, with its `orders` not yet cut into targets.

    Calls that are given the same `books` read a file that they share only once. With a history,
    which may be the fleet's, a level that is left out is NaN until `finish_fleet`.
    """
    top.allow(SCENARIO_KEYS)
    books = {} if books is None else books
    start, end = _span(top)
    if end - start > timedelta(days=max_days):
        days = (end - start) / timedelta(days=1)
        raise top.error(
            "end", f"a horizon of {days:.7g} days is over the limit of {max_days:g}; end earlier"
        )
    reading = read_options(top, FIELDS)
    sensor = _sensor(top.table("sensor", _field_names(Sensor)))
    orbits = read_orbits(top, start, end, reading)
    orders, id_file = read_orders(top, start, reading, sensor, books)
    scenario = Scenario(
        name=top.text("name", top.path.stem),
        start=start,
        duration_s=(end - start).total_seconds(),
        satellite=(satellite := _satellite(top)),
        objective=_objective(top.table("objective", _field_names(Objective))),
        battery=read_battery(top, satellite, has_history or "history" in top),
        sensor=sensor,
        recorder=read_recorder(top),
        antenna=read_antenna(top),
        stations=read_stations(top),
        blackouts=_blackouts(top, start),
        orbit=orbits[0],
        targets=orders.targets,
        orders=orders,
        id_file=id_file,
        clouds=read_clouds(top, start, (end - start).total_seconds(), books),
        path=top.path,
        files=_files(top),
    )
    check_downlinks(top, scenario)
    listed = [replace(scenario, name=orbit.name, orbit=orbit) for orbit in orbits]
    return with_bookings(top, listed if lists_satellites(top) else [scenario], reading)


def finish_fleet(top: Table, tables: Sequence[Table], uncut: Sequence[Scenario]) -> Fleet:
    """The fleet that the file `top` describes, from its satellites and the table of each."""
    past = read_history(top, tables, uncut)
    cut = cut_fleet_orders(with_common_antennas(past.before_cutting(uncut) if past else uncut))
    whole = list(map(finish_scenario, tables, cut))
    satellites = tuple(past.taken_over(tables, whole) if past else whole)
    for each in satellites:
        check_cloud_coverage(each)
    files = (top.path, *(file for each in satellites for file in each.files))
    return Fleet(
        name=top.text("name", top.path.stem),
        satellites=satellites,
        path=top.path,
        files=tuple(dict.fromkeys(files)),
        lone="scenarios" not in top and not lists_satellites(top),
    )


def finish_scenario(top: Table, scenario: Scenario) -> Scenario:
    """Checks a scenario whose orders are cut, and reads its access reports."""
    check_attitude_limits(scenario)
    if "windows" not in top:
        return scenario
    windows = read_given_windows(top, scenario, read_options(top, FIELDS))
    return replace(scenario, given_windows=windows)


def _files(top: Table) -> tuple[Path, ...]:
    reports = top.files("windows") if "windows" in top else []
    reports += [each.file("contacts") for each in station_tables(top) if "contacts" in each]
    return (top.path, top.file("targets"), *orbit_files(top), *cloud_files(top), *reports)


def _field_names(section: Any) -> list[str]:
    return [field.name for field in fields(section)]


def _span(table: Table) -> tuple[datetime, datetime]:
    start, end = table.time("start"), table.time("end")
    if end - start < timedelta(milliseconds=1):
        raise table.error("end", f"give a time after the start, {start:%Y-%m-%dT%H:%M:%SZ}")
    return start, end


def _satellite(top: Table) -> Satellite:
    table = top.table(
        "satellite", [key for key in _field_names(Satellite) if key not in SCENARIO_KEYS]
    )
    options: dict[str, Any] = {
        key: table.number(key, span) for key, span in _SATELLITE_OPTIONS.items() if key in table
    }
    satellite = Satellite(
        max_rate_deg_s=table.number("max_rate_deg_s", limits.RATE_DEG_S),
        **read_agility(top, table),
        **read_panels(top, table),
        maneuver=cast(Maneuver, table.choice("maneuver", get_args(Maneuver), Satellite.maneuver)),
        **options,
    )
    step_ms = (satellite.time_step_s or 0) * 1000
    if not math.isclose(step_ms, round(step_ms), abs_tol=1e-6):
        raise table.error("time_step_s", "give a whole number of milliseconds")
    for key in ("sun_keep_out_deg", "home"):
        if key in table and satellite.maneuver != "tracking":
            raise table.error(key, 'this needs maneuver = "tracking"; add that key')
    return satellite


def _sensor(table: Table) -> Sensor:
    sensor = Sensor(
        **{key: table.number(key, span) for key, span in _SENSOR_OPTIONS.items() if key in table}
    )
    if sensor.swath_km is not None and sensor.overlap_km >= sensor.swath_km:
        raise table.error(
            "overlap_km",
            f"{sensor.overlap_km:g} is not less than swath_km, {sensor.swath_km:g}; give less",
        )
    if sensor.swath_km is not None and (sensor.corridor_km or 0) > sensor.swath_km / 2:
        raise table.error(
            "corridor_km",
            f"this is over half of swath_km; give {sensor.swath_km / 2:g} or less",
        )
    return sensor


def _objective(table: Table) -> Objective:
    capped = "max_observations" in table
    return Objective(
        energy_weight=table.number("energy_weight", Range(0, 1e6), 0),
        max_observations=table.integer("max_observations", Range(1, 1e9)) if capped else None,
        quality_weight=table.number("quality_weight", Range(0, 1), 0),
    )


def _blackouts(top: Table, origin: datetime) -> tuple[Blackout, ...]:
    spans = map(_span, top.tables("blackouts", ("start", "end"), limits.MAX_BLACKOUTS))
    return tuple(
        Blackout(start_s=(start - origin).total_seconds(), end_s=(end - origin).total_seconds())
        for start, end in spans
    )
