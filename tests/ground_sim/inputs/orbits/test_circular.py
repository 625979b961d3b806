import re

import numpy as np
import pytest

from ground_sim.astro.geometry import sub_satellite_point
from ground_sim.astro.orbits import CircularOrbit
from ground_sim.errors import InputWarning
from tests.ground_sim.builders import START

pytestmark = pytest.mark.filterwarnings("error")

# In early November the true Sun is 16 minutes ahead of the mean one.
WEEK = "start = 2026-11-01T07:20:00Z\nend = 2026-11-08T07:20:00Z"
PLAIN = "[orbit]\naltitude_km = 600\ninclination_deg = 97.8\nraan_deg = 47\narg_latitude_deg = 0\n"
SYNCHRONOUS = "[orbit]\naltitude_km = 600\nsun_synchronous = true\n"


@pytest.mark.parametrize(
    "key",
    [
        'local_time_descending = "10:30"',
        "local_time_descending = 10:30:00",
        "local_time_ascending = 22.5",
    ],
)
def test_every_crossing_of_the_equator_is_at_the_mean_local_time(folder, key):
    scenario = folder.load(span=WEEK, orbit=SYNCHRONOUS + key)
    time_s = np.arange(0, scenario.duration_s, 20.0)
    lat_deg, lon_deg = sub_satellite_point(scenario, time_s)
    southward = np.flatnonzero((lat_deg[:-1] > 0) & (lat_deg[1:] <= 0))
    local_h = (7 + 20 / 60 + time_s / 3600 + lon_deg / 15) % 24
    assert len(southward) == 104
    assert local_h[southward] == pytest.approx(10.5, abs=1 / 60)
    assert scenario.orbit.inclination_deg == pytest.approx(97.79, abs=0.01)


def test_the_node_drifts_and_the_velocity_includes_it(folder):
    orbit = folder.load(span=WEEK, orbit=PLAIN + "j2 = true").orbit
    position, velocity = orbit.state(7 * 86400 + np.array([-0.01, 0, 0.01]))
    normal = np.cross(position[1], velocity[1])
    assert np.degrees(np.arctan2(normal[0], -normal[1])) == pytest.approx(47 + 7 * 0.987, abs=0.02)
    assert (position[2] - position[0]) / 0.02 == pytest.approx(velocity[1], abs=1e-6)


def test_the_period_is_that_of_a_real_satellite():
    # Landsat 8 flies 233 orbits in 16 days, with a mean semi-major axis of 7,077.7 km.
    orbit = CircularOrbit.sun_synchronous(START, 7077.7 - 6378.137, 22.0)
    position, velocity = orbit.state(np.array(16 * 86400.0))
    assert velocity[2] > 7
    assert abs(position[2] / velocity[2]) < 20


def test_no_drift_for_over_a_day_gives_a_warning(folder):
    assert not folder.load(orbit=PLAIN).orbit.j2
    with pytest.warns(InputWarning, match="over a day.*j2 = true"):
        folder.load(span=WEEK, orbit=PLAIN)


@pytest.mark.parametrize(
    ("orbit", "words"),
    [
        (SYNCHRONOUS, "give either local_time_ascending or"),
        (SYNCHRONOUS + "local_time_ascending = 1\nlocal_time_descending = 13", "give either"),
        (SYNCHRONOUS + "local_time_ascending = 1\nraan_deg = 3", "raan_deg: .*remove one"),
        (SYNCHRONOUS + "local_time_ascending = 1\nj2 = false", "j2: .*needs its drift"),
        (SYNCHRONOUS + 'local_time_ascending = "10:30 pm"', "a time of day such as"),
        (SYNCHRONOUS + "local_time_ascending = 1030", "out of range"),
        (SYNCHRONOUS.replace("600", "5975") + "local_time_ascending = 1", "over 5,974 km"),
        (PLAIN + "local_time_ascending = 1", "add sun_synchronous = true"),
        (PLAIN + 'j2 = "yes"', "true or false"),
    ],
    ids=range(9),
)
def test_keys_that_cannot_be_used(folder, orbit, words):
    assert re.search(words, folder.refusal(orbit=orbit))
