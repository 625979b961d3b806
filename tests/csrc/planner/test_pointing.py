"""A measured pointing, against a turn worked out in doubles."""

import math

import numpy as np
import pytest

import flight
from ground_sim.reference.track import Track
from tests.csrc.planner.rigs import MODEL, STATE, TRACK, at, loaded, refused, solved

RATE, ACCEL = MODEL.max_rate_nrad_s / 1e9, MODEL.max_accel_nrad_s2 / 1e9
FAR = (5, 0, -1)  # from which the first turn coasts


def unit(vector):
    return np.array(vector) / np.linalg.norm(vector)


def planned(origin):
    """The planner, and when its first slew begins and ends."""
    planner = solved(loaded(state=at(0, pointing=origin)))
    planner.pin(1, 110_000)
    end_ms = 110_000 - MODEL.settle_ms
    return planner, end_ms - int(planner.read_plan()["slew_ms"][0]), end_ms


def boresight(origin, since_begin_ms, off_deg=0.0):
    """Turning at full torque, and then so far out of the plane of the turn."""
    one, other = unit(origin), unit(Track(40_000, TRACK.tolist()).sight(10_000))
    whole = math.acos(one @ other)
    ramp_s = min(math.sqrt(whole / ACCEL), RATE / ACCEL)
    time_s = np.linspace(0, since_begin_ms / 1000, 2001)
    total_s = whole / (ACCEL * ramp_s) + ramp_s
    turned = np.trapezoid(ACCEL * np.clip(np.minimum(time_s, total_s - time_s), 0, ramp_s), time_s)
    normal = unit(np.cross(one, other))
    along = math.cos(turned) * one + math.sin(turned) * np.cross(normal, one)
    return tuple(np.rint(1e9 * unit(along + math.tan(math.radians(off_deg)) * normal)).astype(int))


@pytest.mark.parametrize("origin", [STATE.pointing, FAR])
@pytest.mark.parametrize("share", [-0.5, 0.1, 0.3, 0.5, 0.8, 0.97, 1.01])
@pytest.mark.parametrize(("tolerance_udeg", "off_deg"), [(0, 0.98), (50_000, 0.03)])
def test_within_the_tolerance_nothing_changes(origin, share, tolerance_udeg, off_deg):
    planner, begin_ms, end_ms = planned(origin)
    plan, since_ms = planner.read_plan(), round(share * (end_ms - begin_ms))
    pointing = boresight(origin, max(since_ms, 0), off_deg)
    planner.replan(
        at(begin_ms + since_ms, pointing=pointing, pointing_tolerance_udeg=tolerance_udeg)
    )
    assert (
        planner.read_plan()[["start_ms", "slew_ms"]].tolist()
        == plan[["start_ms", "slew_ms"]].tolist()
    )


@pytest.mark.parametrize("share", [0.5, 0.97, 1.01, 1.1])
@pytest.mark.parametrize(("tolerance_udeg", "off_deg"), [(0, 1.02), (-1, 0.02), (10**7, 60)])
def test_past_it_a_turn_that_cannot_be_finished_is_refused(share, tolerance_udeg, off_deg):
    planner, begin_ms, end_ms = planned(STATE.pointing)
    since_ms = round(share * (end_ms - begin_ms))
    pointing = boresight(STATE.pointing, since_ms, off_deg)
    state = at(begin_ms + since_ms, pointing=pointing, pointing_tolerance_udeg=tolerance_udeg)
    for _ in range(2):
        planner.replan(state)
        planner = flight.Planner.restore(planner.save())
        assert planner.read_report().plan_status == "SLP_E_COMMITTED"


def test_the_rest_of_a_turn_that_is_ahead_is_timed_from_the_pointing():
    planner, begin_ms, end_ms = planned(FAR)
    half_ms = (end_ms - begin_ms) // 2
    planner.replan(at(begin_ms + 100, pointing=boresight(FAR, half_ms)))
    start_ms, slew_ms = planner.read_plan()[["start_ms", "slew_ms"]][0].tolist()
    assert start_ms == 110_000
    assert slew_ms == pytest.approx(half_ms + 1000 * RATE / ACCEL / 2, abs=10)


@pytest.mark.parametrize("tolerance_udeg", [-2, 10**7 + 1])
def test_a_tolerance_out_of_range_is_refused(tolerance_udeg):
    planner = loaded()
    with refused(planner, "SLP_E_POINTING"):
        planner.replan(at(0, pointing_tolerance_udeg=tolerance_udeg))
