"""The attitude file, as an independent reader sees it."""

from dataclasses import replace

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo
from sgp4.api import Satrec

from ground_sim import export_plan, plan_scenario
from ground_sim.astro.geometry import View, angle_rad, orbit_frame, unit
from ground_sim.astro.orbits import Sgp4Orbit
from ground_sim.astro.times import parse_time, seconds_after
from ground_sim.outputs.export.pointing import boresight
from ground_sim.verify import plan_timeline
from tests.ground_sim.builders import START, make_plan
from tests.ground_sim.strip import strip

SCENARIO = strip()
X, Y, Z = np.eye(3)


def read_back(scenario, plan, folder):
    export_plan(scenario, plan, folder / "plan.aem")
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
    error = angle_rad(in_teme(interpolated(flown, at_s), Z), boresight(SCENARIO, flown[0], at_s))
    assert np.degrees(error).max() < 0.01


def test_the_whole_body_keeps_the_rate_limit_with_no_jump_of_sign(flown):
    _, _, time_s, quaternions = flown
    turn_rad = 4 * np.arcsin(np.linalg.norm(np.diff(quaternions, axis=0), axis=1) / 2)
    assert np.degrees(turn_rad / np.diff(time_s)).max() == pytest.approx(3.0, rel=1e-3)


def test_each_slew_is_rest_to_rest_at_full_torque(flown):
    timeline = flown[0]
    coasts = timeline.slew_s > timeline.torque_s
    assert coasts.any()
    assert not coasts.all()
    at_s = np.linspace(timeline.slew_start_s, timeline.slew_start_s + timeline.slew_s, 400)
    pointing, step_s = boresight(SCENARIO, timeline, at_s), timeline.slew_s / 399
    rate_rad_s = angle_rad(pointing[:-1], pointing[1:]) / step_s
    since_s = (at_s[:-1] + at_s[1:]) / 2 - timeline.slew_start_s
    due = np.minimum(0.01 * np.minimum(since_s, timeline.slew_s - since_s), np.radians(3))
    assert rate_rad_s == pytest.approx(due, abs=3e-4)
    assert pointing[-1] == pytest.approx(timeline.slew_to, abs=1e-9)


def test_an_empty_plan_holds_still_and_the_satellite_is_named(tmp_path):
    satrec = Satrec.twoline2rv(
        "1 39419U 13066D   26079.44969859 -.00000394  00000-0 -31796-4 0  9997",
        "2 39419  97.6313 314.6863 0012643 218.7350 141.2966 14.93878994260975",
    )
    orbit = Sgp4Orbit(start=START, satrec=satrec, name="DUBAISAT-2 [+]\n卫星", source="test")
    scenario = replace(SCENARIO, orbit=orbit)
    metadata, _, quaternions = read_back(scenario, make_plan(scenario), tmp_path)
    assert (metadata.object_name, metadata.object_id) == ("DUBAISAT-2 (+)", "2013-066D")
    assert (quaternions == quaternions[0]).all()
