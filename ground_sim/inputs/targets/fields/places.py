"""Where each order is: a point, the two ends of a strip, lines or polygons."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ground_sim.errors import InputError
from ground_sim.inputs import limits
from ground_sim.inputs.formats.rows import Cell, cell_text
from ground_sim.inputs.formats.text import plain, quote, warn
from ground_sim.inputs.targets.fields.coordinates import (
    SWAPPED,
    could_be_swapped,
    parse_degrees,
    read_coordinates,
)
from ground_sim.inputs.targets.fields.table import TargetTable
from ground_sim.inputs.targets.files.features import Geometry
from ground_sim.inputs.targets.files.tables import too_many_targets
from ground_sim.inputs.targets.files.wkt import parse_geometry
from ground_sim.scenario import Flags, Floats, Sensor, Shape

_SAME_PLACE_DEG = 0.001


@dataclass(frozen=True, eq=False)
class Places:
    """One entry for each row. `height_m` is the geometry's, and `shapes` are by row."""

    lat_deg: Floats
    lon_deg: Floats
    height_m: Floats
    end_lat_deg: Floats
    end_lon_deg: Floats
    shapes: dict[int, Shape]

    @property
    def is_scanned(self) -> Flags:
        return ~np.isnan(self.end_lat_deg) | np.isin(
            np.arange(len(self.lat_deg)), list(self.shapes)
        )


def read_places(table: TargetTable, geometries: list[Geometry] | None, sensor: Sensor) -> Places:
    """First takes out of `table` the rows that have no place, or that `sensor` cannot scan."""
    if geometries is None:
        geometries = table.each("geometry", lambda c: parse_geometry(cell_text(c)), Geometry())
    geometries = _usable(table, geometries, sensor)
    lat_deg, lon_deg = read_coordinates(table)
    end_lat_deg, end_lon_deg = read_coordinates(table, "end_")
    height_m, shapes = np.full(len(table), np.nan), {}
    reader, apart = _VertexReader(), np.zeros(len(table), bool)
    for row, geometry in enumerate(geometries):
        if geometry.lines or geometry.polygons:
            shapes[row], first = reader.shape(geometry, table.wheres[row])
            end_lat_deg[row] = end_lon_deg[row] = math.nan
        elif geometry.points:
            first = _point(geometry.points[0], table.wheres[row])
        else:
            continue
        height_m[row] = first[2] if geometry.has_heights else math.nan
        if row in shapes or math.isnan(lat_deg[row]):
            lon_deg[row], lat_deg[row] = first[:2]
        else:
            apart[row] = math.dist(first[:2], (lon_deg[row], lat_deg[row])) > _SAME_PLACE_DEG
    table.warn(apart, "geometry", "is not used, since lat and lon give another place")
    for field, degrees in (("lat", lat_deg), ("lon", lon_deg)):
        table.require(field, np.isnan(degrees))
    table.require("end_lat", np.isnan(end_lat_deg) & ~np.isnan(end_lon_deg))
    table.require("end_lon", np.isnan(end_lon_deg) & ~np.isnan(end_lat_deg))
    return Places(lat_deg, lon_deg, height_m, end_lat_deg, end_lon_deg, shapes)


def _usable(table: TargetTable, geometries: list[Geometry], sensor: Sensor) -> list[Geometry]:
    """The geometries of the rows that stay, each reduced to what will be observed."""
    kept: dict[int, Geometry] = {}
    troubles: dict[str, list[str]] = {}
    cells = zip(*map(table.cells, ("lat", "end_lat", "duration_s")), strict=True)
    for row, (geometry, (lat, end_lat, duration)) in enumerate(zip(geometries, cells, strict=True)):
        is_plain = "lat" in table and (lat != "" or "geometry" not in table)
        if trouble := _trouble(geometry, is_plain, end_lat != "", duration != "", sensor):
            # A shape that cannot be scanned may have a point that stands for it.
            has_point = (
                is_plain or len(geometry.points) == 1
            ) and geometry.lines + geometry.polygons
            outcome = "only its point is observed" if has_point else "left out"
            troubles.setdefault(trouble.format(outcome), []).append(table.wheres[row])
            if not has_point:
                continue
            geometry = Geometry(geometry.points[:1], has_heights=geometry.has_heights)
        kept[row] = geometry
        if len(kept) > limits.MAX_TARGETS:
            raise too_many_targets(table.wheres[row])
    for trouble, wheres in troubles.items():
        if not kept:
            raise InputError(f"{wheres[0]}: {trouble.replace(', so left out', '')}")
        warn(f"{wheres[0]}: {trouble} ({len(wheres):,} in all)")
    table.keep(list(kept))
    return list(kept.values())


