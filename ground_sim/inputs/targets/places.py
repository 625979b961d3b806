"""The points of a GeoJSON or KML file, as a table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ground_sim.errors import InputError
from ground_sim.inputs.formats.rows import Cell, Row, Sheet, cell_text, checked_header
from ground_sim.inputs.formats.text import quote, warn
from ground_sim.inputs.formats.trees import parse_json, xml_records
from ground_sim.inputs.limits import MAX_ROWS
from ground_sim.inputs.targets.columns import field_of


@dataclass(frozen=True)
class _Place:
    """`position` is longitude, latitude and perhaps height, or None for another shape."""

    where: str
    position: list[Cell] | None
    properties: dict[str, Cell]


def read_geojson(text: str, path: Path) -> Sheet:
    document = parse_json(text, path)
    features = document
    if isinstance(document, dict):
        features = document.get("features", [document])
        crs = document.get("crs")
        if crs and not re.search(r"CRS84|\b(4326|4979|4490)\b", str(crs)):
            raise InputError(f"{path}: crs: not WGS-84 degrees; export the file in EPSG:4326")
    if not isinstance(features, list):
        raise InputError(f"{path}: not GeoJSON; give a FeatureCollection of points")
    numbered = enumerate(features, 1)
    return _sheet((_feature(each, f"{path}, feature {n}") for n, each in numbered), path)


def read_kml(text: str, path: Path) -> Sheet:
    marks = xml_records(text, path, "Placemark")
    return _sheet((_placemark(mark, where) for where, mark in marks), path)


def _feature(feature: Any, where: str) -> _Place:
    properties = (feature.get("properties") or {}) if isinstance(feature, dict) else None
    if not isinstance(properties, dict) or "type" not in feature:
        raise InputError(f"{where}: not a GeoJSON feature; give a FeatureCollection of points")
    cells = {key: _cell(value) for key, value in properties.items()}
    # A feature's own id is often only its row number, and then its name says more.
    if (own_id := _cell(feature.get("id"))) != "":
        is_count = not isinstance(own_id, str) or own_id.isdigit()
        key = "number" if is_count else "id"
        if key not in map(str.casefold, cells):
            cells[key] = own_id
    geometry = feature.get("geometry", feature)
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    position = geometry.get("coordinates") if kind else None
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        return _Place(where, None, cells)
    if not isinstance(position, list) or not 2 <= len(position) <= 4:
        raise InputError(f"{where}: coordinates: give [longitude, latitude], and perhaps height")
    return _Place(where, [_cell(number) for number in position[:3]], cells)


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return value
    return "" if value is None else str(value).strip()


def _placemark(mark: Element, where: str) -> _Place:
    properties: dict[str, Cell] = {
        data.get("name", ""): (data.findtext("value") or data.text or "").strip()
        for tag in ("Data", "SimpleData")
        for data in mark.iter(tag)
    }
    if name := mark.findtext("name", "").strip():
        properties = {key: cell for key, cell in properties.items() if key.casefold() != "name"}
        properties["name"] = name
    points = list(mark.iter("Point"))
    if len(points) != 1:
        return _Place(where, None, properties)
    coordinates = points[0].findtext("coordinates", "").strip()
    position: list[Cell] = [part.strip() for part in coordinates.split(",", 3)]
    if not 2 <= len(position) <= 3 or any(" " in str(part) for part in position):
        raise InputError(
            f"{where}: coordinates: {quote(coordinates)} is not a position; "
            "give longitude,latitude and perhaps ,height, with decimal points"
        )
    if points[0].findtext("altitudeMode", "").strip().startswith("relative"):
        position = position[:2]
    return _Place(where, position, properties)


def _sheet(places: Iterable[_Place], path: Path) -> Sheet:
    points: list[_Place] = []
    others: list[_Place] = []
    for place in places:
        (points if place.position else others).append(place)
        if len(points) + len(others) > MAX_ROWS:
            raise InputError(f"{path}: over the limit of {MAX_ROWS:,} features; remove some")
    if others and not points:
        raise InputError(f"{others[0].where}: not a single point; give each target as a point")
    if others:
        warn(f"{others[0].where}: not a single point, so left out ({len(others)} in all)")
    keys = list(dict.fromkeys(key for point in points for key in point.properties))
    checked_header(Row(str(path), keys))
    # The geometry gives the position, whatever the properties repeat of it.
    keys = [key for key in keys if field_of(key) not in ("lat", "lon")]
    has_heights = any(map(_has_height, points))
    if has_heights:
        keys = [key for key in keys if field_of(key) != "height_m"]
    position_keys = ["lon", "lat", "height_m"][: 3 if has_heights else 2]
    return Sheet(Row(str(path), position_keys + keys), _rows(points, len(position_keys), keys))


def _has_height(point: _Place) -> bool:
    """Many programs write a zero where they have no height."""
    return any(cell_text(cell).strip("-0.") for cell in (point.position or [])[2:])


def _rows(points: list[_Place], position_count: int, keys: list[str]) -> Iterator[Row]:
    for point in points:
        position = [*(point.position or []), ""][:position_count]
        yield Row(point.where, [*position, *(point.properties.get(key, "") for key in keys)])
