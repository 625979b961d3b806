from dataclasses import replace

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from ground_sim.astro.geometry import Sites, View
from ground_sim.astro.times import moment_at
from ground_sim.scenario import Windows
from ground_sim.windows import find_windows
from tests.ground_sim.builders import (
    ORBITS,
    START,
    circular,
    make_scenario,
    make_targets,
    scattered_targets,
    under_track,
    with_satellite,
)

LIMITS = {
    "horizon": {},
    "below the horizon": {"min_elevation_deg": -8.0, "max_off_nadir_deg": 66.0},
    "high elevation": {"min_elevation_deg": 80.0},
    "roll and pitch": {"max_roll_deg": 30.0, "max_pitch_deg": 5.0},
    "wide roll": {"max_roll_deg": 120.0, "max_pitch_deg": 40.0},
    "daylight": {"max_off_nadir_deg": 45.0, "min_sun_elevation_deg": 10.0},
    "slow": {"max_rate_deg_s": 0.3},
}


def in_view(scenario, target, time_s):
    view, limits = View.of_targets(scenario, target, time_s), scenario.satellite
    return (
        (view.elevation_deg >= limits.min_elevation_deg)
        & (np.abs(view.roll_deg) <= (limits.max_roll_deg or 180))
        & (np.abs(view.pitch_deg) <= (limits.max_pitch_deg or 180))
        & (view.off_nadir_deg <= (limits.max_off_nadir_deg or 180))
        & (view.sun_elevation_deg >= (limits.min_sun_elevation_deg or -90))
        & (view.rate_deg_s <= limits.max_rate_deg_s)
    )


def check_against_sampling(scenario, step_s):
    windows = find_windows(scenario)
    assert len(windows)
    assert (np.diff(windows.start_s) >= 0).all()
    time_s = np.arange(0, scenario.duration_s, step_s)
    covered = np.zeros((len(scenario.targets), len(time_s)), bool)
    for target, start_s, end_s in zip(windows.target, windows.start_s, windows.end_s, strict=True):
        covered[target] |= (start_s <= time_s) & (time_s <= end_s)
    assert np.array_equal(covered, in_view(scenario, np.arange(len(covered))[:, None], time_s))

    for edge_s, outward_s in ((windows.start_s, -0.001), (windows.end_s, 0.001)):
        assert in_view(scenario, windows.target, edge_s).all()
        inner = (edge_s > 0) & (edge_s < scenario.duration_s)
        assert not in_view(scenario, windows.target, edge_s + outward_s)[inner].any()


def near_track(orbit, limits, duration_s, count):
    scenario = make_scenario(orbit=orbit, duration_s=duration_s, **limits)
    east_deg = np.random.default_rng(1).normal(0, 1, count) ** 3 * 4
    return under_track(scenario, np.linspace(0, duration_s, count), east_deg)


@pytest.mark.parametrize("limits", LIMITS.values(), ids=LIMITS)
@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
def test_windows_match_plain_sampling_and_edges_are_safe_to_a_millisecond(orbit, limits):
    check_against_sampling(near_track(orbit, limits, 30_000.0, 12), 5.0)


@pytest.mark.slow
@pytest.mark.parametrize("limits", LIMITS.values(), ids=LIMITS)
@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
def test_windows_match_plain_sampling_over_a_day(orbit, limits):
    check_against_sampling(near_track(orbit, limits, 86_400.0, 40), 2.0)


def test_the_poles_and_the_date_line_are_ordinary_places():
    targets = make_targets([90, 90, -90, 10, 10], [0, 123, 0, 180, -180])
    scenario = make_scenario(targets, ORBITS["polar"], 50_000.0)
    check_against_sampling(scenario, 5.0)
    windows = find_windows(scenario)
    starts = [windows.start_s[windows.target == target].tolist() for target in range(5)]
    assert all(starts)
    assert starts[0] == starts[1]
    assert starts[3] == starts[4]


@pytest.mark.parametrize("depth_deg", [1e-2, 1e-4, 1e-6])
def test_a_grazing_window_is_found_and_a_near_miss_is_not(depth_deg):
    scenario = under_track(make_scenario(duration_s=900.0), [431.7], east_deg=5.0)
    time_s = np.arange(400, 470, 0.002)
    elevation_deg = View(scenario, Sites.of(scenario.targets), time_s).elevation_deg
    top_deg, top_s = elevation_deg.max(), time_s[elevation_deg.argmax()]
    windows = find_windows(with_satellite(scenario, min_elevation_deg=top_deg - depth_deg))
    assert len(windows) == 1
    assert top_s - 3 < windows.start_s[0] < top_s < windows.end_s[0] < top_s + 3
    assert not len(find_windows(with_satellite(scenario, min_elevation_deg=top_deg + depth_deg)))


def test_a_brief_break_in_a_window_is_found():
    scenario = under_track(make_scenario(duration_s=900.0), [431.7])
    time_s = np.arange(400, 470, 0.01)
    top_deg_s = View(scenario, Sites.of(scenario.targets), time_s).rate_deg_s.max()
    windows = find_windows(with_satellite(scenario, max_rate_deg_s=top_deg_s - 1e-6))
    assert len(windows) == 2
    assert 0 < windows.start_s[1] - windows.end_s[0] < 1


