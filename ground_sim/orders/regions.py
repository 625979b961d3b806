"""Polygons on the globe, laid on a plane where neither the date line nor a pole is special.

Points are verticals, that is, WGS-84 normals. A strip follows a great circle of those.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ground_sim.astro.geometry import along_arc, angle_rad, dot, level_axes, norm, unit, vertical
from ground_sim.orders.lines import CutError
from ground_sim.ragged import spread
from ground_sim.scenario import Floats, Shape

Polygon = list[Floats]  # the verticals of its outer ring, then of each hole

_STEP_RAD = math.radians(0.1)  # between the points of an edge
_PARALLEL_STEP_DEG = 1.0
_MOST_POINTS = 50_000  # that are added to the edges of one ring
_WIDEST_DEG = 60.0  # from a polygon's middle to its edge
_NEAR_RAD = math.radians(15.0)  # polygons that are farther apart get a plane each
_MOST_TANGLED = 50.0  # a ring's length over its extent; mending takes time as the square of it


@dataclass(frozen=True, eq=False)
class Plane:
    """A cylindrical equal-area map about `centre`, on which every upright line is a great circle.

    x is the angle across, to the right of `ahead`, and y the sine of the angle along it.
    """

    centre: Floats
    right: Floats
    ahead: Floats

    @classmethod
    def about(cls, centre: Floats, heading_deg: float = 0.0) -> Plane:
        east, north = level_axes(centre)
        cos, sin = math.cos(math.radians(heading_deg)), math.sin(math.radians(heading_deg))
        return cls(centre, cos * east - sin * north, cos * north + sin * east)

    def points(self, up: Floats) -> Floats:
        """Rows of x and y."""
        x = np.arctan2(dot(up, self.right), dot(up, self.centre))
        return np.stack([x, dot(up, self.ahead)], axis=-1)

    def verticals(self, x: Floats, y: Floats) -> Floats:
        x, y = np.asarray(x)[..., None], np.asarray(y)[..., None]
        level = np.cos(x) * self.centre + np.sin(x) * self.right
        return np.sqrt(1 - y**2) * level + y * self.ahead

    def region(self, polygons: list[Polygon]) -> BaseGeometry:
        """All that the polygons enclose, less their holes."""
        rings = [[_enclosed(self.points(ring)) for ring in polygon] for polygon in polygons]
        return shapely.union_all([outer - shapely.union_all(holes) for outer, *holes in rings])


@dataclass(frozen=True, eq=False)
class Cluster:
    """Polygons that are near enough to share a plane. `area` is in steradians."""

    polygons: list[Polygon]
    centroid: Floats
    area: float


def clusters(shape: Shape) -> list[Cluster]:
    """The shape's polygons by neighbourhood, the largest first."""
    middles: list[Floats] = []
    groups: list[list[Polygon]] = []
    for rings_deg in shape.polygons:
        polygon = [ring_verticals(ring_deg) for ring_deg in rings_deg]
        middle = _middle(polygon[0])
        near = np.flatnonzero(np.reshape(middles, (-1, 3)) @ middle > math.cos(_NEAR_RAD))
        if len(near):
            groups[near[0]].append(polygon)
        else:
            middles.append(middle)
            groups.append([polygon])
    found = []
    for middle, polygons in zip(middles, groups, strict=True):
        plane = Plane.about(middle)
        if (region := plane.region(polygons)).area > 1e-15:  # a fifth of a metre square
            centroid = plane.verticals(*shapely.get_coordinates(region.centroid)[0])
            found.append(Cluster(polygons, centroid, region.area))
    if not found:
        raise CutError("encloses no area; correct its vertices, or give it as a point or a line")
    return sorted(found, key=lambda cluster: -cluster.area)


def ring_verticals(ring_deg: Floats) -> Floats:
    """Points all along a ring of longitudes and latitudes.

    An edge goes the short way round. It follows the parallel if its ends have one latitude, as the
    sides of a box and many borders do, and otherwise the great circle.
    """
    lon, lat = ring_deg[:, 0], ring_deg[:, 1]
    east_deg = np.roll(lon, -1) - lon
    if not (np.abs(lon) == 180).all():  # which is how GeoJSON writes a cap or a belt
        east_deg = (east_deg + 180) % 360 - 180
    first = vertical(lat, lon)
    last, level = np.roll(first, -1, axis=0), lat == np.roll(lat, -1)
    steps = np.where(level, np.abs(east_deg) / _PARALLEL_STEP_DEG, 0.0)
    steps = np.maximum(steps, angle_rad(first, last) / _STEP_RAD)
    counts = (steps * min(1.0, _MOST_POINTS / max(steps.sum(), 1.0))).astype(np.int64) + 1
    edge, place = spread(counts)
    fraction = place / counts[edge]
    on_parallel = vertical(lat[edge], lon[edge] + fraction * east_deg[edge])
    return np.where(level[edge, None], on_parallel, along_arc(first[edge], last[edge], fraction)[0])


def _middle(ring: Floats) -> Floats:
    weight = norm(np.roll(ring, -1, axis=0) - np.roll(ring, 1, axis=0)) + 1e-12
    middle = unit(weight @ ring)
    if not (ring @ middle).min() > math.cos(math.radians(_WIDEST_DEG)):
        raise CutError(
            f"reaches over {_WIDEST_DEG:g}° from its middle; split it into smaller areas"
        )
    return middle


def _enclosed(points: Floats) -> BaseGeometry:
    """What a ring goes round, even if it touches or crosses itself."""
    polygon = shapely.Polygon(points) if len(points) > 2 else shapely.Polygon()
    if polygon.is_valid:
        return polygon
    if polygon.length > _MOST_TANGLED * math.hypot(*np.ptp(points, axis=0)):
        raise CutError("has an outline that crosses itself; put its vertices in order")
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)
