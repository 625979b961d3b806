"""When sites on the ground are within a set of view limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ground_sim.astro.geometry import EARTH_RATE_RAD_S, Sites, View, dot, norm, unit
from ground_sim.ragged import batches, spread
from ground_sim.scenario import Floats, Indices, Scenario
from ground_sim.windows.bisection import Cells, stretches
from ground_sim.windows.motion import Motion

_PAIRS_AT_ONCE = 500_000  # of a site and a cell
_DENSE_GAIN = 8  # how much faster a pair is tested in a whole table than by itself
_VERTICAL_TILT_RAD = math.radians(0.2)  # the most between a geodetic and a geocentric vertical
_SITE_SPEED_KM_S = 0.48  # the Earth's rotation, at any height up to 200 km
_ROUNDING = 1e-13  # so that a margin that is exactly zero does not flicker


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The limits of a window, in degrees and degrees a second. None does not apply."""

    elevation: float
    roll: float | None = None
    pitch: float | None = None
    off_nadir: float | None = None
    sun_elevation: float | None = None
    rate: float | None = None


def spans_in_view(
    scenario: Scenario,
    motion: Motion,
    sites: Sites,
    limits: Limits,
    progress: Callable[[float], None] | None = None,
    wanted_s: tuple[Floats, Floats] | None = None,
) -> Iterator[Cells]:
    """Every longest stretch in which a site is within the limits, for some sites at a time.

    `wanted_s` is each site's earliest and latest time. A stretch is whole only between the two.
    """
    margins = _ViewMargins(scenario, motion, sites, limits)
    if not len(sites):
        return
    first_cell, cell_count = _wanted_cells(motion, len(sites), wanted_s)
    least_cosine = np.cos(_reach_rad(motion, sites, limits))
    directions = unit(sites.position_km)
    for batch in batches(cell_count, _PAIRS_AT_ONCE):
        site, cell = _near(
            motion, least_cosine, directions[batch], first_cell[batch], cell_count[batch]
        )
        yield stretches(
            margins, Cells(batch[site], motion.edges_ms[cell], motion.edges_ms[cell + 1])
        )
        if progress:
            progress(float(batch[-1] + 1) / len(sites))


def _wanted_cells(
    motion: Motion, sites: int, wanted_s: tuple[Floats, Floats] | None
) -> tuple[Indices, Indices]:
    """For each site, the first cell that touches its wanted time, and how many do."""
    earliest_s, latest_s = wanted_s or (np.full(sites, -np.inf), np.full(sites, np.inf))
    edges_s = motion.edges_ms / 1000
    first = np.searchsorted(edges_s[1:], earliest_s, side="left")
    return first, np.maximum(np.searchsorted(edges_s[:-1], latest_s, side="right") - first, 0)


def _near(
    motion: Motion, least_cosine: Floats, directions: Floats, first: Indices, count: Indices
) -> tuple[Indices, Indices]:
    """The pairs of a site and one of its wanted cells in which it may be in view."""
    if count.sum() * _DENSE_GAIN < len(count) * len(least_cosine):
        site, place = spread(count)
        cell, direction = first[site] + place, directions[site]
        ends = [dot(direction, motion.direction[cell + end]) for end in (0, 1)]
        kept = np.maximum(*ends) >= least_cosine[cell]
    else:
        # einsum, as a matrix product would wake the BLAS threads for three columns.
        cosine = np.einsum("si,it->st", directions, np.ascontiguousarray(motion.direction.T))
        site, cell = np.nonzero(np.maximum(cosine[:, :-1], cosine[:, 1:]) >= least_cosine)
        kept = (first[site] <= cell) & (cell < first[site] + count[site])
    return site[kept], cell[kept]


