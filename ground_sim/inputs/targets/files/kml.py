"""KML, and the KML inside a KMZ."""

from __future__ import annotations

import calendar
import re
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element

from ground_sim.errors import InputError
from ground_sim.inputs.cells.kinds import has_times
from ground_sim.inputs.formats.rows import Cell
from ground_sim.inputs.formats.text import decode, listing, quote, warn
from ground_sim.inputs.formats.trees import xml_tree
from ground_sim.inputs.targets.files.features import (
    Feature,
    Geometry,
    TargetRows,
    rows_of_features,
)

_OTHER_SHAPES = ("Track", "Model")
_MOST_BALLOON_CHARS = 100_000
_STRUCTURE = ("Data", "SimpleData", "value", "displayName", "SchemaData", "ExtendedData")


def read_kmz(parts: Mapping[str, bytes], path: Path, encoding: str | None) -> TargetRows | None:
    """The root document: doc.kml, or else the first that is nearest to the top."""
    names = [
        name
        for name in parts
        if name.lower().endswith(".kml") and not PurePosixPath(name).name.startswith("._")
    ]
    if not names:
        return None
    root = min(names, key=lambda name: (name.lower() != "doc.kml", name.count("/")))
    if others := [name for name in names if name != root and b"Placemark" in parts[name]]:
        warn(f"{path}: only {quote(root)} is read, and not the placemarks in {listing(others)}")
    return read_kml(decode(parts[root], path, encoding), path)


def read_kml(text: str, path: Path) -> TargetRows:
    root, lines = xml_tree(text, path, "Placemark")
    if links := [link.findtext(".//href", "").strip() for link in root.iter("NetworkLink")]:
        warn(f"{path}: the links to {listing(links)} are not followed; save their places in it")
    features = (
        _feature(mark, f"{path}, line {lines[mark]}", times)
        for mark, times in _placemarks(root, {})
    )
    return rows_of_features(features, path)


def _placemarks(
    element: Element, inherited: dict[str, Cell]
) -> Iterator[tuple[Element, dict[str, Cell]]]:
    """Each with its times. One that has none takes those of the nearest folder that has."""
    times = _times(element) or inherited
    if element.tag == "Placemark":
        yield element, times
    else:
        for child in element:
            if len(child) or child.tag == "Placemark":
                yield from _placemarks(child, times)


def _times(element: Element) -> dict[str, Cell]:
    # A TimeSpan deeper down belongs to a camera.
    if element.tag in ("LookAt", "Camera"):
        return {}
    if (span := element.find("TimeSpan")) is not None:
        begin, end = (span.findtext(tag, "").strip() for tag in ("begin", "end"))
        return {"TimeSpan": f"{_whole_date(begin, False)}/{_whole_date(end, True)}"}
    stamp = element.find("TimeStamp")
    return {} if stamp is None else {"TimeStamp": stamp.findtext("when", "").strip()}


def _whole_date(text: str, is_end: bool) -> str:
    """KML lets a year or a month stand for all of it."""
    found = re.fullmatch(r"([1-9]\d{3})(?:-(0[1-9]|1[0-2]))?", text, re.ASCII)
    if not found:
        return text or ".."
    if not is_end:
        return f"{found[1]}-{found[2] or '01'}-01T00:00Z"
    month = int(found[2] or 12)
    return f"{found[1]}-{month:02}-{calendar.monthrange(int(found[1]), month)[1]}T24:00Z"


def _feature(mark: Element, where: str, times: dict[str, Cell]) -> Feature:
    properties: dict[str, Cell] = {
        data.get("name", ""): (data.findtext("value") or data.text or "").strip()
        for tag in ("Data", "SimpleData")
        for data in mark.iter(tag)
    }
    for leaf in mark.iterfind("ExtendedData//*"):
        if leaf.tag not in _STRUCTURE and not len(leaf):
            properties.setdefault(leaf.tag, (leaf.text or "").strip())
    if name := mark.findtext("name", "").strip():
        properties = {key: cell for key, cell in properties.items() if key.casefold() != "name"}
        properties["name"] = name
    if dated := _dates_in_balloon(mark.findtext("description", ""), properties):
        properties["balloon"] = dated
    return Feature(where, _geometry(mark, where), properties | times)


def _dates_in_balloon(html: str, properties: dict[str, Cell]) -> str:
    """Some programs keep a table of attributes in the description, and nowhere else."""
    pieces = (
        piece.strip() for piece in re.split(r"<[^<>]*>|\n|: | = ", html[:_MOST_BALLOON_CHARS])
    )
    return next((p for p in pieces if has_times(p) and p not in properties.values()), "")


def _geometry(mark: Element, where: str) -> Geometry:
    modes = {
        (mode.text or "").strip() for shape in _shapes(mark) for mode in shape.iter("altitudeMode")
    }
    geometry = Geometry(has_heights=modes <= {"absolute", ""})
    for shape in _shapes(mark):
        if shape.tag in _OTHER_SHAPES:
            geometry.others.append(shape.tag)
        elif not shape.findtext(".//coordinates", "").strip():
            continue
        elif shape.tag == "Point":
            geometry.points.append(_position(shape.findtext("coordinates", "").strip(), where))
        elif shape.tag == "Polygon":
            sides = ("outerBoundaryIs", "innerBoundaryIs")
            rings = (ring for side in sides for ring in shape.iterfind(f"{side}//coordinates"))
            geometry.polygons.append([ring.text or "" for ring in rings])
        else:
            geometry.lines.append(shape.findtext("coordinates", ""))
    return geometry


def _shapes(element: Element) -> Iterator[Element]:
    for child in element:
        if child.tag in ("MultiGeometry", "MultiTrack", "GeometryCollection"):
            yield from _shapes(child)
        elif child.tag in ("Point", "LineString", "LinearRing", "Polygon", *_OTHER_SHAPES):
            yield child


def _position(coordinates: str, where: str) -> list[Cell]:
    position: list[Cell] = [part.strip() for part in coordinates.split(",", 3)]
    if not 2 <= len(position) <= 3 or any(" " in str(part) for part in position):
        raise InputError(
            f"{where}: coordinates: {quote(coordinates)} is not a position; "
            "give longitude,latitude and perhaps ,height, with decimal points"
        )
    return position
