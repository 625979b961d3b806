"""The Earth, the Sun and the view from the satellite. Vectors lie along the last axis, in TEME."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from ground_sim.astro.times import DAY_S, days_since_j2000
from ground_sim.scenario import Flags, Floats, Indices, Scenario, Station, Targets

EARTH_RADIUS_KM = 6378.137
EARTH_FLATTENING = 1 / 298.257223563
LARGEST_CURVATURE_RADIUS_KM = 6399.6  # at a pole, rounded up
EARTH_MU_KM3_S2 = 398600.4418
EARTH_RATE_RAD_S = 7.2921158553e-5
_ECCENTRICITY_SQUARED = EARTH_FLATTENING * (2 - EARTH_FLATTENING)
_CENTURY_DAYS = 36525.0
_TT_MINUS_UTC_S = 69.184


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.einsum("...i,...i->...", a, b)
    return product


def cross(a: Floats, b: Floats) -> Floats:
    """The same as `np.cross`, which spends most of its time on the axes of a short array."""
    ax, ay, az, bx, by, bz = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    return _vectors(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


def _vectors(x: Floats, y: Floats, z: Floats) -> Floats:
    """In the shape of `x`, to which the others broadcast."""
    vectors = np.empty((*x.shape, 3))
    vectors[..., 0], vectors[..., 1], vectors[..., 2] = x, y, z
    return vectors


def norm(vector: Floats) -> Floats:
    return np.sqrt(dot(vector, vector))


def unit(vector: Floats) -> Floats:
    return vector / norm(vector)[..., None]


def angle_rad(a: Floats, b: Floats) -> Floats:
    """The angle between vectors of any length, accurate near 0 and π too."""
    return np.arctan2(norm(cross(a, b)), dot(a, b))


def turn_about_pole(vector: Floats, turn_rad: Floats) -> Floats:
    """Earth-fixed to TEME when turned by GMST, and back when turned by its negative."""
    cos, sin = np.cos(turn_rad), np.sin(turn_rad)
    x, y, z = vector[..., 0], vector[..., 1], vector[..., 2]
    return _vectors(cos * x - sin * y, sin * x + cos * y, z)


def gmst_rad(start: datetime, time_s: Floats) -> Floats:
    """Greenwich mean sidereal time (IAU 1982), with UT1 = UTC."""
    days, fraction = days_since_j2000(start)
    part = fraction + np.asarray(time_s) / DAY_S
    t = (days + part) / _CENTURY_DAYS
    gain_s = 67310.54841 + t * (8640184.812866 + t * (0.093104 - 6.2e-6 * t))
    return math.tau * ((part + gain_s / DAY_S) % 1.0)


def sun_direction(start: datetime, time_s: Floats) -> Floats:
    """The unit vector from the Earth's centre to the apparent Sun.

    Newcomb's theory, with the largest pulls of Venus, Jupiter and the Moon and the main term of
    nutation. The series count centuries from 1900.
    """
    days = sum(days_since_j2000(start)) + (np.asarray(time_s) + _TT_MINUS_UTC_S) / DAY_S
    t = days / _CENTURY_DAYS + 1.0
    anomaly = np.radians(358.47583 + t * (35999.04975 - 0.00015 * t))
    node = np.radians(259.18 - 1934.142 * t)
    nutation_deg = -0.00479 * np.sin(node)
    longitude = np.radians(
        279.69668
        + t * (36000.76892 + 0.0003025 * t)
        + (1.91946 - 0.004789 * t) * np.sin(anomaly)
        + (0.020094 - 0.0001 * t) * np.sin(2 * anomaly)
        + 0.000293 * np.sin(3 * anomaly)
        + 0.00134 * np.cos(np.radians(153.23 + 22518.7541 * t))
        + 0.00154 * np.cos(np.radians(216.57 + 45037.5082 * t))
        + 0.00200 * np.cos(np.radians(312.69 + 32964.3577 * t))
        + 0.00179 * np.sin(np.radians(350.74 + 445267.1142 * t))
        + 0.00178 * np.sin(np.radians(231.19 + 20.20 * t))
        - 0.00569  # aberration
        + nutation_deg
    )
    obliquity = np.radians(23.452294 - 0.0130125 * t + 0.00256 * np.cos(node))
    cos, sin = np.cos(longitude), np.sin(longitude)
    true_of_date = np.stack([cos, sin * np.cos(obliquity), sin * np.sin(obliquity)], axis=-1)
    return turn_about_pole(true_of_date, -np.radians(nutation_deg) * np.cos(obliquity))


def sunlight_margin_km(position_km: Floats, sun: Floats) -> Floats:
    """Smooth in time, and negative just where the position is in the cylindrical shadow."""
    tangent_squared = np.maximum(dot(position_km, position_km) - EARTH_RADIUS_KM**2, 0.0)
    margin_km: Floats = dot(position_km, sun) + np.sqrt(tangent_squared)
    return margin_km


def orbit_frame(position_km: Floats, velocity_km_s: Floats) -> tuple[Floats, Floats, Floats]:
    """The axes x (forward), y (against the orbit normal) and z (nadir)."""
    z = -unit(position_km)
    y = -unit(cross(position_km, velocity_km_s))
    return cross(y, z), y, z


def sub_satellite_point(scenario: Scenario, time_s: Floats) -> tuple[Floats, Floats]:
    """Geodetic latitude and longitude under the satellite, in degrees."""
    fixed_km = turn_about_pole(scenario.orbit.state(time_s)[0], -gmst_rad(scenario.start, time_s))
    x, y, z = fixed_km[..., 0], fixed_km[..., 1], fixed_km[..., 2]
    from_axis_km = np.hypot(x, y)
    lat = np.arctan2(z, from_axis_km)
    for _ in range(4):  # each round gains two digits
        lift_km = _ECCENTRICITY_SQUARED * _prime_vertical_km(lat) * np.sin(lat)
        lat = np.arctan2(z + lift_km, from_axis_km)
    return np.degrees(lat), np.degrees(np.arctan2(y, x))


def _prime_vertical_km(lat_rad: Floats) -> Floats:
    return EARTH_RADIUS_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat_rad) ** 2)


def vertical(lat_deg: Floats, lon_deg: Floats) -> Floats:
    """The WGS-84 normal at each place, Earth-fixed."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    return _vectors(np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat))


