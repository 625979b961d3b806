"""When sites on the ground are within a set of view limits."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ground_sim.astro.geometry import EARTH_RATE_RAD_S, Sites, norm, unit
from ground_sim.ragged import batches
from ground_sim.scenario import Floats, Indices, Scenario
from ground_sim.windows.bisection import Cells, overshoot, stretches
from ground_sim.windows.margins import Limits, ViewMargins
from ground_sim.windows.motion import Motion

_CELLS_AT_ONCE = 10_000  # more take more memory, and fewer take more calls
_PAIRS_IN_A_TABLE = 60_000  # of a site and a cell; so few stay in the cache
_VERTICAL_TILT_RAD = math.radians(0.2)  # the most between a geodetic and a geocentric vertical


def spans_in_view(
    scenario: Scenario, motion: Motion, sites: Sites, limits: Limits
) -> Iterator[Cells]:
    """Every longest stretch in which a site is within the limits, for some sites at a time."""
    margins = ViewMargins(scenario, motion, sites, limits)
    return (stretches(margins, cells) for cells, _ in cells_in_reach(motion, sites, limits))


def cells_in_reach(
    motion: Motion, sites: Sites, limits: Limits, wanted_s: tuple[Floats, Floats] | None = None
) -> Iterator[tuple[Cells, int]]:
    """The cells in which each site may be in view, for some sites at a time, and how many sites.

    `wanted_s` is each site's earliest and latest time. Cells wholly outside the two are left out.
    """
    if not len(sites):
        return
    first_cell, cell_count = _wanted_cells(motion, len(sites), wanted_s)
    reach_rad = _reach_rad(motion, sites, limits)
    least_cosine, sag = np.cos(reach_rad), _cosine_sag(motion, reach_rad)
    directions = unit(sites.position_km)
    # Neighbours in this order are wanted at about the same times.
    order = np.lexsort((first_cell, np.frexp(cell_count)[1]))
    pairs, settled = [], 0
    for batch in batches(cell_count[order], _PAIRS_IN_A_TABLE):
        rows = order[batch]
        site, cell = _near(
            motion, least_cosine, sag, directions[rows], first_cell[rows], cell_count[rows]
        )
        pairs.append((rows[site], cell))
        done = int(batch[-1]) + 1
        if done == len(order) or sum(len(each) for each, _ in pairs) >= _CELLS_AT_ONCE:
            site, cell = np.concatenate(pairs, axis=1)
            yield Cells(site, motion.edges_ms[cell], motion.edges_ms[cell + 1]), done - settled
            pairs, settled = [], done


def _wanted_cells(
    motion: Motion, sites: int, wanted_s: tuple[Floats, Floats] | None
) -> tuple[Indices, Indices]:
    """For each site, the first cell that touches its wanted time, and how many do."""
    earliest_s, latest_s = wanted_s or (np.full(sites, -np.inf), np.full(sites, np.inf))
    edges_s = motion.edges_ms / 1000
    first = np.searchsorted(edges_s[1:], earliest_s, side="left")
    return first, np.maximum(np.searchsorted(edges_s[:-1], latest_s, side="right") - first, 0)


def _near(
    motion: Motion,
    least_cosine: Floats,
    sag: Floats,
    directions: Floats,
    first: Indices,
    count: Indices,
) -> tuple[Indices, Indices]:
    """The pairs of a site and a wanted cell in which their cosine may reach the cell's least."""
    low, high = first.min(), (first + count).max()
    # einsum, as a matrix product would wake the BLAS threads for three columns.
    satellite = np.ascontiguousarray(motion.direction[low : high + 1].T)
    cosine = np.einsum("si,it->st", directions, satellite)
    is_close = cosine >= (least_cosine[low:high] - sag[low:high]).min(initial=1.0)
    is_near = is_close[:, :-1] | is_close[:, 1:]
    site, place = np.unravel_index(np.flatnonzero(is_near), is_near.shape)
    cell, ends = place + low, (cosine[site, place], cosine[site, place + 1])
    kept = np.maximum(*ends) + overshoot(*ends, sag[cell]) >= least_cosine[cell]
    kept &= (first[site] <= cell) & (cell < first[site] + count[site])
    return site[kept], cell[kept]


def _cosine_sag(motion: Motion, reach_rad: Floats) -> Floats:
    """The most that the cosine of a site's angle from the satellite strays from a cell's chord.

    The satellite's direction accelerates by at most its rate squared toward the centre, and by as
    much along the ground. That second part counts only with the sine of the angle.
    """
    turn_rad = (motion.turn_rad_s + EARTH_RATE_RAD_S) * np.diff(motion.edges_ms) / 1000
    sag: Floats = turn_rad**2 / 8 * (1 + np.minimum(reach_rad + turn_rad, 1.0))
    return sag


def _reach_rad(motion: Motion, sites: Sites, limits: Limits) -> Floats:
    """For each cell, the angle at the Earth's centre beyond which no site is in view."""
    radius_km = norm(sites.position_km)
    if radius_km.max() >= motion.low_radius_km:
        return np.full_like(motion.top_radius_km, math.pi)
    ratio = radius_km.min() / motion.top_radius_km
    horizon = max(math.radians(np.min(limits.elevation)) - _VERTICAL_TILT_RAD, -math.pi / 2)
    # The cone about nadir meets the Earth at this elevation, and again at its negative.
    cone = np.arccos(np.minimum(_widest_sine(limits) / ratio, 1.0))
    lowest = np.where(horizon > -cone, np.maximum(horizon, cone), horizon)
    reach: Floats = np.minimum(np.arccos(ratio * np.cos(lowest)) - lowest, math.pi)
    return reach


def _widest_sine(limits: Limits) -> float:
    """Of the largest off-nadir angle that the limits allow."""
    roll, pitch, off_nadir = (
        math.cos(math.radians(90.0 if limit is None else min(np.max(limit), 90.0)))
        for limit in (limits.roll, limits.pitch, limits.off_nadir)
    )
    return math.sqrt(1 - max(roll * pitch, off_nadir) ** 2)
