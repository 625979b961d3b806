from datetime import UTC, datetime

import numpy as np
import pytest
from skyfield.api import load
from skyfield.sgp4lib import TEME

from ground_sim.astro.frames import from_teme, rotation_to_teme, to_teme
from tests.ground_sim.builders import START

# The worked example of Vallado and others, "Revisiting Spacetrack Report #3", in km and km/s.
MOMENT = datetime(2004, 4, 6, 7, 51, 28, 386009, UTC)
UT1_MINUS_UTC_S = -0.4399619
IN_TEME = [5094.1801621, 6127.6446595, 6380.3445327], [-4.746131487, 0.785818041, 5.531931288]
EXAMPLE = {
    "TOD": ([5094.5162030, 6127.3652784, 6380.3445327], [-4.746088385, 0.786077104, 5.531931288]),
    "GCRF": ([5102.5089579, 6123.0114007, 6378.1369282], [-4.743220157, 0.790536497, 5.533755727]),
    # Before polar motion, which is not modelled.
    "ITRF": ([-1033.475031, 7901.305585, 6380.344533], [-3.225632747, -2.872442511, 5.531931288]),
}


@pytest.mark.parametrize("frame", EXAMPLE)
def test_the_published_example(frame):
    position, velocity = from_teme(frame, MOMENT, np.array(UT1_MINUS_UTC_S), *np.array(IN_TEME))
    assert position == pytest.approx(EXAMPLE[frame][0], abs=2e-3)
    assert velocity == pytest.approx(EXAMPLE[frame][1], abs=2e-6)


def test_gcrf_agrees_with_skyfield_between_the_nodes():
    time_s = np.array([-5000.0, 0, 1800, 600_000.5])
    moments = load.timescale().utc(*START.timetuple()[:5], time_s)
    expected = np.moveaxis(TEME.rotation_at(moments), -1, 0)
    assert rotation_to_teme("GCRF", START, time_s) == pytest.approx(expected, abs=5e-9)


def test_eme2000_is_the_frame_bias_from_gcrf():
    eme2000, gcrf = (rotation_to_teme(frame, START, np.array(0.0)) for frame in ("EME2000", "GCRF"))
    bias_mas = np.degrees(eme2000.T @ gcrf) * 3.6e6
    assert bias_mas[[0, 0, 1], [1, 2, 2]] == pytest.approx([-14.6, 16.617, 6.819], abs=0.01)


@pytest.mark.parametrize("frame", ["TEME", "EME2000", *EXAMPLE])
def test_there_and_back(frame):
    time_s, state = np.linspace(0, 1e5, 6).reshape(2, 3), np.array(IN_TEME)
    back = to_teme(frame, START, time_s, *from_teme(frame, START, time_s, *state))
    assert np.array(back) - state[:, None, None] == pytest.approx(np.zeros((2, 2, 3, 3)), abs=1e-8)
