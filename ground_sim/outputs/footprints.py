"""Strips and areas as they lie on a map. Paths and rings are rows of longitude and latitude.

Longitudes run on past ±180, so that no line jumps across the map.
"""

from __future__ import annotations

import math

import numpy as np

from ground_sim.astro.geometry import (
    Sites,
    along_arc,
    angle_rad,
    end_verticals,
    norm,
    place_deg,
    unit,
)
from ground_sim.scenario import Floats, Scenario

_STEP_RAD = math.radians(0.5)
_POLAR_STEP_RAD = math.radians(0.02)  # where a short line spans many degrees of longitude
_POLAR_SINE = math.sin(math.radians(80))
_DECIMALS = 6


def strip_path(scenario: Scenario, row: int) -> Floats:
    """The line that a strip's aimed point follows, from its start to its end."""
    return _on_map(_arc(*end_verticals(scenario.targets, np.array(row))))


def strip_footprint(scenario: Scenario, row: int) -> Floats | None:
    """The anticlockwise ring round a strip's swath, if the scenario has a swath."""
    if scenario.sensor.swath_km is None:
        return None
    ends = np.stack(end_verticals(scenario.targets, np.array(row)))
    left = unit(np.cross(*ends))
    pace_km = Sites.under(ends, np.zeros(2), np.stack([left, left])).velocity_km_s
    assert pace_km is not None
    aside = left * np.tan(scenario.sensor.swath_km / 2 / norm(pace_km))[:, None]
    corners = unit(np.concatenate([ends - aside, (ends + aside)[::-1]]))
    sides = [_arc(corner, corners[(turn + 1) % 4])[:-1] for turn, corner in enumerate(corners)]
    return _ring(np.concatenate(sides))


def area_outlines(scenario: Scenario) -> dict[str, list[list[Floats]]]:
    """By id, each area's polygons: the outer ring, and then the holes."""
    shapes = scenario.orders.shapes if scenario.orders else {}
    names = [
        name for name in scenario.targets.rows_by_id if name in shapes and shapes[name].polygons
    ]
    if not names:
        return {}
    from ground_sim.orders.regions import ring_verticals

    return {
        name: [[_ring(ring_verticals(ring)) for ring in rings] for rings in shapes[name].polygons]
        for name in names
    }


def _arc(first: Floats, last: Floats) -> Floats:
    step_rad = _POLAR_STEP_RAD if abs(first[2]) > _POLAR_SINE else _STEP_RAD
    fraction = np.linspace(0.0, 1.0, int(angle_rad(first, last) / step_rad) + 2)
    return along_arc(first, last, fraction)[0]


def _on_map(up: Floats) -> Floats:
    lat_deg, lon_deg = place_deg(up)
    points: Floats = np.stack([np.unwrap(lon_deg, period=360), lat_deg], axis=-1)
    return points.round(_DECIMALS)


def _ring(up: Floats) -> Floats:
    """Closed. One that goes round a pole is closed along the edge of the map."""
    points = _on_map(np.concatenate([up, up[:1]]))
    (first_lon, lat), (last_lon, _) = points[0], points[-1]
    if abs(last_lon - first_lon) < 180:
        return points
    pole = math.copysign(90.0, up[:, 2].sum())
    return np.concatenate([points, [[last_lon, pole], [first_lon, pole], [first_lon, lat]]])
