"""Lines to strips: one for each leg, and several for a long one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ground_sim.astro.geometry import along_arc, place_deg, vertical
from ground_sim.ragged import spread
from ground_sim.scenario import Flags, Floats, Indices

MAX_STRIP_KM = 600.0

_LEAST_LEG_KM = 0.001  # anything shorter is a vertex given twice
_LONGEST_LEG_KM = 19_900.0  # nearer to the antipode, the way round is not defined


class CutError(ValueError):
    """Why a line or an area cannot be cut, in words that follow the order's name."""


@dataclass(frozen=True, eq=False)
class Strips:
    """A row of `ends_deg` is a strip's start and end, each a latitude and a longitude."""

    ends_deg: Floats
    share: Floats  # of the order's length or area


def lengths_km(ends_deg: Floats) -> Floats:
    """Over the WGS-84 ellipsoid."""
    from pyproj import Geod

    lat, lon, end_lat, end_lon = (column.tolist() for column in ends_deg.T)
    return np.array(Geod(ellps="WGS84").inv(lon, lat, end_lon, end_lat)[2]) / 1000


def _part_counts(length_km: Floats) -> Indices:
    """Into how many equal parts each stretch is cut."""
    counts: Indices = np.maximum(np.ceil(length_km / MAX_STRIP_KM - 1e-9), 1).astype(np.int64)
    return counts


def is_one_strip(length_km: Floats) -> Flags:
    """Whether each leg can be scanned as it is."""
    whole: Flags = _part_counts(length_km) == 1
    return whole & (length_km >= _LEAST_LEG_KM)


def ends_of(first: Floats, last: Floats) -> Floats:
    """Rows of `Strips.ends_deg` from the ends' verticals, in millionths as the core has them."""
    ends_deg: Floats = np.stack([*place_deg(first), *place_deg(last)], axis=-1)
    return ends_deg.round(6)


def cut_lines(lines: tuple[Floats, ...]) -> Strips:
    """The strips of one order's lines, which are rows of longitude and latitude."""
    legs_deg = np.concatenate([np.hstack([line[:-1, ::-1], line[1:, ::-1]]) for line in lines])
    length_km = lengths_km(legs_deg)
    legs_deg, length_km = (each[length_km >= _LEAST_LEG_KM] for each in (legs_deg, length_km))
    if not len(length_km):
        raise CutError("has no length; move one of its ends, or give it as a point")
    if length_km.max() > _LONGEST_LEG_KM:
        raise CutError("has a leg to the other side of the Earth; add a vertex on the way")
    counts = _part_counts(length_km)
    leg, place = spread(counts)
    first, last = (vertical(legs_deg[leg, lat], legs_deg[leg, lat + 1]) for lat in (0, 2))
    ends = (along_arc(first, last, (place + step) / counts[leg])[0] for step in (0, 1))
    return Strips(ends_of(*ends), (length_km / counts)[leg] / length_km.sum())
