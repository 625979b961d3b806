"""Latitudes and longitudes, from one column or from several."""

from __future__ import annotations

import math
import re

import numpy as np

from ground_sim.inputs import limits
from ground_sim.inputs.cells.kinds import hemisphere_letters
from ground_sim.inputs.cells.numbers import parse_coordinate, parse_quantity, tidy
from ground_sim.inputs.cells.units import counts_backward
from ground_sim.inputs.formats.rows import Cell, cell_text
from ground_sim.inputs.targets.columns.neighbours import SIGNS, hemispheres_of, is_whole
from ground_sim.inputs.targets.fields.table import TargetTable
from ground_sim.scenario import Floats

SWAPPED = ". Latitude and longitude seem swapped; if so, swap them"


def read_coordinates(table: TargetTable, prefix: str = "") -> tuple[Floats, Floats]:
    """Of `lat` and `lon`, or of `end_lat` and `end_lon`. NaN where the cells are empty."""
    lat, lon = f"{prefix}lat", f"{prefix}lon"
    lat_deg, lon_deg = _degrees(table, lat), _degrees(table, lon)
    problem = f"is out of range; give degrees {limits.LATITUDE_DEG}"
    wrong = np.abs(lat_deg) > 90
    if wrong.any() and could_be_swapped(lat_deg[wrong][0], lon_deg[wrong][0]):
        problem += SWAPPED
    table.refuse(wrong, lat, problem)
    wrong = (lon_deg < limits.LONGITUDE_DEG.low) | (lon_deg > limits.LONGITUDE_DEG.high)
    table.refuse(wrong, lon, f"is out of range; give degrees {limits.LONGITUDE_DEG}")
    return lat_deg, np.array([limits.signed_longitude(each) for each in lon_deg.tolist()])


def could_be_swapped(lat_deg: float, lon_deg: float) -> bool:
    return lat_deg in limits.LONGITUDE_DEG and lon_deg in limits.LATITUDE_DEG


def parse_degrees(cell: Cell, hemispheres: str) -> float:
    if isinstance(cell, str):
        return parse_coordinate(cell, hemispheres)
    if math.isnan(cell):
        raise ValueError("is not a number; give degrees")
    return cell


def _degrees(table: TargetTable, axis: str) -> Floats:
    hemispheres = hemispheres_of(axis)
    table.scale(axis, axis.removeprefix("end_"))
    cells = _with_arcs(table, axis) if f"{axis}_minutes" in table else table.cells(axis)
    degrees = np.array(table.each(axis, lambda c: parse_degrees(c, hemispheres), math.nan, cells))
    is_backward, field = counts_backward(table.note(axis), hemispheres), f"{axis}_hemisphere"
    if not is_backward and field not in table:
        return degrees
    # A cell that names its own side needs no other.
    own = np.array([bool(re.search("[NSEW北南东西]|[nsew]$", cell_text(cell))) for cell in cells])
    if is_backward:
        if not re.search(r"[-+−]|pos|neg", table.note(axis).lower()):
            problem = "is negative under a heading that names its side; keep one or the other"
            table.refuse((degrees < 0) & ~own, axis, problem)
        degrees = np.where(own, degrees, -degrees)
    sign = table.numbers(field, lambda cell: _sign(cell_text(cell), hemispheres))
    is_signed = own | (degrees < 0)
    problem = f"contradicts the {axis} beside it; correct one of them"
    table.refuse(is_signed & (sign * degrees < 0), field, problem)
    signed: Floats = np.where(np.isnan(sign), degrees, np.copysign(degrees, sign))
    return signed + 0.0  # No negative zero.


def _sign(text: str, hemispheres: str) -> float:
    letters = hemispheres[SIGNS[text]] if text in SIGNS else hemisphere_letters(text)
    if not set(letters) & set(hemispheres):
        raise ValueError(f"is no hemisphere; write {' or '.join(hemispheres)}")
    return 1.0 if hemispheres[0] in letters else -1.0


def _with_arcs(table: TargetTable, axis: str) -> list[Cell]:
    """Each coordinate as one text, such as `48 51 24`."""
    minutes, seconds = (
        table.each(f"{axis}_{part}", _arc_text, "") for part in ("minutes", "seconds")
    )
    degrees = table.each(axis, lambda cell: _bare(cell_text(cell)), "")
    joined: list[Cell] = []
    clashes = []
    for cell, degree, minute, second in zip(
        table.cells(axis), degrees, minutes, seconds, strict=True
    ):
        arcs = [minute or "0", second] if second.strip("0") else [minute] if minute else []
        parts = [degree, *arcs]
        clashes.append(not all(map(is_whole, parts[:-1])))
        # The hemisphere may stand after the degrees, but must not stand among the numbers.
        found = re.fullmatch(r"(.*?)\W*([NSEW]?)", parts[0])
        assert found
        joined.append(f"{found[2]} {' '.join([found[1], *arcs])}" if arcs and cell != "" else cell)
    problem = "has minutes or seconds in the next columns as well as a fraction; keep one of them"
    table.refuse(np.array(clashes), axis, problem)
    return joined


def _arc_text(cell: Cell) -> str:
    found = re.fullmatch(r"([\d.,]+(?:[eE][-+]?\d+)?) ?([NSEW]?)", _bare(cell_text(cell)))
    number = parse_quantity(found[1], "," if "," in found[1] else ".", {}) if found else math.inf
    if not found or number >= 60:
        raise ValueError("is no number of minutes or seconds; give one from 0 to under 60")
    return np.format_float_positional(number, trim="-") + found[2]


def _bare(text: str) -> str:
    """Without the marks of degrees, minutes and seconds, and without a fraction of zero."""
    return re.sub(r"[°'\"度分秒]|[.,]0+(?!\d)", "", tidy(text)).strip()
