from dataclasses import replace

import numpy as np
import pytest

from ground_sim.scenario import Battery, Recorder, Station
from ground_sim.verify import battery_curve, plan_timeline, recorder_curve, verify_plan
from ground_sim.windows import contact_spans, sunlit_spans
from tests.ground_sim.builders import make_plan, make_scenario, under_track

SCENARIO = under_track(make_scenario(), [200, 300, 2000])
PLAN = make_plan(SCENARIO, ("T0", 190, 200), ("T1", 290, 300), ("T2", 1995, 2005))
TIMELINE = plan_timeline(SCENARIO, PLAN)
BATTERY = Battery(capacity_wh=99, initial_wh=50, idle_w=3.6, imaging_w=360, slew_w=720, charge_w=0)
USED_WH = 6 + 3 + 0.2 * (TIMELINE.slew_s.sum() + 6)


def with_battery(**changes):
    return replace(SCENARIO, battery=replace(BATTERY, **changes))


def station_under(target, rate_mbit_s):
    lat_deg, lon_deg = SCENARIO.targets.lat_deg[target], SCENARIO.targets.lon_deg[target]
    place = {"lat_deg": lat_deg, "lon_deg": lon_deg, "min_elevation_deg": 80.0}
    return Station(name="S", rate_mbit_s=rate_mbit_s, **place)


def test_without_a_battery_or_a_recorder_there_is_no_curve():
    assert battery_curve(SCENARIO, TIMELINE) is None
    assert recorder_curve(SCENARIO, TIMELINE) is None


def test_the_battery_pays_for_idling_imaging_slewing_and_settling():
    curve = battery_curve(with_battery(), TIMELINE)
    assert (curve.time_s[0], curve.level[0]) == (0, 50)
    assert (curve.time_s[-1], curve.level[-1]) == (6000, pytest.approx(50 - USED_WH))


def test_the_battery_charges_only_in_sunlight_and_only_to_its_capacity():
    lit_s = np.diff(sunlit_spans(SCENARIO)).sum()
    assert 3000 < lit_s < 5000
    curve = battery_curve(with_battery(charge_w=36), TIMELINE)
    assert curve.level[-1] == pytest.approx(50 - USED_WH + 0.01 * lit_s, abs=1e-4)
    capped = battery_curve(with_battery(charge_w=39.6, capacity_wh=51), TIMELINE)
    assert capped.level.max() == 51
    assert np.interp([50, 100, 150], capped.time_s, capped.level) == pytest.approx([50.5, 51, 51])


def test_the_floor_holds_to_the_end_with_five_milliseconds_of_load_to_spare():
    assert verify_plan(with_battery(floor_wh=50 - USED_WH + 0.0009), PLAN).ok
    (violation,) = verify_plan(with_battery(floor_wh=50 - USED_WH + 0.002), PLAN).violations
    assert (violation.kind, violation.target, violation.unit) == ("battery", "T2", "Wh")
    assert violation.size == pytest.approx(0.002)
    assert violation.when == "2026-03-30T01:39:58.000Z"


def test_a_dip_under_the_floor_counts_though_the_battery_recovers():
    (violation,) = verify_plan(with_battery(initial_wh=0.5, charge_w=36), PLAN).violations
    assert (violation.kind, violation.target) == ("battery", "T0")


def test_sudden_losses_are_taken_at_their_times():
    scenario = with_battery(floor_wh=50 - USED_WH - 1)
    assert verify_plan(scenario, PLAN, battery_losses=[(100.0, 0.9), (7000.0, 9.0)]).ok
    losses = [(6000.0, 0.5), (0.0, 0.5), (6000.0, 0.5)]
    (violation,) = verify_plan(scenario, PLAN, battery_losses=losses).violations
    assert violation.size == pytest.approx(0.5)
    assert violation.when == "2026-03-30T01:40:00.000Z"


def test_the_recorder_overflows_unless_a_contact_drains_it():
    scenario = replace(SCENARIO, recorder=Recorder(capacity_gbit=2.5, imaging_mbit_s=100))
    (violation,) = verify_plan(scenario, PLAN).violations
    assert (violation.kind, violation.target, violation.unit) == ("recorder", "T2", "Gbit")
    assert (violation.size, violation.when) == (pytest.approx(0.5), "2026-03-30T00:33:20.000Z")
    assert verify_plan(replace(scenario, stations=(station_under(1, 50),)), PLAN).ok


def test_only_the_fastest_station_drains_and_never_below_empty():
    recorder = Recorder(capacity_gbit=9, imaging_mbit_s=100, initial_gbit=1)
    stations = (station_under(1, 10), station_under(1, 20))
    scenario = replace(SCENARIO, recorder=recorder, stations=stations, duration_s=3000.0)
    contact_s = np.diff(contact_spans(scenario, stations[0])).sum()
    assert recorder_curve(scenario, TIMELINE).level[-1] == pytest.approx(4 - 0.02 * contact_s, 1e-4)
    emptied = recorder_curve(replace(scenario, stations=(station_under(1, 5000),)), TIMELINE)
    assert (emptied.level.min(), emptied.level[-1]) == (0, pytest.approx(1))
