"""The view limits as smooth margins, each of which is at least zero where its limit holds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ground_sim.astro.geometry import (
    EARTH_FLATTENING,
    EARTH_RADIUS_KM,
    EARTH_RATE_RAD_S,
    Sites,
    View,
    norm,
)
from ground_sim.attitude.agility import sight_rate_deg_s
from ground_sim.orders.features import own_limit_deg
from ground_sim.scenario import Floats, Indices, Scenario, Targets
from ground_sim.windows.motion import Motion

Limit = float | Floats  # for all sites, or for each

_SITE_SPEED_KM_S = 0.48  # the Earth's rotation, at any height up to 200 km
_ROUNDING = 1e-13  # so that a margin that is exactly zero does not flicker


@dataclass(frozen=True, kw_only=True, eq=False)
class Limits:
    """The limits of a window, in degrees and degrees a second. None does not apply."""

    elevation: Limit
    roll: float | None = None
    pitch: float | None = None
    off_nadir: Limit | None = None
    sun_elevation: Limit | None = None
    rate: float | None = None
    min_off_nadir: Limit | None = None
    max_elevation: Limit | None = None
    max_sun_elevation: Limit | None = None

    @classmethod
    def of(cls, scenario: Scenario, targets: Targets) -> Limits:
        """The targets' own, and the satellite's unless given windows stand for those.

        Given windows know nothing of a scan, so the rate limit holds for strips all the same.
        """
        satellite, fills = scenario.satellite, Targets.fills()
        found = scenario.given_windows is None

        def tighter(column: str, pick: np.ufunc) -> Limit | None:
            own_deg = own_limit_deg(targets, column)
            common_deg = getattr(satellite, column, None) if found else None
            if (own_deg == fills[column]).all():
                return common_deg
            limit_deg: Floats = own_deg if common_deg is None else pick(own_deg, common_deg)
            return limit_deg

        elevation_deg = tighter("min_elevation_deg", np.maximum)
        return cls(
            elevation=-90.0 if elevation_deg is None else elevation_deg,
            roll=satellite.max_roll_deg if found else None,
            pitch=satellite.max_pitch_deg if found else None,
            off_nadir=tighter("max_off_nadir_deg", np.minimum),
            sun_elevation=tighter("min_sun_elevation_deg", np.maximum),
            rate=sight_rate_deg_s(satellite) if found or targets.is_strip.any() else None,
            min_off_nadir=tighter("min_off_nadir_deg", np.maximum),
            max_elevation=tighter("max_elevation_deg", np.minimum),
            max_sun_elevation=tighter("max_sun_elevation_deg", np.minimum),
        )


@dataclass(frozen=True, eq=False)
class ViewMargins:
    """The margins in order: elevation and the attitude limits, then the Sun, then the rate.

    Each of the first kind is a constant plus u·e, where e is a unit vector that turns with the
    orbit frame or the Earth, so that one bound serves them all.
    """

    scenario: Scenario
    motion: Motion
    sites: Sites
    limits: Limits

    def sample(self, subject: Indices, time_s: Floats) -> Floats:
        return self.of_sites(self.sites[subject], subject, time_s)

    def of_sites(self, sites: Sites, subject: Indices, time_s: Floats) -> Floats:
        """A sample of other sites than the subjects' own, under the subjects' limits."""
        view, limits = View(self.scenario, sites, time_s), self.limits

        def sin(limit_deg: Limit) -> Limit:
            return np.sin(
                np.radians(np.asarray(limit_deg)[subject] if np.ndim(limit_deg) else limit_deg)
            )

        def under(limit_deg: Limit, sine: Floats) -> Floats:
            """A limit of 90° always holds, and must not look like one that only just does."""
            bound = sin(limit_deg)
            return np.where(bound < 1, bound - sine, 1.0)

        margins = [view.sin_elevation - sin(limits.elevation)]
        if limits.max_elevation is not None:
            margins.append(under(limits.max_elevation, view.sin_elevation))
        if limits.roll is not None:
            _, y, z = view.in_orbit_frame
            # Past 90° either side would do; but what is below the satellite never rolls so far.
            sine, cosine = sin(min(limits.roll, 90.0)), sin(90.0 - min(limits.roll, 90.0))
            margins += [z * sine - y * cosine, z * sine + y * cosine]
        if limits.pitch is not None:
            x, sine = view.in_orbit_frame[0], sin(min(limits.pitch, 90.0))
            margins += [sine - x, sine + x]
        if limits.off_nadir is not None:
            margins.append(view.in_orbit_frame[2] - sin(90.0 - limits.off_nadir))
        if limits.min_off_nadir is not None:
            margins.append(under(90.0 - limits.min_off_nadir, view.in_orbit_frame[2]))
        if limits.sun_elevation is not None:
            margins.append(view.sin_sun_elevation - sin(limits.sun_elevation))
        if limits.max_sun_elevation is not None:
            margins.append(under(limits.max_sun_elevation, view.sin_sun_elevation))
        if rate_deg_s := self._binding_rate_deg_s:
            margins.append((1 - (view.rate_deg_s / rate_deg_s) ** 2) * self._scan_scale(sites))
        return np.stack([*margins, view.range_km], axis=-1) + _ROUNDING

    @cached_property
    def _speed_km_s(self) -> float:
        return self.motion.speed_km_s + _SITE_SPEED_KM_S

    @cached_property
    def _least_range_km(self) -> float:
        """To any point at the height of a site, as a scan may go toward the equator."""
        top_km = norm(self.sites.position_km).max(initial=0.0) + EARTH_FLATTENING * EARTH_RADIUS_KM
        return max(self.motion.low_radius_km - float(top_km), 1e-3)

    @cached_property
    def _binding_rate_deg_s(self) -> float | None:
        """The limit on the rate, unless no line of sight to these sites can turn so fast."""
        fastest_deg_s = math.degrees(self._speed_km_s / self._least_range_km)
        rate_deg_s, is_scan = self.limits.rate, self.sites.velocity_km_s is not None
        return rate_deg_s if rate_deg_s and (is_scan or rate_deg_s <= fastest_deg_s) else None

    def _scan_scale(self, sites: Sites) -> Limit:
        """A scan adds to the speed in the rate. This keeps its margin within a point's bound."""
        if sites.velocity_km_s is None:
            return 1.0
        return (1 + norm(sites.velocity_km_s) / self._speed_km_s) ** -2

    def curvature(self, range_sum_km: Floats, width_s: Floats) -> Floats:
        motion, limits = self.motion, self.limits
        speed, turn = self._speed_km_s, motion.turn_rad_s
        pull = motion.gravity_km_s2 + _SITE_SPEED_KM_S * EARTH_RATE_RAD_S
        jerk = 2 * turn**2 * speed
        nearest_km = np.maximum((range_sum_km - speed * width_s) / 2, self._least_range_km)

        # Bounds on the derivatives of the line of sight u.
        u1 = speed / nearest_km
        u2 = pull / nearest_km + 2 * u1**2

        sides = 2 * _given(limits.roll, limits.pitch)
        cones = _given(
            limits.elevation, limits.max_elevation, limits.off_nadir, limits.min_off_nadir
        )
        suns = _given(limits.sun_elevation, limits.max_sun_elevation)
        bounds = [u2 + 2 * u1 * turn + 3 * turn**2] * (sides + cones)
        bounds += [np.full_like(u1, (1.01 * EARTH_RATE_RAD_S) ** 2)] * suns
        if rate_deg_s := self._binding_rate_deg_s:
            u3 = (jerk + 6 * pull * u1) / nearest_km + 6 * u1**3
            bounds.append(2 * (u2**2 + u1 * u3) / math.radians(rate_deg_s) ** 2)
        return np.stack(bounds, axis=-1)


def _given(*limits: Limit | None) -> int:
    return sum(limit is not None for limit in limits)
