"""Polygons to parallel strips.

The strips are great circles that cross one line through the centroid at right angles. They are
farthest apart on that line, so the overlap is nowhere less than the sensor's.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ground_sim.astro.geometry import (
    LARGEST_CURVATURE_RADIUS_KM,
    Sites,
    level_axes,
    norm,
    place_deg,
    unit,
)
from ground_sim.orders.lines import MAX_STRIP_KM, CutError, Strips, ends_of
from ground_sim.orders.regions import Cluster, Plane, clusters
from ground_sim.scenario import Floats, Shape

# A right angle between verticals is up to 0.2° from one on the ground, which moves a corner.
_END_MARGIN_SWATHS = 0.002
_LEAST_SHARE = 1e-9
_SLIVER_SWATHS = (0.02, 0.0002)  # the second is for an area that is itself thin
_MOST_IN_SLIVERS = 0.01
_NEAR_COSINE = 0.1  # a footprint that is farther from a plane's centre cannot be laid on it


def cut_area(shape: Shape, swath_km: float, overlap_km: float, most: int) -> Strips:
    """Strips that cover the shape, along its heading, from left to right.

    Gives up as soon as it is plain that there will be more than `most`.
    """
    ends_deg, areas, _ = _cut(shape, (), swath_km, overlap_km, most)
    return Strips(ends_deg, np.array(areas) / sum(areas))


def cut_rest(
    shape: Shape, footprints: Sequence[Floats], swath_km: float, overlap_km: float, most: int
) -> Strips:
    """The same for what lies outside these rings of verticals. The shares are of the whole."""
    ends_deg, areas, whole = _cut(shape, footprints, swath_km, overlap_km, most)
    return Strips(ends_deg, np.array(areas) / whole)


def middle_deg(shape: Shape) -> tuple[float, float]:
    """The latitude and longitude of an area's centroid, or that of its largest cluster."""
    lat_deg, lon_deg = place_deg(clusters(shape)[0].centroid)
    return round(float(lat_deg), 6), round(float(lon_deg), 6)


def heading_of(shape: Shape, ends: Floats) -> float:
    """The heading of the cut that has a strip between these two verticals."""
    centroid = max((each.centroid for each in clusters(shape)), key=lambda up: float(up @ ends[0]))
    ahead = np.cross(np.cross(*ends), centroid)
    east, north = (float(ahead @ axis) for axis in level_axes(centroid))
    return round(math.degrees(math.atan2(east, north)), 2)


def _cut(
    shape: Shape, footprints: Sequence[Floats], swath_km: float, overlap_km: float, most: int
) -> tuple[Floats, list[float], float]:
    """The strips' ends, the area that each answers for, and the area of the whole shape."""
    ends_deg: list[Floats] = []
    areas: list[float] = []
    whole = 0.0
    for cluster in clusters(shape):
        plane = Plane.about(cluster.centroid, shape.heading_deg or 0.0)
        radius_km = _radius_across_km(plane, cluster)
        swath_rad, pitch_rad = swath_km / radius_km, (swath_km - overlap_km) / radius_km
        region = plane.region(cluster.polygons)
        whole += region.area
        layouts = [_lanes(region, swath_rad, pitch_rad, most)]
        if near := [[ring] for ring in footprints if (ring @ plane.centre).min() > _NEAR_COSINE]:
            rest = _without_slivers(region - plane.region(near), region.area, swath_rad)
            # The whole's own lanes fit the gaps that its strips have left. Others need new ones.
            layouts = [((x, lane & rest) for x, lane in layouts[0])]
            if not rest.is_empty:
                layouts.append(_lanes(rest, swath_rad, pitch_rad, most))
        cuts = [_strips(each, swath_rad, cluster.area, len(areas), most) for each in layouts]
        # The turn to a strip is worth about a swath of scanning.
        across, low, high, area = min(cuts, key=lambda c: round((c[2] - c[1] + swath_rad).sum(), 4))
        ends_deg.append(ends_of(plane.verticals(across, low), plane.verticals(across, high)))
        areas += area.tolist()
    return np.concatenate(ends_deg), areas, whole


