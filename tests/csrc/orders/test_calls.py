"""The calls of slewplan_orders.h, and what they refuse."""

from dataclasses import replace

import numpy as np
import pytest
from flight._core import ffi, lib

import flight
from flight import OrderTerms, OrderView, OrderWindow, Strip
from tests.csrc.planner.rigs import MODEL, STATE, TRACK, loaded, refused, solved, starts

STRIP = OrderTerms(strip=Strip(lat_udeg=1, end_lat_udeg=500_000))
WINDOW = OrderWindow(open_ms=500_000, close_ms=540_000, pass_end_ms=540_000)
HORIZON_MS = flight.LIMITS["SLP_MAX_HORIZON_MS"]
RIGHT = 90_000_000


def taking_orders(model=MODEL, **room):
    return loaded(
        model, **{"targets": 6, "track_pieces": 9, "orders": 1, "forecast_steps": 3} | room
    )


@pytest.mark.parametrize(
    "call",
    [
        ("add_order", 9, 1, 1, OrderTerms()),
        ("add_order_window", 1, WINDOW, TRACK),
        ("set_forecast", 1, []),
        ("pin_views", 1, [100_000]),
        ("read_order_windows", 1),
        ("set_model", replace(MODEL, quality_weight_ppm=1)),
    ],
    ids=lambda call: call[0],
)
def test_each_call_needs_a_capacity_with_orders(call):
    planner = loaded()
    with refused(planner, "SLP_E_ORDERS_FULL"):
        getattr(planner, call[0])(*call[1:])


def test_plain_targets_are_planned_alike_with_and_without_that_capacity():
    plain, ordered = solved(loaded()), solved(loaded(orders=1))
    assert plain.read_plan().tolist() == ordered.read_plan().tolist() != []
    assert flight.workspace_bytes(replace(plain.capacity, forecast_steps=9)) == len(plain.memory)


@pytest.mark.parametrize(
    ("terms", "status"),
    [
        (OrderTerms(views=4), "ORDER"),
        (OrderTerms(min_convergence_udeg=-2), "ORDER"),
        (OrderTerms(max_convergence_udeg=9_999_999), "ORDER"),
        (OrderTerms(min_convergence_udeg=45_000_001), "ORDER"),
        (OrderTerms(max_convergence_udeg=2 * RIGHT + 1), "ORDER"),
        (OrderTerms(max_cloud_ppm=-2), "ORDER"),
        (OrderTerms(max_cloud_ppm=1_000_001), "ORDER"),
        (OrderTerms(view=OrderView(needs_sun=2)), "ORDER"),
        *(
            (OrderTerms(view=OrderView(**{f"{side}_{angle}_udeg": udeg})), "ORDER")
            for side in ("min", "max")
            for angle in ("off_nadir", "elevation", "sun_elevation")
            for udeg in (-RIGHT - 1, 2 * RIGHT + 1)
        ),
        (OrderTerms(strip=Strip(lat_udeg=RIGHT + 1, end_lat_udeg=RIGHT - 9)), "SITE"),
        (OrderTerms(strip=Strip(lon_udeg=4 * RIGHT - 9, end_lon_udeg=4 * RIGHT + 1)), "SITE"),
        (OrderTerms(strip=Strip(end_lat_udeg=999, height_m=12_001)), "SITE"),
        (OrderTerms(strip=Strip(end_lat_udeg=6_000_010)), "SITE"),
        (OrderTerms(strip=Strip(end_lon_udeg=2 * RIGHT)), "SITE"),
        (OrderTerms(strip=Strip(end_lon_udeg=3)), "SITE"),
        (OrderTerms(strip=Strip(lat_udeg=RIGHT, end_lat_udeg=RIGHT, end_lon_udeg=RIGHT)), "SITE"),
    ],
)
def test_terms_out_of_range_are_refused(terms, status):
    planner = taking_orders()
    with refused(planner, f"SLP_E_{status}"):
        planner.add_order(9, 100, 1000, terms)


@pytest.mark.parametrize("end_udeg", [7, 5_999_990])
@pytest.mark.parametrize("duration_ms", [1, flight.LIMITS["SLP_MAX_DURATION_MS"]])
def test_the_shortest_and_the_longest_strips_are_taken(end_udeg, duration_ms):
    planner = taking_orders()
    planner.add_order(9, 100, duration_ms, OrderTerms(strip=Strip(end_lat_udeg=end_udeg)))
    planner.add_order_window(9, replace(WINDOW, reversed=True), np.tile(TRACK, (3, 1, 1)))
    planner.check()


def test_an_order_takes_a_place_for_each_view_until_it_goes():
    planner = taking_orders(targets=7)
    planner.add_order(0, 100, 1000, OrderTerms(views=2))
    with refused(planner, "SLP_E_TARGETS_FULL"):
        planner.add_order(9, 100, 1000, OrderTerms(views=3))
    with refused(planner, "SLP_E_DURATION"):
        planner.add_order(9, 100, 0, STRIP)
    planner.add_order(9, 100, 1000, OrderTerms(views=2))
    with refused(planner, "SLP_E_TARGETS_FULL"):
        planner.add_target(10, 100, 1000)
    planner.cancel_target(0)
    report = planner.read_report()
    assert (report.used.targets, report.high_water.targets, report.used.orders) == (5, 7, 1)


