"""Every kind of order in flight. `simulate` itself puts both flights to the verifier."""

from dataclasses import replace

import numpy as np
import pytest

from ground_sim import InputError
from ground_sim.astro.times import seconds_after
from ground_sim.orders.cutting import cut_orders
from ground_sim.scenario import Battery, Objective, Orders, Sensor, Shape
from ground_sim.sil import Processor
from ground_sim.simulate import Odds, Settings, draw_events, read_events, simulate
from ground_sim.simulate.events import Cancel, Cloud, NewValue, Outage, Pin, Request, Reset
from tests.ground_sim.builders import (
    START,
    as_strips,
    circular,
    make_scenario,
    under_track,
    with_clouds,
    with_columns,
    with_satellite,
)

QUICK = Settings(plan_budget=100_000, replan_budget=30_000, commit_s=5.0)
# On the equator every place comes round on each orbit.
EQUATOR = make_scenario(orbit=circular(600.0, 0.0), duration_s=7200.0, max_off_nadir_deg=40.0)
STEREO = under_track(EQUATOR, [400], views=2, value=100, min_convergence_deg=35)


def fly(scenario, *events, settings=QUICK, **options):
    return simulate(scenario, events, settings, **options)


def times_s(flown):
    return [
        [seconds_after(START, t) for t in (each.start, each.end)] for each in flown.observations
    ]


def with_line(scenario, every_s=None):
    """One more order, a line of two legs."""
    targets = under_track(scenario, [900], value=60, duration_s=np.nan).targets
    line = np.array([(0, 0), (0.4, 0.1), (1.2, 0.1)]) + np.array([targets.lon_deg[0], 0])
    orders = Orders(
        targets=targets.join([scenario.targets, replace(targets, ids=("line",))]),
        shapes={"line": Shape(lines=(line,))},
        every_s={"line": every_s} if every_s else {},
    )
    return cut_orders(replace(scenario, sensor=Sensor(scan_km_s=7.0)), orders)


@pytest.mark.parametrize("clouded_view", [0, 1])
def test_a_set_with_a_view_under_cloud_earns_nothing_and_is_taken_again_whole(clouded_view):
    start_s, end_s = times_s(fly(STEREO).autonomous)[clouded_view]
    result = fly(STEREO, Cloud(time_s=start_s, end_s=end_s, target="T0"))
    flown = result.autonomous
    assert [each.view for each in flown.observations] == [*range(1, clouded_view + 2), 1, 2]
    assert flown.spoilt == (True,) * (clouded_view + 1) + (False, False)
    assert (flown.earned[-2:], flown.value) == ((50, 50), 100)
    assert (result.fixed.spoilt, result.fixed.value) == ((True, True), 0)


def test_a_set_survives_a_reset_between_its_views_but_not_an_outage():
    (_, end_s), _ = planned_s = times_s(fly(STEREO).autonomous)
    assert times_s(fly(STEREO, Reset(time_s=end_s + 1)).autonomous) == planned_s
    result = fly(STEREO, Outage(time_s=end_s + 1, end_s=end_s + 600))
    assert result.autonomous.spoilt == (True, False, False)
    assert result.fixed.spoilt == (True,)


def test_an_event_acts_on_every_piece_of_an_order():
    scenario = with_line(STEREO, every_s=3600.0)
    assert fly(
        scenario, NewValue(time_s=0, target="line", value=10)
    ).autonomous.value == pytest.approx(120)
    result = fly(scenario, Cancel(time_s=2000, target="line"))
    pieces = {(each.part, each.period) for each in result.autonomous.observations if each.part}
    assert (pieces, result.notes) == ({(1, 1), (2, 1)}, ())


def test_a_part_is_pinned_in_the_period_of_its_start():
    result = fly(with_line(STEREO, 3600.0), Pin(time_s=0, target="line", part=2, start_s=7110))
    flown = zip(result.autonomous.observations, times_s(result.autonomous), strict=True)
    assert [start_s for each, (start_s, _) in flown if each.label == "line (part 2, period 2)"] == [
        7110
    ]