def _strips(
    lanes: Iterator[tuple[float, BaseGeometry]],
    swath_rad: float,
    whole: float,
    counted: int,
    most: int,
) -> Floats:
    """Four rows: each strip's x, the y of its two ends, and its area."""
    strips: list[tuple[float, float, float, float]] = []
    for x, lane in lanes:
        stretches = _stretches(lane, swath_rad)
        strips += [(x, *each) for each in stretches if each[2] > _LEAST_SHARE * whole]
        _check_count(counted + len(strips), most)
    return np.reshape(strips, (-1, 4)).T


def _without_slivers(rest: BaseGeometry, whole: float, swath_rad: float) -> BaseGeometry:
    """Less its thinnest parts, as long as those are a small share of the whole."""
    for half_width in (swath_rad * each / 2 for each in _SLIVER_SWATHS):
        core = rest.buffer(-half_width, join_style="mitre")
        kept = rest & core.buffer(2 * half_width, join_style="mitre")
        if rest.area - kept.area < _MOST_IN_SLIVERS * whole:
            return shapely.union_all([each for each in shapely.get_parts(kept) if each.area])
    return rest


def _check_count(count: float, most: int) -> None:
    if count > most:
        raise CutError(
            f"takes over {most:,} strips, the limit for one order; split it, or check "
            "swath_km and overlap_km under [sensor]"
        )


def _radius_across_km(plane: Plane, cluster: Cluster) -> float:
    """The most ground that a radian across the strips spans, anywhere on the outlines."""
    up = np.concatenate([plane.centre[None], *(polygon[0] for polygon in cluster.polygons)])
    velocity = Sites.under(up, np.zeros(len(up)), unit(np.cross(plane.ahead, up))).velocity_km_s
    assert velocity is not None
    return float(norm(velocity).max())


def _lanes(
    region: BaseGeometry, swath_rad: float, pitch_rad: float, most: int
) -> Iterator[tuple[float, BaseGeometry]]:
    """The x of each line of strips, and the part of the region that it answers for.

    Two neighbours divide their overlap down its middle.
    """
    for left, right in _merged(shapely.bounds(shapely.get_parts(region))[:, 0::2], swath_rad):
        spare = max(right - left - swath_rad, 0.0) / pitch_rad
        _check_count(spare, most)
        count = math.ceil(spare - 1e-9) + 1
        x = (left + right) / 2 + pitch_rad * (np.arange(count) - (count - 1) / 2)
        edges = np.concatenate([[left], (x[:-1] + x[1:]) / 2, [right]])
        lanes = shapely.intersection(region, shapely.box(edges[:-1], -1.0, edges[1:], 1.0))
        yield from zip(x.tolist(), lanes, strict=True)


def _stretches(lane: BaseGeometry, swath_rad: float) -> Iterator[tuple[float, float, float]]:
    """The y at each end of a lane's strips, and the area that each answers for.

    A gap shorter than the swath is scanned through, since a slew over it would take longer.
    """
    patches = shapely.get_parts(lane)
    spans_rad = np.arcsin(shapely.bounds(patches[shapely.area(patches) > 0])[:, 1::2])
    margin_rad = _END_MARGIN_SWATHS * swath_rad
    for low_rad, high_rad in _merged(spans_rad + np.array([-margin_rad, margin_rad]), swath_rad):
        count = math.ceil((high_rad - low_rad) * LARGEST_CURVATURE_RADIUS_KM / MAX_STRIP_KM)
        y = np.sin(np.linspace(low_rad, high_rad, count + 1))
        areas = shapely.area(shapely.intersection(lane, shapely.box(-2.0, y[:-1], 2.0, y[1:])))
        yield from zip(y[:-1].tolist(), y[1:].tolist(), areas.tolist(), strict=True)


def _merged(spans: Floats, gap: float) -> list[list[float]]:
    """The spans in order, with those that are less than `gap` apart made one."""
    merged: list[list[float]] = []
    for low, high in sorted(spans.tolist()):
        if merged and low - merged[-1][1] < gap:
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    return merged
