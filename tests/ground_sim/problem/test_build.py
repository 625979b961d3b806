from dataclasses import replace

import numpy as np
import pytest

import flight
from ground_sim import InputError, find_windows
from ground_sim.problem.build import build_problem, score_scale, windows_within_limit
from ground_sim.scenario import Battery, Blackout, Objective, Recorder, Station, Windows
from ground_sim.windows import contact_spans, sunlit_spans
from tests.ground_sim.builders import make_scenario, scattered_targets, under_track, with_satellite

SCENARIO = under_track(make_scenario(max_off_nadir_deg=30.0), [900, 600, 300])
BATTERY = Battery(
    capacity_wh=3, initial_wh=2, floor_wh=1, idle_w=1.0001, imaging_w=2, slew_w=3, charge_w=4.0009
)


def build(scenario):
    return build_problem(scenario, find_windows(scenario)).problem


def test_ids_are_indices_and_targets_with_no_long_window_are_left_out():
    problem = build(under_track(SCENARIO, [900, 600, 300], duration_s=[0.007, 500, 2.0001]))
    assert problem.targets[["id", "duration_ms"]].tolist() == [(0, 7), (2, 2001)]
    assert problem.windows["id"].tolist() == [2, 0]
    assert len(problem.pieces) == problem.windows["piece_count"].sum()


def test_everything_is_rounded_toward_safety():
    given = Windows(target=np.array([2]), start_s=np.array([280.0001]), end_s=np.array([320.0009]))
    spans = [(-5.0, 1.0001), (7.0009, 9e9), (7000.0, 8000.0)]
    scenario = replace(
        with_satellite(SCENARIO, settle_s=1.0001, inertia_kg_m2=150.0),
        duration_s=6000.0009,
        given_windows=given,
        battery=BATTERY,
        recorder=Recorder(capacity_gbit=3, initial_gbit=1, imaging_mbit_s=5.0001),
        blackouts=tuple(Blackout(start_s=start, end_s=end) for start, end in spans),
    )
    problem = build(scenario)
    model, (battery, recorder) = problem.model, problem.model.stores
    assert (model.max_rate_nrad_s, model.max_accel_nrad_s2) == (52_359_877, 6_666_666)
    assert (model.settle_ms, problem.state.end_ms) == (1001, 6_000_000)
    assert problem.windows[["open_ms", "close_ms"]].tolist() == [(280_001, 320_000)]
    assert problem.blackouts.tolist() == [(0, 1001), (7000, 6_000_001)]
    assert (battery.capacity, battery.idle_flow, recorder.imaging_flow) == (7.2e9, 1001, 5001)
    assert problem.state.levels == (3.6e9, 2e9)
    sunlight = [(*span, 4000) for span in np.rint(sunlit_spans(scenario)[:-1] * 1000)]
    assert problem.supplies[0][:-1].tolist() == sunlight


def test_of_stations_in_view_together_the_fastest_counts():
    place = {"lat_deg": SCENARIO.targets.lat_deg[0], "lon_deg": SCENARIO.targets.lon_deg[0]}
    slow = Station(name="slow", rate_mbit_s=1, **place)
    fast = Station(name="fast", rate_mbit_s=7, min_elevation_deg=40, **place)
    recorder = Recorder(capacity_gbit=1, imaging_mbit_s=1)
    scenario = replace(SCENARIO, recorder=recorder, stations=(fast, slow, slow))
    (a, d), (b, c) = (np.rint(contact_spans(scenario, each)[0] * 1000) for each in (slow, fast))
    assert build(scenario).supplies[1].tolist() == [(a, b, 1000), (b, c, 7000), (c, d, 1000)]


@pytest.mark.parametrize(("value", "weight"), [(1e-9, 0), (300, 0.1), (1e15, 0), (1, 5000)])
def test_the_scale_is_the_largest_power_of_ten_that_fits(value, weight):
    scenario = replace(
        under_track(SCENARIO, [300], value=value), objective=Objective(energy_weight=weight)
    )
    scale, limits = score_scale(scenario), flight.LIMITS
    use = scale * max(16 * value / limits["SLP_MAX_VALUE"], weight / limits["SLP_MAX_COST_PER_S"])
    assert 0.1 < use <= 1
    assert build(scenario).targets["value"][0] == round(value * scale)


@pytest.mark.parametrize(
    ("key", "scenario"),
    [
        ("max_rate_deg_s", with_satellite(SCENARIO, max_rate_deg_s=0.001)),
        ("max_torque_nm", with_satellite(SCENARIO, max_torque_nm=1e4)),
        ("settle_s", with_satellite(SCENARIO, settle_s=3601.0)),
        ("time_step_s", with_satellite(SCENARIO, time_step_s=1 / 3)),
        ("end", replace(SCENARIO, duration_s=9 * 86400.0)),
        ("value of target 'T0'", under_track(SCENARIO, [300], value=-1)),
        ("idle_w", replace(SCENARIO, battery=replace(BATTERY, idle_w=1e6))),
        ("max_observations", replace(SCENARIO, objective=Objective(max_observations=0))),
        ("blackouts", replace(SCENARIO, blackouts=(Blackout(start_s=1, end_s=2),) * 1025)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_past_a_limit_of_the_core_the_key_is_named(key, scenario):
    with pytest.raises(InputError, match=rf"^test: [a-z.]*{key}"):
        build(scenario)


@pytest.mark.slow
def test_too_many_windows_are_refused_before_most_are_found():
    shares = []
    scenario = make_scenario(scattered_targets(20_000), duration_s=8 * 86_400.0)
    with pytest.raises(InputError, match=r"targets: .* windows or more, .* holds 65,000"):
        windows_within_limit(scenario, shares.append)
    assert 0 < shares[-1] < 0.1
