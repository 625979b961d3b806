"""The grid point that is nearest to a place."""

from __future__ import annotations

import numpy as np

from ground_sim.scenario import Flags, Floats, Indices

_ROUNDING_DEG = 1e-4  # Coordinates are often stored in single precision.
_SPACING_SAMPLES = 1000


def nearest_points(
    grid_lat_deg: Floats, grid_lon_deg: Floats, lat_deg: Floats, lon_deg: Floats
) -> tuple[Indices, Flags]:
    """Indices into the flattened grid, and whether each place lies within half a cell of it."""
    lats, lons = np.broadcast_arrays(grid_lat_deg, grid_lon_deg)
    if lats.ndim == 2:
        for lat_axis in (0, 1):
            rows, columns = (np.moveaxis(each, lat_axis, 0) for each in (lats, lons))
            if (rows == rows[:, :1]).all() and (columns == columns[:1]).all():
                row, on_lat = _nearest_latitudes(rows[:, 0], lat_deg)
                column, on_lon = _nearest_longitudes(columns[0], lon_deg)
                index = (column, row) if lat_axis else (row, column)
                return np.ravel_multi_index(index, lats.shape), on_lat & on_lon
    return _nearest_scattered(
        _directions(lats.ravel(), lons.ravel()), _directions(lat_deg, lon_deg)
    )


def _nearest_sorted(axis: Floats, values: Floats) -> Indices:
    return np.searchsorted((axis[:-1] + axis[1:]) / 2, values)


def _nearest_latitudes(axis_deg: Floats, lat_deg: Floats) -> tuple[Indices, Flags]:
    order = np.argsort(axis_deg)
    index = order[_nearest_sorted(axis_deg[order], lat_deg)]
    step_deg = np.diff(axis_deg[order]).max(initial=0)
    # A Gaussian grid is global, though its last row is more than half a step from the pole.
    reach_deg = np.where(90 - np.abs(axis_deg[index]) < step_deg, step_deg, step_deg / 2)
    return index, np.abs(axis_deg[index] - lat_deg) <= reach_deg + _ROUNDING_DEG


def _nearest_longitudes(axis_deg: Floats, lon_deg: Floats) -> tuple[Indices, Flags]:
    order = np.argsort(axis_deg % 360)
    ring_deg = axis_deg[order] % 360
    wrapped_deg = np.concatenate([ring_deg[-1:] - 360, ring_deg, ring_deg[:1] + 360])
    place = _nearest_sorted(wrapped_deg, lon_deg % 360)
    # The widest gap is the outside of a regional grid, and like any other in a global one.
    step_deg = np.sort(np.diff(wrapped_deg[1:]))[:-1].max(initial=0)
    is_inside = np.abs(wrapped_deg[place] - lon_deg % 360) <= step_deg / 2 + _ROUNDING_DEG
    return order[(place - 1) % len(order)], is_inside


def _directions(lat_deg: Floats, lon_deg: Floats) -> Floats:
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def _nearest_scattered(points: Floats, places: Floats) -> tuple[Indices, Flags]:
    """For reduced, rotated and projected grids."""
    from scipy.spatial import KDTree

    tree = KDTree(points, balanced_tree=False)
    distance, index = tree.query(places)
    sample = points[np.linspace(0, len(points) - 1, _SPACING_SAMPLES).astype(int)]
    # Inside a grid, a point's fourth neighbour is one cell away. Half a diagonal is 0.71 cells.
    cells = tree.query(sample, k=[min(5, len(points))])[0]
    return index, distance <= 0.75 * np.percentile(cells, 90)
