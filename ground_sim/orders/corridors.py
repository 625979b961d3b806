"""Runs of a line's vertices that one great circle passes near. Points are verticals.

A run is laid on the gnomonic plane about its first point. Great circles are straight there and no
distance shrinks, so what fits a corridor on the plane fits it on the ground.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from ground_sim.astro.geometry import LARGEST_CURVATURE_RADIUS_KM, level_axes, norm, unit
from ground_sim.scenario import Floats

_MOST_HEADINGS = 256
_LEAST_COSINE = 0.9  # further off than any strip is long, and far from the plane's edge


def straight_runs(
    up: Floats, corridor_km: float, longest_km: float
) -> Iterator[tuple[int, int, Floats]]:
    """The first and last vertex of each run, taken as long as it can be, and its strip's two ends.

    A run of one leg is that leg, however long.
    """
    first = 0
    while first < len(up) - 1:
        last, ends = first + 1, up[first : first + 2]
        beyond = len(up)  # the first vertex that is known not to fit
        while last + 1 < beyond:
            tried = min(2 * last - first, (last + beyond) // 2)
            middle = _middle_line(up[first : tried + 1], corridor_km, longest_km)
            if middle is None:
                beyond = tried
            else:
                last, ends = tried, middle
        yield first, last, ends
        first = last


def _middle_line(up: Floats, corridor_km: float, longest_km: float) -> Floats | None:
    """The ends of the middle of the narrowest band that holds the points, if it will do."""
    depth = up @ up[0]
    if depth.min() < _LEAST_COSINE:
        return None
    axes = np.stack(level_axes(up[0])) / LARGEST_CURVATURE_RADIUS_KM
    points_km = up @ axes.T / depth[:, None] * LARGEST_CURVATURE_RADIUS_KM**2
    hull_km = shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(points_km)))
    # The narrowest band lies along an edge of the hull.
    edges_km = np.diff(hull_km, axis=0)
    if not len(edges_km):
        return up[[0, -1]]
    ahead = unit(edges_km[np.argsort(-norm(edges_km))[:_MOST_HEADINGS]])
    across = ahead[:, ::-1] * [-1, 1]
    best = np.ptp(hull_km @ across.T, axis=0).argmin()
    along_km, aside_km = hull_km @ ahead[best], hull_km @ across[best]
    if np.ptp(aside_km) > 2 * corridor_km or np.ptp(along_km) > longest_km:
        return None
    ends_km = np.outer([along_km.min(), along_km.max()], ahead[best])
    ends_km += (aside_km.min() + aside_km.max()) / 2 * across[best]
    is_backward = points_km[-1] @ ahead[best] < 0
    return unit(up[0] + (ends_km[::-1] if is_backward else ends_km) @ axes)