def place_deg(up: Floats) -> tuple[Floats, Floats]:
    """The latitude and longitude of each vertical."""
    x, y, z = up[..., 0], up[..., 1], up[..., 2]
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def level_axes(up: Floats) -> tuple[Floats, Floats]:
    """East and north at each vertical. At a pole they are those of its longitude."""
    lon = np.arctan2(up[..., 1], up[..., 0])
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    return east, cross(up, east)


def along_arc(first: Floats, last: Floats, fraction: Floats | float) -> tuple[Floats, Floats]:
    """The unit vector `fraction` of the way round from `first` to `last`, and its derivative."""
    arc_rad = angle_rad(first, last)[..., None]
    toward = cross(cross(first, last), first)
    toward /= np.maximum(norm(toward), 1e-300)[..., None]
    turn_rad = np.asarray(fraction)[..., None] * arc_rad
    cos, sin = np.cos(turn_rad), np.sin(turn_rad)
    return cos * first + sin * toward, arc_rad * (cos * toward - sin * first)


def end_verticals(targets: Targets, target: Indices) -> tuple[Floats, Floats]:
    """At the start and the end of each of these targets. A point's are the same."""
    first = vertical(targets.lat_deg[target], targets.lon_deg[target])
    last = vertical(targets.end_lat_deg[target], targets.end_lon_deg[target])
    return first, np.where(np.isnan(last), first, last)


def centres_deg(targets: Targets) -> tuple[Floats, Floats]:
    """The latitude and longitude of each point, and of the middle of each strip."""
    middle = along_arc(*end_verticals(targets, np.arange(len(targets))), 0.5)[0]
    lat_deg, lon_deg = place_deg(middle)
    strip = targets.is_strip
    return np.where(strip, lat_deg, targets.lat_deg), np.where(strip, lon_deg, targets.lon_deg)


@dataclass(frozen=True, eq=False)
class Sites:
    """WGS-84 points and their verticals, Earth-fixed. Index it as an array of points.

    `velocity_km_s` is over the ground, for the aimed point of a strip; None means at rest.
    """

    position_km: Floats
    up: Floats
    velocity_km_s: Floats | None = None

    @classmethod
    def of(cls, places: Targets | Station) -> Sites:
        """All the targets, with each strip at its start; or one station as an array of one."""
        up = vertical(np.atleast_1d(places.lat_deg), np.atleast_1d(places.lon_deg))
        return cls.under(up, np.asarray(places.height_m))

    @classmethod
    def under(cls, up: Floats, height_m: Floats, up_rate_rad_s: Floats | None = None) -> Sites:
        """The points with these verticals, which move if the verticals turn."""
        sin_lat = up[..., 2]
        flatness = 1 - _ECCENTRICITY_SQUARED * sin_lat**2
        vertical_km = EARTH_RADIUS_KM / np.sqrt(flatness)
        radius_km = (vertical_km + height_m / 1000)[..., None]
        position_km = radius_km * up
        position_km[..., 2] -= _ECCENTRICITY_SQUARED * vertical_km * sin_lat
        if up_rate_rad_s is None:
            return cls(position_km, up)
        lift_km_s = _ECCENTRICITY_SQUARED * vertical_km * up_rate_rad_s[..., 2] / flatness
        velocity_km_s = radius_km * up_rate_rad_s + (lift_km_s * sin_lat)[..., None] * up
        velocity_km_s[..., 2] -= lift_km_s
        return cls(position_km, up, velocity_km_s)

    @classmethod
    def aimed(
        cls, targets: Targets, target: Indices, elapsed_s: Floats, reverse: Flags | bool = False
    ) -> Sites:
        """The aimed points, `elapsed_s` after each observation starts. The shapes broadcast.

        A strip's point keeps moving before the start and after the end. If all are points, the
        result has just the shape of `target`.
        """
        if not targets.is_strip[target].any():
            up = vertical(targets.lat_deg[target], targets.lon_deg[target])
            return cls.under(up, targets.height_m[target])
        duration_s = targets.duration_s[target]
        fraction = np.where(reverse, 1 - elapsed_s / duration_s, elapsed_s / duration_s)
        up, turn_rad = along_arc(*end_verticals(targets, target), fraction)
        pace = np.where(reverse, -1.0, 1.0) / duration_s
        return cls.under(up, targets.height_m[target], turn_rad * pace[..., None])

    def __getitem__(self, index: Any) -> Sites:
        velocity_km_s = None if self.velocity_km_s is None else self.velocity_km_s[index]
        return Sites(self.position_km[index], self.up[index], velocity_km_s)

    def __len__(self) -> int:
        return len(self.up)


