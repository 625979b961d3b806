import pytest

from ground_sim.errors import InputError
from ground_sim.problem.onboard import core_site, ephemeris_table
from tests.ground_sim.builders import circular, make_scenario, make_targets


def test_a_day_in_low_orbit_takes_under_five_kilobytes():
    ephemeris, points = ephemeris_table(make_scenario(), 0, 86_400_000)
    assert points.nbytes < 5000
    assert ephemeris.start_ms + 3 * ephemeris.step_ms == 0
    assert ephemeris.start_ms + (len(points) - 4) * ephemeris.step_ms >= 86_400_000


@pytest.mark.parametrize("altitude_km", [99.0, 300_000.0])
def test_an_orbit_past_the_limits_is_named(altitude_km):
    with pytest.raises(InputError, match="orbit: the core tracks, and finds windows, only at"):
        ephemeris_table(make_scenario(orbit=circular(altitude_km)), 0, 1000)


def test_a_site_past_the_limits_is_named():
    with pytest.raises(InputError, match="height_m of target 'T0'"):
        core_site(make_scenario(make_targets(0, 0, height_m=20_000)), 0)