def _reach_rad(motion: Motion, sites: Sites, limits: Limits) -> Floats:
    """For each cell, the angle at the Earth's centre within which a site in view at any time in
    the cell must be at one of its ends."""
    radius_km = norm(sites.position_km)
    if radius_km.max() >= motion.low_radius_km:
        return np.full_like(motion.top_radius_km, math.pi)
    ratio = radius_km.min() / motion.top_radius_km
    horizon = max(math.radians(limits.elevation) - _VERTICAL_TILT_RAD, -math.pi / 2)
    # The cone about nadir meets the Earth at this elevation, and again at its negative.
    cone = np.arccos(np.minimum(_widest_sine(limits) / ratio, 1.0))
    lowest = np.where(horizon > -cone, np.maximum(horizon, cone), horizon)
    drift = (motion.turn_rad_s + EARTH_RATE_RAD_S) * np.diff(motion.edges_ms) / 2000
    reach: Floats = np.minimum(np.arccos(ratio * np.cos(lowest)) - lowest + drift, math.pi)
    return reach


def _widest_sine(limits: Limits) -> float:
    """Of the largest off-nadir angle that the limits allow."""
    roll, pitch, off_nadir = (
        math.cos(math.radians(90.0 if limit is None else min(limit, 90.0)))
        for limit in (limits.roll, limits.pitch, limits.off_nadir)
    )
    return math.sqrt(1 - max(roll * pitch, off_nadir) ** 2)


@dataclass(frozen=True, eq=False)
class _ViewMargins:
    """The margins in order: elevation and the attitude limits, then the Sun, then the rate.

    Each of the first kind is a constant plus u·e, where e is a unit vector that turns with the
    orbit frame or the Earth, so that one bound serves them all.
    """

    scenario: Scenario
    motion: Motion
    sites: Sites
    limits: Limits

    def sample(self, subject: Indices, time_s: Floats) -> Floats:
        view, limits = View(self.scenario, self.sites[subject], time_s), self.limits
        margins = [view.sin_elevation - _sin(limits.elevation)]
        if limits.roll is not None:
            _, y, z = view.in_orbit_frame
            # Past 90° either side would do; but what is below the satellite never rolls so far.
            sin, cos = _sin(min(limits.roll, 90.0)), _sin(90.0 - min(limits.roll, 90.0))
            margins += [z * sin - y * cos, z * sin + y * cos]
        if limits.pitch is not None:
            x, sin = view.in_orbit_frame[0], _sin(min(limits.pitch, 90.0))
            margins += [sin - x, sin + x]
        if limits.off_nadir is not None:
            margins.append(view.in_orbit_frame[2] - _sin(90.0 - limits.off_nadir))
        if limits.sun_elevation is not None:
            margins.append(view.sin_sun_elevation - _sin(limits.sun_elevation))
        if limits.rate is not None:
            margins.append(1 - (view.rate_deg_s / limits.rate) ** 2)
        return np.stack([*margins, view.range_km], axis=-1) + _ROUNDING

    def curvature(self, range_sum_km: Floats, width_s: Floats) -> Floats:
        motion, limits = self.motion, self.limits
        speed, turn = motion.speed_km_s + _SITE_SPEED_KM_S, motion.turn_rad_s
        pull = motion.gravity_km_s2 + _SITE_SPEED_KM_S * EARTH_RATE_RAD_S
        jerk = 2 * turn**2 * speed
        nearest_km = np.maximum((range_sum_km - speed * width_s) / 2, 1e-3)

        # Bounds on the first three derivatives of the line of sight u.
        u1 = speed / nearest_km
        u2 = pull / nearest_km + 2 * u1**2
        u3 = (jerk + 6 * pull * u1) / nearest_km + 6 * u1**3

        sides = 2 * (limits.roll is not None) + 2 * (limits.pitch is not None)
        bounds = [u2 + 2 * u1 * turn + 3 * turn**2] * (1 + sides + (limits.off_nadir is not None))
        if limits.sun_elevation is not None:
            bounds.append(np.full_like(u1, (1.01 * EARTH_RATE_RAD_S) ** 2))
        if limits.rate is not None:
            bounds.append(2 * (u2**2 + u1 * u3) / math.radians(limits.rate) ** 2)
        return np.stack(bounds, axis=-1)


def _sin(angle_deg: float) -> float:
    return math.sin(math.radians(angle_deg))