class View:
    """The sites as the satellite sees them at `time_s`; the two shapes broadcast together."""

    def __init__(self, scenario: Scenario, sites: Sites, time_s: Floats) -> None:
        self._start, self._sites, self._time_s = scenario.start, sites, time_s
        self._gmst_rad = gmst_rad(scenario.start, time_s)
        self._site_km = turn_about_pole(sites.position_km, self._gmst_rad)
        self.position_km, self.velocity_km_s = scenario.orbit.state(time_s)
        self.offset_km = self._site_km - self.position_km

    @classmethod
    def of_targets(cls, scenario: Scenario, target: Indices, time_s: Floats) -> View:
        """The view of the targets with these indices."""
        return cls(scenario, Sites.of(scenario.targets)[target], time_s)

    @classmethod
    def of_observations(
        cls,
        scenario: Scenario,
        target: Indices,
        start_s: Floats,
        time_s: Floats,
        reverse: Flags | bool = False,
    ) -> View:
        """The view of the aimed points of observations that start at `start_s`."""
        sites = Sites.aimed(scenario.aims, target, time_s - start_s, reverse)
        return cls(scenario, sites, time_s)

    @cached_property
    def range_km(self) -> Floats:
        return norm(self.offset_km)

    @cached_property
    def line_of_sight(self) -> Floats:
        return self.offset_km / self.range_km[..., None]

    @property
    def fixed_line_of_sight(self) -> Floats:
        """In the Earth-fixed frame."""
        return turn_about_pole(self.line_of_sight, -self._gmst_rad)

    @property
    def scan_km_s(self) -> Floats:
        """The aimed point's velocity over the ground, along TEME's axes. Zero for a point."""
        if self._sites.velocity_km_s is None:
            return np.zeros_like(self._site_km)
        return turn_about_pole(self._sites.velocity_km_s, self._gmst_rad)

    @property
    def offset_rate_km_s(self) -> Floats:
        """The inertial derivative of `offset_km`."""
        carried_km_s = cross(np.array([0.0, 0.0, EARTH_RATE_RAD_S]), self._site_km)
        return carried_km_s + self.scan_km_s - self.velocity_km_s

    @cached_property
    def in_orbit_frame(self) -> tuple[Floats, Floats, Floats]:
        """The line of sight's parts along x, y and z."""
        x, y, z = orbit_frame(self.position_km, self.velocity_km_s)
        return dot(self.line_of_sight, x), dot(self.line_of_sight, y), dot(self.line_of_sight, z)

    @cached_property
    def _up(self) -> Floats:
        return turn_about_pole(self._sites.up, self._gmst_rad)

    @property
    def roll_deg(self) -> Floats:
        _, y, z = self.in_orbit_frame
        return np.degrees(np.arctan2(y, z))

    @property
    def pitch_deg(self) -> Floats:
        return _arcsin_deg(self.in_orbit_frame[0])

    @property
    def off_nadir_deg(self) -> Floats:
        x, y, z = self.in_orbit_frame
        return np.degrees(np.arctan2(np.hypot(x, y), z))

    @property
    def sin_elevation(self) -> Floats:
        return -dot(self.line_of_sight, self._up)

    @property
    def elevation_deg(self) -> Floats:
        """Of the satellite, above the site's horizon."""
        return _arcsin_deg(self.sin_elevation)

    @property
    def sin_sun_elevation(self) -> Floats:
        return dot(sun_direction(self._start, self._time_s), self._up)

    @property
    def sun_elevation_deg(self) -> Floats:
        return _arcsin_deg(self.sin_sun_elevation)

    @property
    def rate_deg_s(self) -> Floats:
        """How fast the line of sight turns in inertial space."""
        return np.degrees(norm(cross(self.line_of_sight, self.offset_rate_km_s)) / self.range_km)


def _arcsin_deg(sine: Floats) -> Floats:
    return np.degrees(np.arcsin(np.clip(sine, -1.0, 1.0)))
