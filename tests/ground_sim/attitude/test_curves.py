"""The report's curves of rate, acceleration and the angle to the Sun."""

import json

import numpy as np
import pytest

from ground_sim.astro.geometry import norm
from ground_sim.outputs.report.attitude_curves import attitude_curves
from ground_sim.verify import plan_timeline
from tests.ground_sim.builders import make_plan, make_scenario, under_track

SCENARIO = make_scenario(maneuver="tracking", sun_keep_out_deg=30.0)
SCENARIO = under_track(SCENARIO, [100, 140], east_deg=2.0)


def test_they_follow_the_attitude_and_the_sun_is_left_out_in_the_shadow():
    timeline = plan_timeline(SCENARIO, make_plan(SCENARIO, ("T0", 90, 100), ("T1", 118, 128)))
    curves = json.loads(json.dumps(attitude_curves(SCENARIO, timeline), allow_nan=False))
    time_s = np.arange(0.013, 300, 0.37)
    motion = timeline.profile(SCENARIO).motion(time_s)
    for curve, truth in zip(curves, motion[1:], strict=False):
        drawn = np.interp(time_s, curve["time_s"], curve["level"])
        assert drawn == pytest.approx(np.degrees(norm(truth)), abs=0.04 * curve["limit"])
        assert len(curve["time_s"]) < 100
    assert [round(curve["limit"], 3) for curve in curves] == [3, 0.573, 30]
    assert None in curves[2]["level"]
    assert min(filter(None, curves[2]["level"])) == pytest.approx(67, abs=2)
