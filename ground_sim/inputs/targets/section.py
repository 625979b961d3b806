"""From the rows of a target file to `Targets`."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ground_sim.errors import InputError
from ground_sim.inputs import limits
from ground_sim.inputs.cells.dates import parse_time, shown_date_order
from ground_sim.inputs.cells.numbers import (
    is_grouped,
    parse_clock_span,
    parse_coordinate,
    parse_quantity,
    shown_decimal_mark,
)
from ground_sim.inputs.cells.units import UNITS
from ground_sim.inputs.formats.rows import Cell, Row, cell_text
from ground_sim.inputs.formats.text import plain, quote, warn
from ground_sim.inputs.formats.toml_table import Table
from ground_sim.inputs.reading import Reading
from ground_sim.inputs.targets.columns import Column
from ground_sim.inputs.targets.target_file import read_target_rows
from ground_sim.scenario import Floats, Orders, Sensor, Targets

_QUANTITIES = {
    "height_m": limits.HEIGHT_M,
    "priority": limits.PRIORITY,
    "duration_s": limits.DURATION_S,
    "value": limits.VALUE,
}
_DEFAULTS = ("priority", "duration_s", "height_m")


def read_orders(
    top: Table, start: datetime, reading: Reading, sensor: Sensor, books: dict[Any, Any]
) -> tuple[Orders, Path | None]:
    path = top.file("targets").resolve()
    key = (path, start, repr(reading), repr(top.value("defaults", (dict,), "a table", {})))
    if key not in books:
        books[key] = _read_targets(top, start, reading)
    targets = books[key]
    return Orders(targets=targets), None


def _read_targets(top: Table, start: datetime, reading: Reading) -> Targets:
    table = top.table("defaults", _DEFAULTS)
    defaults = {"height_m": 0.0} | {
        key: table.number(key, _QUANTITIES[key]) for key in _DEFAULTS if key in table
    }
    cells = _Cells(*read_target_rows(top.file("targets"), reading), reading)
    lat_deg, lon_deg = _positions(cells)
    height_m, priority, duration_s, value = (
        cells.quantities(field, defaults.get(field, math.nan)) for field in _QUANTITIES
    )
    cells.require("duration_s", duration_s)
    value = np.where(np.isnan(value), priority * duration_s, value)
    cells.require("value" if "value" in cells.columns else "priority", value)
    earliest_s, latest_s = _time_limits(cells, start)
    return Targets(
        ids=_ids(cells),
        lat_deg=lat_deg,
        lon_deg=lon_deg,
        height_m=height_m,
        value=value,
        duration_s=duration_s,
        earliest_s=earliest_s,
        latest_s=latest_s,
        end_lat_deg=cells.parsed("end_lat", lambda cell: _degrees(cell, "NS"), math.nan),
        end_lon_deg=cells.parsed("end_lon", lambda cell: _degrees(cell, "EW"), math.nan),
        views=cells.parsed("views", float, 1).astype(np.int64),
        **{
            field: cells.parsed(field, float, fill)
            for field, fill in Targets.fills().items()
            if field.startswith(("min_", "max_"))
        },
    )


class _Cells:
    """The rows of a target file, read a column at a time."""

    def __init__(self, columns: dict[str, Column], rows: list[Row], reading: Reading) -> None:
        self.columns, self.rows, self._reading = columns, rows, reading
        self._decimal = reading.decimal or shown_decimal_mark(
            self.texts("lat", "lon"), self.texts(*_QUANTITIES)
        )
        self.date_order = reading.date_order or shown_date_order(self.texts("earliest", "latest"))

    def cells(self, field: str) -> list[Cell]:
        column = self.columns.get(field)
        return [row.cell(column.index) if column else "" for row in self.rows]

    def texts(self, *fields: str) -> list[str]:
        """The cells that hold text, which is where a spelling can show."""
        cells = (cell for field in fields for cell in self.cells(field))
        return [cell for cell in cells if isinstance(cell, str) and cell]

    def about(self, index: int, field: str, problem: object) -> str:
        row, column = self.rows[index], self.columns[field]
        text = cell_text(row.cell(column.index))
        return f"{row.where}, column {quote(column.heading)}: {quote(text)} {problem}"

    def parsed(self, field: str, parse: Callable[[Cell], float], empty: float) -> Floats:
        numbers = np.full(len(self.rows), empty)
        for index, cell in enumerate(self.cells(field)):
            try:
                if cell != "":
                    numbers[index] = parse(cell)
            except ValueError as problem:
                raise InputError(self.about(index, field, problem)) from None
        return numbers

    def require(self, field: str, numbers: Floats) -> None:
        for index in np.flatnonzero(np.isnan(numbers))[:1]:
            remedy = "fill in the cell" if field in self.columns else f"add a column {field}"
            if (key := field.replace("value", "priority")) in _DEFAULTS:
                remedy += f", or set {key} under [defaults] in the scenario"
            raise InputError(f"{self.rows[index].where}: the target has no {field}; {remedy}")

    def scale(self, field: str) -> float:
        """What the unit in the column's heading is worth."""
        if field not in self.columns or field not in UNITS:
            return 1.0
        unit = self.columns[field].unit
        if plain(unit) not in UNITS[field] and plain(unit) != "hhmmss":
            known = next(filter(None, UNITS[field]))
            problem = f"is in {quote(unit)}, which is not known; give the column in {known}"
            raise InputError(self.about(0, field, problem))
        return UNITS[field].get(plain(unit), 1.0)

    def quantities(self, field: str, default: float) -> Floats:
        scale, units = self.scale(field), UNITS.get(field, {})

        def parse(cell: Cell) -> float:
            if not isinstance(cell, str):
                number = cell * scale
            elif field == "duration_s" and ":" in cell:
                number = parse_clock_span(cell)
            else:
                number = parse_quantity(cell, self._decimal, units, scale)
            return _QUANTITIES[field].check(number)

        numbers = self.parsed(field, parse, default)
        if not self._reading.decimal:
            self._announce_thousands(field)
        return numbers

    def _announce_thousands(self, field: str) -> None:
        for index, cell in enumerate(self.cells(field)):
            if isinstance(cell, str) and is_grouped(cell, self._decimal):
                remark = (
                    f"is read as thousands, since the file's decimal mark is {self._decimal!r}; "
                    "set decimal under [reading] to confirm or change that"
                )
                return warn(self.about(index, field, remark))