def test_a_window_must_have_its_tracks_and_a_point_one_direction():
    planner = taking_orders()
    planner.add_order(9, 100, 1000, STRIP)
    with refused(planner, "SLP_E_TRACK"):
        planner.add_order_window(9, WINDOW, np.tile(TRACK, (2, 1, 1)))
    with refused(planner, "SLP_E_ORDER"):
        planner.add_order_window(1, replace(WINDOW, reversed=True), TRACK)
    with pytest.raises(flight.CoreError, match="SLP_E_TRACK"):
        taking_orders(replace(MODEL, quality_weight_ppm=1))


def test_windows_read_back_with_their_direction_and_a_pass_within_reach():
    planner = taking_orders(windows=5)
    planner.add_order(9, 100, 1000, STRIP)
    for end_ms, reverse in ((2**63 - 1, True), (-(2**63), False)):
        window = replace(WINDOW, pass_end_ms=end_ms, reversed=reverse)
        planner.add_order_window(9, window, np.tile(TRACK, (3, 1, 1)))
    assert planner.read_order_windows(9).tolist() == [
        (500_000, 540_000, 500_000 + HORIZON_MS, 1),
        (500_000, 540_000, 500_000, 0),
    ]
    assert planner.read_windows(9).tolist() == [(500_000, 540_000)] * 2
    assert planner.read_order_windows(1).tolist() == [(100_000, 140_000, 140_000, 0)]


@pytest.mark.parametrize(("old", "new"), [(0, 1), (1, 0), (1, 1_000_001), (1, -1)])
def test_a_quality_weight_cannot_come_go_or_leave_its_range(old, new):
    model = replace(MODEL, quality_weight_ppm=old)
    planner = flight.Planner(flight.Capacity(orders=1), model, STATE)
    with refused(planner, "SLP_E_VALUE"):
        planner.set_model(replace(MODEL, quality_weight_ppm=new))


@pytest.mark.parametrize("planned", [False, True])
@pytest.mark.parametrize(
    ("target", "steps", "status"),
    [
        (9, [], "UNKNOWN_TARGET"),
        (1, [(0, 0), (1, 0), (2, 0), (3, 0)], "ORDERS_FULL"),
        (1, [(5, 0), (5, 0)], "TIME"),
        (1, [(HORIZON_MS + 1, 0)], "TIME"),
        (1, [(0, 1_000_001)], "ORDER"),
        (1, [(0, -1)], "ORDER"),
    ],
)
def test_a_bad_forecast_is_refused(planned, target, steps, status):
    planner = solved(taking_orders()) if planned else taking_orders()
    with refused(planner, f"SLP_E_{status}"):
        planner.set_forecast(target, steps)


def test_a_forecast_is_not_set_over_a_damaged_plan():
    planner = solved(taking_orders())
    planner.memory[len(planner.memory) // 2] ^= 1
    assert lib.slp_set_forecast(planner._handle, 1, ffi.NULL, 0) == lib.SLP_E_CORRUPT


def test_a_forecast_scales_the_worth_at_the_middle_and_is_replaced_whole():
    planner = taking_orders()
    planner.pin(3, 300_000)
    for steps, score in (
        ([(305_000, 250_000)], 225),
        ([(-HORIZON_MS, 1_000_000), (305_001, 0), (HORIZON_MS, 9)], 0),
        ([(305_001, 1_000_000)], 300),
        ([], 300),
    ):
        planner.set_forecast(3, steps)
        assert planner.read_report().score == score
    assert planner.read_report().high_water.forecast_steps == 3


def test_too_much_cloud_drops_an_observation_unless_it_is_committed():
    planner = taking_orders()
    planner.add_order(4, 400, 10_000, OrderTerms(max_cloud_ppm=-1))
    planner.add_order_window(4, WINDOW, TRACK)
    planner.pin(4, 500_000)
    planner.set_forecast(4, [(0, 1), (530_000, 0)])
    assert planner.read_target(4) == flight.TargetFlag.PIN_LOST
    with refused(planner, "SLP_E_NO_WINDOW"):
        planner.pin(4, 524_999)
    start_ms = starts(solved(planner))[4]
    assert start_ms >= 525_000

    planner.replan(replace(STATE, commit_ms=600_000))
    planner.set_forecast(4, [(0, 500_000)])
    assert (starts(planner)[4], planner.read_report().score) == (start_ms, 800)
    planner.replan(replace(STATE, abandon=True))
    assert 4 not in starts(solved(planner))


@pytest.mark.parametrize(("clear_ms", "start_ms"), [(530_000, 525_000), (535_001, None)])
def test_the_earliest_start_waits_for_the_cloud_to_clear(clear_ms, start_ms):
    planner = taking_orders(genes=6, population=60)
    planner.add_order(4, 400, 10_000, OrderTerms(max_cloud_ppm=300_000))
    planner.add_order_window(4, WINDOW, TRACK)
    planner.set_forecast(4, [(0, 300_001), (510_000, 900_000), (clear_ms, 300_000)])
    assert starts(solved(planner, flight.Search(algorithm="ga"))).get(4) == start_ms


@pytest.mark.parametrize(
    ("target", "starts_ms", "reverse", "status"),
    [
        (9, [100_000], 0, "UNKNOWN_TARGET"),
        (1, [], 0, "ORDER"),
        (1, [100_000, 120_000], 0, "ORDER"),
        (1, [100_000], 2, "ORDER"),
        (1, [100_000], 1, "NO_WINDOW"),
        (1, [2**62], 0, "NO_WINDOW"),
    ],
)
def test_a_bad_pin_of_views_is_refused(target, starts_ms, reverse, status):
    planner = taking_orders()
    with refused(planner, f"SLP_E_{status}"):
        planner.pin_views(target, starts_ms, reverse)
