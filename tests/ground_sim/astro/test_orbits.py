import pickle

import numpy as np
import pytest

from ground_sim.errors import InputError
from tests.ground_sim.builders import ORBITS, circular, elliptic


def test_a_circular_orbit_starts_where_its_angles_say():
    position, velocity = circular(621.863, 90.0, raan_deg=90.0).state(np.zeros(1))
    assert position[0] == pytest.approx([0, 7000, 0], abs=1e-9)
    assert velocity[0] == pytest.approx([0, 0, (398600.4418 / 7000) ** 0.5], abs=1e-12)
    over_pole, _ = circular(621.863, 90.0, arg_latitude_deg=90.0).state(np.zeros(1))
    assert over_pole[0] == pytest.approx([0, 0, 7000], abs=1e-9)


@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
def test_an_orbit_keeps_the_shape_of_its_times_and_survives_pickling(orbit):
    time_s = np.linspace(0, 6e5, 6).reshape(2, 3)
    position, velocity = orbit.state(time_s)
    assert position.shape == velocity.shape == (2, 3, 3)
    assert orbit.state(np.empty(0))[0].shape == (0, 3)
    copy = pickle.loads(pickle.dumps(orbit))
    assert copy.name == orbit.name
    assert np.array_equal(copy.state(time_s)[0], position)


def test_a_decayed_orbit_names_its_source_and_the_time():
    with pytest.raises(InputError, match=r"test\.tle: .*TESTSAT has decayed.* at 2026-03-30T\d\d:"):
        elliptic(160.0, bstar=0.05).state(np.arange(0, 86400, 60.0))