def test_each_uplink_replaces_the_forecast():
    cloudy = with_columns(with_clouds(STEREO, {0: 0.6, 12_000: 0.2}), max_cloud=0.5)
    result = fly(cloudy, settings=replace(QUICK, uplink_h=1.0))
    assert result.autonomous.value == result.fixed.value == pytest.approx(80)
    assert times_s(result.autonomous)[0][0] > 6000


def request_script(tmp_path, keys):
    lon_deg = STEREO.targets.lon_deg[0] + 20
    (tmp_path / "events.toml").write_text(
        '[[requests]]\ntime = 2026-03-30T00:05:00Z\ntarget = "new"\nvalue = 8\nduration_s = 8\n'
        f"lat_deg = 0\nlon_deg = {lon_deg}\n{keys.format(lon_deg)}\n"
    )
    return read_events(tmp_path / "events.toml", STEREO)


def test_a_request_can_be_a_stereo_strip_with_a_limit_of_its_own(tmp_path):
    keys = "views = 2\nend_lat_deg = 0.4\nend_lon_deg = {}\nmax_off_nadir_deg = 25"
    (request,) = request_script(tmp_path, keys)
    assert isinstance(request, Request)
    flown = fly(STEREO, request).autonomous
    assert (len(flown.observations), flown.requests_met, flown.request_value) == (4, 1, 8)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("end_lat_deg = 1", "end_lon_deg"),
        ("end_lat_deg = 9\nend_lon_deg = {}", "1 m to 600 km"),
        ("max_convergence_deg = 5", "min_convergence_deg is over max_convergence_deg"),
        ("views = 4", "views"),
    ],
)
def test_a_request_with_impossible_terms_is_refused(tmp_path, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        request_script(tmp_path, keys)


def book(seed, maneuver):
    random = np.random.default_rng(seed)
    scenario = with_satellite(replace(EQUATOR, duration_s=14_000.0), maneuver=maneuver)
    scenario = under_track(scenario, random.uniform(200, 700, 16))
    scenario = with_columns(scenario, lat_deg=random.uniform(-3, 3, 16))
    north_deg = np.where(random.random(16) < 0.5, random.uniform(-0.5, 0.5, 16), np.nan)
    scenario = with_columns(
        as_strips(scenario, north_deg, north_deg / 2),
        views=random.integers(1, 4, 16),
        value=random.integers(20, 100, 16),
        min_off_nadir_deg=random.choice([0, 0, 15], 16),
        max_cloud=random.choice([1, 0.2], 16),
    )
    load_w = {"idle_w": 5, "imaging_w": 300, "slew_w": 150, "charge_w": 40}
    return replace(
        with_line(with_clouds(scenario, {0: 0.1, 1000: 0.3, 12_000: 0.0}), 7000.0),
        objective=Objective(energy_weight=0.1, quality_weight=0.7, max_observations=24),
        battery=Battery(capacity_wh=60, initial_wh=50, **load_w),
    )


def fly_through_trouble(seed, maneuver, **options):
    """Half of the events come during the first pass, where sets are under way."""
    scenario = book(seed, maneuver)
    odds = Odds(
        requests=20, resets=20, shortfalls=8, outages=4, wheel_faults=4, verdict_s=30 * (seed % 3)
    )
    events = draw_events(scenario, seed, odds)
    events += draw_events(
        replace(scenario, duration_s=800.0),
        seed,
        Odds(resets=300, cloud=0, requests=0, outages=30, shortfalls=200),
    )
    return fly(
        scenario,
        *events,
        settings=replace(QUICK, uplink_h=1.75, commit_s=[0, 20][seed % 2]),
        **options,
    )


@pytest.mark.slow
@pytest.mark.parametrize("maneuver", ["rest_to_rest", "tracking"])
@pytest.mark.parametrize("seed", [2, 7, 12])
def test_a_mixed_book_is_flown_through_trouble(seed, maneuver):
    result = fly_through_trouble(seed, maneuver)
    assert result.autonomous.value > 0
    assert any(each.view for each in result.autonomous.observations)


@pytest.mark.slow
def test_the_same_over_the_link():
    with Processor.boot("host") as processor:
        linked = fly_through_trouble(1, "tracking", processor=processor)
    assert linked.autonomous == fly_through_trouble(1, "tracking").autonomous
