"""The attitude file, as an independent reader sees it."""

from dataclasses import replace

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo
from scipy.spatial.transform import Rotation
from sgp4.api import Satrec

from ground_sim import export_plan, plan_scenario
from ground_sim.astro.frames import rotation_to_teme
from ground_sim.astro.geometry import View, angle_rad, orbit_frame, unit
from ground_sim.astro.orbits import Sgp4Orbit
from ground_sim.astro.times import parse_time, seconds_after
from ground_sim.errors import InputError
from ground_sim.verify import plan_timeline
from tests.ground_sim.builders import START, make_plan, make_scenario, under_track
from tests.ground_sim.strip import strip

SCENARIO = strip()
X, Y, Z = np.eye(3)


def read_back(scenario, plan, folder, **options):
    export_plan(scenario, plan, folder / "plan.aem", **options)
    (segment,) = NdmIo().from_path(folder / "plan.aem").body.segment
    states = [state.quaternion_state for state in segment.data.attitude_state]
    time_s = np.array([seconds_after(START, parse_time(state.epoch)) for state in states])
    parts = [[getattr(s.quaternion, part) for part in ("q1", "q2", "q3", "qc")] for s in states]
    return segment.metadata, time_s, np.array(parts)


def in_teme(quaternion, body_axis):
    """By the matrix of CCSDS 504.0-B-1, which takes frame A's coordinates to frame B's."""
    q1, q2, q3, qc = quaternion.T
    a_to_b = [
        [q1**2 - q2**2 - q3**2 + qc**2, 2 * (q1 * q2 + q3 * qc), 2 * (q1 * q3 - q2 * qc)],
        [2 * (q1 * q2 - q3 * qc), -(q1**2) + q2**2 - q3**2 + qc**2, 2 * (q2 * q3 + q1 * qc)],
        [2 * (q1 * q3 + q2 * qc), 2 * (q2 * q3 - q1 * qc), -(q1**2) - q2**2 + q3**2 + qc**2],
    ]
    return np.einsum("ban,b->na", a_to_b, body_axis)


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    plan = plan_scenario(SCENARIO, budget=20_000)
    return plan_timeline(SCENARIO, plan), *read_back(SCENARIO, plan, tmp_path_factory.mktemp("aem"))


def interpolated(flown, at_s):
    _, _, time_s, quaternions = flown
    return unit(np.column_stack([np.interp(at_s, time_s, part) for part in quaternions.T]))


def test_it_covers_the_scenario_and_starts_in_the_orbit_frame(flown):
    _, metadata, time_s, quaternions = flown
    assert (metadata.ref_frame_a, metadata.ref_frame_b) == ("TEME", "SC_BODY_1")
    assert (time_s[0], time_s[-1]) == (0, SCENARIO.duration_s)
    assert (np.diff(time_s) > 0).all()
    assert np.linalg.norm(quaternions, axis=1) == pytest.approx(1, abs=1e-8)
    for axis, due in zip((X, Y, Z), orbit_frame(*SCENARIO.orbit.state(time_s[:1])), strict=True):
        assert in_teme(quaternions[:1], axis) == pytest.approx(due, abs=1e-8)


def test_the_boresight_stays_on_each_target(flown):
    timeline = flown[0]
    at_s = np.linspace(timeline.start_s, timeline.end_s, 40)
    sight = View.of_targets(SCENARIO, timeline.target, at_s).line_of_sight.reshape(-1, 3)
    assert np.degrees(angle_rad(in_teme(interpolated(flown, at_s.ravel()), Z), sight)).max() < 0.01


def test_interpolation_follows_the_slews_too(flown):
    at_s = np.arange(0, SCENARIO.duration_s, 0.07)
    error = angle_rad(
        in_teme(interpolated(flown, at_s), Z), flown[0].profile(SCENARIO).boresight(at_s)
    )
    assert np.degrees(error).max() < 0.001


def test_the_step_only_halves_or_doubles_and_the_sign_never_jumps(flown):
    _, _, time_s, quaternions = flown
    steps_ms = np.rint(np.diff(time_s[:-1]) * 1000)
    assert set(steps_ms[1:] / steps_ms[:-1]) == {0.5, 1, 2}
    assert np.linalg.norm(np.diff(quaternions, axis=0), axis=1).max() < 0.03


def test_with_tracking_the_samples_keep_the_limits_and_end_at_home(tmp_path):
    scenario = under_track(make_scenario(duration_s=400.0, maneuver="tracking"), [100, 130, 390])
    plan = make_plan(scenario, ("T0", 90, 100), ("T1", 115, 125), ("T2", 390, 400))
    _, time_s, quaternions = read_back(scenario, plan, tmp_path)
    turns = Rotation.from_quat(quaternions)
    rate_rad_s = (turns[:-1].inv() * turns[1:]).as_rotvec() / np.diff(time_s)[:, None]
    accel_rad_s2 = 2 * np.diff(rate_rad_s, axis=0) / (time_s[2:] - time_s[:-2])[:, None]
    assert np.degrees(np.linalg.norm(rate_rad_s, axis=1)).max() <= 3
    assert 0.0098 < np.linalg.norm(accel_rad_s2, axis=1).max() <= 0.01
    assert time_s[-1] > 405
    nadir = orbit_frame(*scenario.orbit.state(time_s[-1:]))[2]
    assert in_teme(quaternions[-1:], Z) == pytest.approx(nadir, abs=1e-8)


def test_eme2000_is_the_same_attitude(flown, tmp_path):
    plan = plan_scenario(SCENARIO, budget=20_000)
    metadata, time_s, quaternions = read_back(SCENARIO, plan, tmp_path, frame="eme2000")
    assert metadata.ref_frame_a == "EME2000"
    to_teme = rotation_to_teme("EME2000", START, time_s)
    for axis in (X, Z):
        there = in_teme(quaternions, axis)
        assert np.degrees(angle_rad(there, in_teme(flown[3], axis))).max() > 0.2  # precession
        assert np.einsum("nij,nj->ni", to_teme, there) == pytest.approx(
            in_teme(flown[3], axis), abs=1e-9
        )


@pytest.mark.parametrize(("name", "frame"), [("plan.csv", "eme2000"), ("plan.aem", "itrf")])
def test_a_frame_that_cannot_be_written_is_refused(tmp_path, name, frame):
    with pytest.raises(InputError, match="frame"):
        export_plan(SCENARIO, make_plan(SCENARIO), tmp_path / name, frame=frame)


def test_an_empty_plan_stays_in_the_orbit_frame_and_the_satellite_is_named(tmp_path):
    satrec = Satrec.twoline2rv(
        "1 39419U 13066D   26079.44969859 -.00000394  00000-0 -31796-4 0  9997",
        "2 39419  97.6313 314.6863 0012643 218.7350 141.2966 14.93878994260975",
    )
    orbit = Sgp4Orbit(start=START, satrec=satrec, name="DUBAISAT-2 [+]\n卫星", source="test")
    scenario = replace(SCENARIO, orbit=orbit)
    metadata, time_s, quaternions = read_back(scenario, make_plan(scenario), tmp_path)
    assert (metadata.object_name, metadata.object_id) == ("DUBAISAT-2 (+)", "2013-066D")
    assert in_teme(quaternions, Y) == pytest.approx(orbit_frame(*orbit.state(time_s))[1], abs=1e-8)