def _trouble(
    geometry: Geometry, is_plain: bool, has_end: bool, has_duration: bool, sensor: Sensor
) -> str | None:
    """Why a row cannot be observed as it is, with {} for what then happens to it."""
    is_shape = bool(geometry.lines or geometry.polygons)
    if geometry.lines and geometry.polygons:
        return "not a single point but lines and polygons, so {}; make an order of each"
    if geometry.others and not geometry.points and not is_shape:
        return (
            f"not a single point, line or polygon but a {plain(geometry.others[0][:30])}, so {{}}"
        )
    if not is_shape and not is_plain and len(geometry.points) != 1:
        if geometry.points:
            return "not a single point but several, so {}; make a target of each"
        return "has no coordinates, so {}"
    needs_speed = geometry.polygons or ((geometry.lines or has_end) and not has_duration)
    needed = {"swath_km": geometry.polygons, "scan_km_s": needs_speed}
    if keys := [key for key, is_needed in needed.items() if is_needed and not getattr(sensor, key)]:
        kind = "an area" if geometry.polygons else "a line" if geometry.lines else "a strip"
        other = "its centre as a point" if geometry.polygons else "it a duration_s"
        remedy = f"add {' and '.join(keys)} under [sensor], or give {other}"
        return f"not a single point but {kind}, so {{}}; {remedy}"
    return None


def _point(position: list[Cell], where: str) -> tuple[float, float, float]:
    """Longitude, latitude, and the height or NaN."""
    numbers = []
    for cell, hemispheres in zip(position, ("EW", "NS", ""), strict=False):
        try:
            numbers.append(
                math.nan if cell == "" and not hemispheres else parse_degrees(cell, hemispheres)
            )
        except ValueError as problem:
            raise InputError(f"{where}, coordinates: {quote(cell)} {problem}") from None
    lon_deg, lat_deg, height_m = [*numbers, math.nan][:3]
    _check_range(lon_deg, lat_deg, limits.LONGITUDE_DEG, where)
    return limits.signed_longitude(lon_deg), lat_deg, height_m


def _check_range(lon_deg: float, lat_deg: float, longitudes: limits.Range, where: str) -> None:
    for degrees, allowed in ((lat_deg, limits.LATITUDE_DEG), (lon_deg, longitudes)):
        if degrees not in allowed:
            hint = SWAPPED if could_be_swapped(lat_deg, lon_deg) else ""
            problem = f"{quote(cell_text(degrees))} is out of range; give degrees {allowed}{hint}"
            raise InputError(f"{where}, coordinates: {problem}")


class _VertexReader:
    """Turns lines and rings into arrays, and counts their vertices before it does."""

    def __init__(self) -> None:
        self._count = 0

    def shape(self, geometry: Geometry, where: str) -> tuple[Shape, tuple[float, float, float]]:
        """The shape, and its first vertex with the mean height of all."""
        if not all(isinstance(polygon, list) and polygon for polygon in geometry.polygons):
            raise InputError(f"{where}, coordinates: a polygon is a list of rings; correct it")
        groups = [
            [_positions(ring, where) for ring in group]
            for group in geometry.polygons or [geometry.lines]
        ]
        self._charge(sum(len(ring) for group in groups for ring in group), where)
        least = 3 if geometry.polygons else 2
        arrays = [[_vertices(ring, least, where) for ring in group] for group in groups]
        flat = [tuple(ring[:, :2] for ring in group) for group in arrays]
        heights_m = np.concatenate([ring[:, 2] for group in arrays for ring in group])
        heights_m = heights_m[~np.isnan(heights_m)]
        lon_deg, lat_deg = arrays[0][0][0, :2].tolist()
        height_m = float(heights_m.mean()) if len(heights_m) else math.nan
        shape = Shape(polygons=tuple(flat)) if geometry.polygons else Shape(lines=flat[0])
        return shape, (math.remainder(lon_deg, 360), lat_deg, height_m)

    def _charge(self, count: int, where: str) -> None:
        self._count += count
        if count > limits.MAX_ORDER_VERTICES or self._count > limits.MAX_FILE_VERTICES:
            raise InputError(
                f"{where}: over the limit of {limits.MAX_ORDER_VERTICES:,} vertices in an order, "
                f"or {limits.MAX_FILE_VERTICES:,} in a file; simplify the shapes"
            )


def _positions(ring: Any, where: str) -> list[Any]:
    """KML's text is split no further than the limit."""
    if isinstance(ring, str):
        tuples = re.sub(r"(?<!\s)\s*+,\s*+", ",", ring).split(maxsplit=limits.MAX_ORDER_VERTICES)
        return [text.split(",", 4) for text in tuples]
    if not isinstance(ring, list):
        raise InputError(f"{where}, coordinates: a line or a ring is a list of positions")
    return ring


def _vertices(positions: list[Any], least: int, where: str) -> Floats:
    """Rows of longitude, latitude, and height or NaN."""
    try:
        is_listed = all(isinstance(each, list) and 2 <= len(each) <= 4 for each in positions)
        rows = [[*map(float, each[:3]), math.nan][:3] for each in positions] if is_listed else []
    except (TypeError, ValueError):
        rows = []
    if len(rows) < least:
        raise InputError(
            f"{where}, coordinates: give {least} or more positions, each as longitude, latitude "
            "and perhaps height, with decimal points"
        )
    for lon_deg, lat_deg, _ in rows:
        _check_range(lon_deg, lat_deg, limits.ANGLE_DEG, where)
    return np.array(rows)
