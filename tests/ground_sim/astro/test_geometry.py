from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from ground_sim.astro import geometry
from ground_sim.astro.geometry import Sites, View, angle_rad
from ground_sim.astro.times import J2000_JULIAN_DATE, days_since_j2000
from tests.ground_sim.builders import (
    ORBITS,
    START,
    circular,
    make_scenario,
    make_targets,
    under_track,
)

YEAR_S = 365.25 * 86400


def julian_dates(start, time_s):
    days, fraction = days_since_j2000(start)
    return J2000_JULIAN_DATE + days, fraction + time_s / 86400


def test_sidereal_time_matches_erfa():
    time_s = np.linspace(-30 * YEAR_S, 30 * YEAR_S, 101)
    difference = geometry.gmst_rad(START, time_s) - erfa.gmst82(*julian_dates(START, time_s))
    assert np.abs(np.sin(difference / 2)).max() < 1e-10


def test_sites_match_erfa():
    targets = make_targets([90, -90, 0, 45.5], [0, 10, 180, -73], height_m=[0, 2800, -400, 8848])
    lon, lat = np.radians([targets.lon_deg, targets.lat_deg])
    expected_m = erfa.gd2gc(erfa.WGS84, lon, lat, targets.height_m)
    assert np.abs(Sites.of(targets).position_km * 1000 - expected_m).max() < 1e-6


def test_sun_is_within_five_thousandths_of_a_degree_of_erfa_from_1980_to_2080():
    start, time_s = datetime(1980, 1, 1, tzinfo=UTC), np.linspace(0, 100 * YEAR_S, 3001)
    terrestrial = julian_dates(start, time_s + 69.184)
    earth, _ = erfa.epv00(*terrestrial)
    apparent = geometry.unit(-earth["p"]) + earth["v"] / erfa.DC
    to_teme = erfa.rz(erfa.eqeq94(*terrestrial), erfa.pnm80(*terrestrial))
    error = angle_rad(geometry.sun_direction(start, time_s), erfa.rxp(to_teme, apparent))
    assert np.degrees(error.max()) < 0.005


def test_the_shadow_is_a_cylinder_behind_the_earth():
    radius = geometry.EARTH_RADIUS_KM
    points = np.array([[-9e3, radius - 0.01, 0], [-9e3, 0, radius + 0.01], [9e3, 0, 0]])
    margin = geometry.sunlight_margin_km(points, np.array([1.0, 0, 0]))
    assert (margin > 0).tolist() == [False, True, True]


def test_the_sub_satellite_point_has_the_satellite_at_its_zenith():
    time_s = np.linspace(0, 40000, 30)
    scenario = under_track(make_scenario(orbit=ORBITS["eccentric"]), time_s)
    view = View.of_targets(scenario, np.arange(30), time_s)
    assert view.elevation_deg == pytest.approx(90, abs=1e-5)


def test_pitch_is_positive_ahead_and_roll_to_the_right():
    eastward = make_scenario(orbit=circular(inclination_deg=0.0))
    _, lon_deg = geometry.sub_satellite_point(eastward, np.zeros(1))
    sites = Sites.of(make_targets([0, -3], [lon_deg[0] + 3, lon_deg[0]]))
    view = View(eastward, sites, np.zeros(2))
    radius, three = geometry.EARTH_RADIUS_KM, np.radians(3)
    expected = np.degrees(np.arctan2(radius * np.sin(three), radius + 600 - radius * np.cos(three)))
    assert view.pitch_deg == pytest.approx([expected, 0], abs=1e-6)
    assert view.roll_deg == pytest.approx([0, expected], abs=0.2)
    assert view.off_nadir_deg == pytest.approx([expected, view.roll_deg[1]])


def test_the_rate_is_that_of_the_line_of_sight():
    scenario = under_track(make_scenario(), [300.0], east_deg=2.0)
    time_s = np.linspace(100, 500, 9)
    before, now, after = (
        View(scenario, Sites.of(scenario.targets), time_s + shift) for shift in (-0.01, 0, 0.01)
    )
    turned_deg = np.degrees(angle_rad(before.line_of_sight, after.line_of_sight))
    assert now.rate_deg_s == pytest.approx(turned_deg / 0.02, rel=1e-6)
