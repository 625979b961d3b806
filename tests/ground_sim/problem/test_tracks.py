import numpy as np
import pytest

import flight
from ground_sim import InputError, find_windows
from ground_sim.astro.geometry import View, angle_rad
from ground_sim.problem.build import core_windows
from ground_sim.problem.tracks import fit_tracks
from tests.ground_sim.builders import ORBITS, make_scenario, under_track

TOLERANCE_RAD = flight.LIMITS["SLP_TRACK_TOLERANCE_NRAD"] / 1e9
NODES = np.array([0, 0.25, 0.75, 1])


def sight(scenario, window, count, shares):
    piece_ms = 4 * ((window["close_ms"] - window["open_ms"]) // (4 * count) + 1)
    time_ms = window["open_ms"] + (np.arange(count)[:, None] + shares) * piece_ms
    return View.of_targets(scenario, np.array([window["id"]]), time_ms / 1000).offset_km


def worst_error_rad(scenario, window, pieces):
    shares = np.linspace(0, 1, 101)
    cubics = [np.polyval(np.polyfit(NODES, piece, 3), shares[:, None]) for piece in pieces]
    return angle_rad(np.array(cubics), sight(scenario, window, len(pieces), shares)).max()


@pytest.mark.parametrize("limit_deg", [5.0, 45.0, None])
@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
def test_tracks_of_short_and_long_windows_stay_within_the_tolerance(orbit, limit_deg):
    scenario = make_scenario(orbit=orbit, duration_s=60_000.0, max_off_nadir_deg=limit_deg)
    scenario = under_track(scenario, [900, 9000, 40_000], duration_s=1)
    windows, pieces = core_windows(scenario, find_windows(scenario))
    assert len(windows) >= 3
    assert np.linalg.norm(pieces.astype(float), axis=-1).min() >= 2**20
    tracks = np.split(pieces, np.cumsum(windows["piece_count"])[:-1])
    for window, track in zip(windows, tracks, strict=True):
        assert worst_error_rad(scenario, window, track) < 0.9 * TOLERANCE_RAD


def test_no_fewer_pieces_would_do():
    scenario = under_track(make_scenario(orbit=ORBITS["eccentric"], duration_s=9e4), [9e3, 3e4])
    windows, _ = core_windows(scenario, find_windows(scenario))
    longest = windows[np.argmax(windows["piece_count"])]
    assert longest["piece_count"] > 10
    fewer = sight(scenario, longest, int(longest["piece_count"]) - 1, NODES)
    assert worst_error_rad(scenario, longest, fewer) > 0.8 * TOLERANCE_RAD


def test_three_minutes_in_low_orbit_take_one_piece():
    scenario = under_track(make_scenario(), [500])
    counts, _ = fit_tracks(scenario, np.array([0]), np.array([410_000]), np.array([590_000]))
    assert counts.tolist() == [1]


def test_a_window_past_the_limit_of_pieces_names_its_target():
    scenario = under_track(make_scenario(), [500])
    with pytest.raises(InputError, match=r"'T0' needs more than the 1,024 track pieces"):
        fit_tracks(scenario, np.array([0]), np.array([0]), np.array([600_000_000]))