def _positions(cells: _Cells) -> tuple[Floats, Floats]:
    def degrees(field: str, hemispheres: str) -> Floats:
        cells.scale(field)
        return cells.parsed(field, lambda cell: _degrees(cell, hemispheres), math.nan)

    lat_deg, lon_deg = degrees("lat", "NS"), degrees("lon", "EW")
    cells.require("lat", lat_deg)
    cells.require("lon", lon_deg)
    for index, (lat, lon) in enumerate(zip(lat_deg.tolist(), lon_deg.tolist(), strict=True)):
        if lat not in limits.LATITUDE_DEG:
            problem = f"is out of range; give degrees {limits.LATITUDE_DEG}"
            if lat in limits.LONGITUDE_DEG and lon in limits.LATITUDE_DEG:
                problem += ". Latitude and longitude seem swapped; if so, swap them"
            raise InputError(cells.about(index, "lat", problem))
        if lon not in limits.LONGITUDE_DEG:
            problem = f"is out of range; give degrees {limits.LONGITUDE_DEG}"
            raise InputError(cells.about(index, "lon", problem))
    return lat_deg, np.array([limits.signed_longitude(lon) for lon in lon_deg.tolist()])


def _degrees(cell: Cell, hemispheres: str) -> float:
    if isinstance(cell, str):
        return parse_coordinate(cell, hemispheres)
    if math.isnan(cell):
        raise ValueError("is not a number; give degrees")
    return cell


def _time_limits(cells: _Cells, start: datetime) -> tuple[Floats, Floats]:
    def seconds(field: str, open_end: float) -> Floats:
        zone = cells.columns[field].unit if field in cells.columns else ""

        def parse(cell: Cell) -> float:
            time = parse_time(cell_text(cell), cells.date_order, start.year, zone)
            return (time - start).total_seconds()

        return cells.parsed(field, parse, open_end)

    earliest_s, latest_s = seconds("earliest", -math.inf), seconds("latest", math.inf)
    for index in np.flatnonzero(latest_s <= earliest_s)[:1]:
        raise InputError(cells.about(index, "latest", "is not after earliest; correct one of them"))
    for index, cell in enumerate(cells.cells("latest")):
        if cell and not re.search(r"\d[:时Tt]\d", cell_text(cell)):
            remark = "has no time, so it is read as 00:00; add 24:00 to allow that whole day"
            warn(cells.about(index, "latest", remark))
            break
    return earliest_s, latest_s


def _ids(cells: _Cells) -> tuple[str, ...]:
    ids = tuple(map(cell_text, cells.cells("id")))
    if not any(ids):
        warn(
            f"{cells.rows[0].where}: the targets have no id or name, so they are called T1, T2 and "
            "so on; add a column id, or choose one under [reading.columns]"
        )
        return tuple(f"T{number}" for number in range(1, len(ids) + 1))
    seen: dict[str, int] = {}
    for index, name in enumerate(ids):
        if not 0 < len(name) <= limits.MAX_ID_CHARS or re.search("[\0\ud800-\udfff]", name):
            problem = f"is no id; give text of 1 to {limits.MAX_ID_CHARS} characters"
            raise InputError(cells.about(index, "id", problem))
        first = seen.setdefault(unicodedata.normalize("NFC", name), index)
        if first != index:
            place = cells.rows[first].where.rpartition(", ")[2]
            problem = f"is repeated from {place}; give each target an id of its own"
            raise InputError(cells.about(index, "id", problem))
    return ids