def test_a_limit_that_is_met_exactly_all_along_gives_one_window():
    orbit = circular(inclination_deg=0.0)
    scenario = make_scenario(orbit=orbit, duration_s=200.0, max_roll_deg=0.0)
    windows = find_windows(under_track(scenario, [100.0]))
    assert (windows.start_s.tolist(), windows.end_s.tolist()) == ([0.0], [200.0])


@pytest.mark.parametrize("name", ["sun-synchronous", "eccentric"])
@pytest.mark.parametrize("shift_s", [0.007, 31.0, 20_000.5])
def test_windows_are_the_same_wherever_the_scenario_starts(name, shift_s):
    whole = make_scenario(scattered_targets(30), ORBITS[name], 60_000.0, min_elevation_deg=20.0)
    start = moment_at(START, shift_s)
    orbit = replace(whole.orbit, start=start)
    later = find_windows(replace(whole, start=start, orbit=orbit, duration_s=60_000.0 - shift_s))
    cut = replace(whole.targets, earliest_s=np.full(30, shift_s))
    expected = find_windows(replace(whole, targets=cut))
    assert later.target.tolist() == expected.target.tolist()
    assert later.start_s + shift_s == pytest.approx(expected.start_s, abs=1e-6)
    assert later.end_s + shift_s == pytest.approx(expected.end_s, abs=1e-6)


def test_edges_set_by_the_scenario_or_the_target_are_exact():
    scenario = under_track(
        make_scenario(duration_s=1000.0004, max_off_nadir_deg=45.0),
        [0, 500, 500, 1000],
        earliest_s=[-np.inf, 499.0001, 700, -np.inf],
        latest_s=[np.inf, 501.0009, np.inf, 2000],
    )
    windows = find_windows(scenario)
    assert windows.target.tolist() == [0, 1, 3]
    assert windows.start_s[:2].tolist() == [0.0, 499.0001]
    assert windows.end_s[1:].tolist() == [501.0009, 1000.0004]


def test_given_windows_replace_the_view_limits_and_are_clipped():
    given = Windows(
        target=np.array([0, 1, 0, 1]),
        start_s=np.array([-50.0, 10.0, 5000.0, 7000.0]),
        end_s=np.array([20.0, 90.0, 6500.0, 7100.0]),
    )
    targets = make_targets([-60, -60], [0, 5], earliest_s=[-np.inf, 30])
    windows = find_windows(replace(make_scenario(targets), given_windows=given))
    assert windows.target.tolist() == [0, 1, 0]
    assert windows.start_s.tolist() == [0, 30, 5000]
    assert windows.end_s.tolist() == [20, 90, 6000]


def test_many_targets_are_found_in_batches_with_progress(monkeypatch):
    monkeypatch.setattr("ground_sim.windows.view._CELLS_AT_ONCE", 100)
    scenario = make_scenario(scattered_targets(900), duration_s=86_400.0, max_off_nadir_deg=10.0)
    shares = []
    windows = find_windows(scenario, shares.append)
    assert 0 < shares[0] < shares[-1] == 1
    assert windows.target.max() > 850
    assert in_view(scenario, windows.target, (windows.start_s + windows.end_s) / 2).all()
    assert not len(find_windows(make_scenario()))


@pytest.mark.parametrize("name", ["sun-synchronous", "eccentric"])
@pytest.mark.parametrize("limit_deg", [0.0, 30.0])
def test_edges_are_within_five_milliseconds_of_skyfield(name, limit_deg):
    targets = make_targets([48, -45, 89, 5], [11, -170, 0, 180], height_m=[520, 5, 0, 3000])
    scenario = make_scenario(targets, ORBITS[name], 86_400.0, min_elevation_deg=limit_deg)
    windows = find_windows(scenario)
    assert len(windows)
    scale = load.timescale(delta_t=69.184)  # UT1 = UTC
    satellite = EarthSatellite.from_satrec(scenario.orbit.satrec, scale)

    def at(time_s):
        return scale.utc(START.year, START.month, START.day, 0, 0, time_s)

    for index in range(len(targets)):
        site = wgs84.latlon(targets.lat_deg[index], targets.lon_deg[index], targets.height_m[index])

        def above(time_s, site=site):
            return (satellite - site).at(at(time_s)).altaz()[0].degrees >= limit_deg

        own = windows.target == index
        edges_s = np.concatenate([windows.start_s[own], windows.end_s[own]])
        edges_s = edges_s[(edges_s > 0) & (edges_s < 86_400)]
        assert len(edges_s) == np.count_nonzero(np.diff(above(np.linspace(0, 86_400, 1441))))
        assert (above(edges_s - 0.005) != above(edges_s + 0.005)).all()


@pytest.mark.parametrize("length_s", [900.0, 30_000.0])
def test_dated_targets_have_the_undated_windows_cut_to_their_dates(length_s):
    scenario = make_scenario(scattered_targets(300), duration_s=40_000.0)
    earliest_s = np.linspace(-length_s, 41_000.0, 300)
    latest_s = earliest_s + length_s
    dated = replace(scenario.targets, earliest_s=earliest_s, latest_s=latest_s)
    whole, found = find_windows(scenario), find_windows(replace(scenario, targets=dated))
    expected = find_windows(replace(scenario, targets=dated, given_windows=whole))
    assert len(found) > 5
    assert found.target.tolist() == expected.target.tolist()
    assert found.start_s.tolist() == expected.start_s.tolist()
    assert found.end_s.tolist() == expected.end_s.tolist()
