from dataclasses import replace

import numpy as np
import pytest

import flight
from ground_sim.errors import InputError
from ground_sim.problem.orders import core_forecasts, core_terms, needs_orders
from tests.csrc.orders.rigs import loaded, overhead, problem_of
from tests.ground_sim.builders import as_strips, elliptic, with_clouds, with_columns, with_satellite

ONE = np.array([0])


def test_own_limits_alone_need_orders_only_on_board():
    plain, limited = overhead([900]), overhead([900], min_off_nadir_deg=5)
    assert [needs_orders(each, on_board=True) for each in (plain, limited)] == [False, True]
    assert problem_of(limited).orders is None
    assert flight.capacity_for(problem_of(limited)).orders == 0


def test_limits_are_rounded_inward_and_a_zero_still_applies():
    scenario = overhead(
        [900],
        min_off_nadir_deg=10.0000004,
        max_off_nadir_deg=30.1,
        min_elevation_deg=0,
        max_elevation_deg=0,
        max_sun_elevation_deg=0,
        min_convergence_deg=0,
        max_cloud=0,
    )
    terms = core_terms(scenario, 0)
    assert (terms.min_convergence_udeg, terms.max_cloud_ppm) == (-1, -1)
    assert terms.view == flight.OrderView(
        min_off_nadir_udeg=10_000_001,
        max_off_nadir_udeg=30_100_000,
        min_elevation_udeg=1,
        max_elevation_udeg=-1,
        needs_sun=True,
        max_sun_elevation_udeg=0,
    )


def test_a_strip_of_a_metre_across_the_date_line_is_taken():
    scenario = with_columns(
        overhead([900]), lat_deg=0, lon_deg=179.999996, end_lat_deg=0, end_lon_deg=540.000005
    )
    planner = loaded(problem_of(overhead([900], views=2)), targets=3)
    planner.add_order(9, 1, 1000, core_terms(scenario, 0))
    assert core_terms(scenario, 0).strip.end_lon_udeg == -179_999_995


def test_a_forecast_keeps_only_the_changes_inside_the_spans():
    covers = {0: 0.9, 100: 0.3, 200: 0.3, 300: 0.0, 400: 0.7, 500: 0.8, 600: 0.1}
    scenario, target = with_clouds(overhead([900, 950]), covers), np.array([0, 0, 1])
    spans_ms = np.array([60_000, 460_000, 260_000]), np.array([250_000, 549_999, 340_000])
    forecasts = core_forecasts(scenario, target, *spans_ms)
    assert {row: steps.tolist() for row, steps in forecasts.items()} == {
        0: [(60_000, 300_000), (250_000, 0), (450_000, 800_000)]
    }


def test_a_forecast_with_too_many_changes_is_refused_by_name():
    scenario = with_clouds(overhead([900]), {time_s: time_s % 2 for time_s in range(1100)})
    with pytest.raises(InputError, match=r"clouds: the forecast changes 1,099 times over 'T0'"):
        core_forecasts(scenario, ONE, ONE, ONE + 2_000_000)


def test_windows_share_a_pass_until_the_satellite_sets():
    scenario = as_strips(overhead([900], 0.1, views=2, min_off_nadir_deg=10), 0.1, 0)
    problem = problem_of(replace(with_satellite(scenario, max_off_nadir_deg=62), duration_s=60_000))
    closes_ms, ends_ms = problem.windows["close_ms"], problem.orders.windows["pass_end_ms"]
    assert ends_ms[:4].tolist() == [closes_ms[:4].max()] * 4
    assert (ends_ms[4:] > 1_500_000).all()
    assert (ends_ms - closes_ms < 900_000).all()
    assert sorted(problem.orders.windows["reversed"][:4]) == [False, False, True, True]


def test_a_window_has_a_track_for_each_end_its_centre_and_the_nadir():
    scenario = as_strips(replace(overhead([900]), orbit=elliptic(600.0)), 0.1, 0)
    scenario = replace(scenario, objective=replace(scenario.objective, quality_weight=0.5))
    problem = problem_of(with_satellite(replace(scenario, duration_s=40_000), max_off_nadir_deg=65))
    assert len(problem.windows)
    assert not (problem.windows["piece_count"] % 4).any()
    nadir = problem.pieces[problem.windows["piece_count"][0] * 3 // 4, 0]
    position_km = scenario.orbit.state(problem.windows["open_ms"][:1] / 1000)[0][0]
    assert nadir / np.linalg.norm(nadir) == pytest.approx(
        -position_km / np.linalg.norm(position_km)
    )


def test_orders_that_do_not_match_the_windows_are_not_loaded():
    problem = problem_of(overhead([900], views=2))
    with pytest.raises(ValueError, match="one record for each"):
        loaded(replace(problem, orders=replace(problem.orders, windows=problem.orders.windows[:0])))
