"""What a plan does with its contacts, in problems whose answer is plain to see."""

from dataclasses import replace

import numpy as np
import pytest

import flight
from ground_sim import InputError, plan_scenario
from ground_sim.astro.geometry import Sites, View, angle_rad
from ground_sim.attitude.rotations import rotate
from ground_sim.problem.downlinks import FIRST_STATION_ID
from ground_sim.scenario import Antenna
from tests.csrc.attitude.rigs import guidance_of
from tests.csrc.downlinks.rigs import (
    DIRECTIONS,
    FILE_BITS,
    SEARCH,
    STATION,
    Pair,
    problem_of,
    spans,
    steered,
)
from tests.csrc.planner.rigs import STATE, at, solved, starts
from tests.ground_sim.senders import sender

EARLY = ((150_000, 190_000),)


def test_a_downlink_makes_room_for_one_more_observation():
    assert list(starts(solved(steered(contacts=()), SEARCH))) == [2, 3]
    assert list(starts(solved(steered(contacts=EARLY), SEARCH))) == [1, 2, 3]


def test_a_free_contact_is_used_at_once_and_only_while_there_is_data():
    planner = solved(steered(contacts=((400_000, 500_000), (600_000, 700_000))), SEARCH)
    ((start_ms, end_ms),) = spans(planner)
    assert start_ms == 400_000
    assert 445_000 <= end_ms <= 445_200  # the lock, and two files
    assert planner.read_report().downlinks == 1


@pytest.mark.parametrize(("cost_per_min", "targets"), [(120, [1, 2, 3]), (300, [2, 3])])
def test_a_paid_contact_is_used_as_far_as_it_pays(cost_per_min, targets):
    """Target 1 is worth 100, and needs 25 s of the station."""
    planner = solved(steered(contacts=EARLY, cost_per_min=cost_per_min), SEARCH)
    assert list(starts(planner)) == targets
    assert planner.read_report().score == pytest.approx(550 if 1 in targets else 500, abs=1)


def test_the_battery_pays_for_the_whole_downlink():
    battery = flight.Store(capacity=150_000, imaging_flow=1)
    planner = solved(steered(battery=battery), SEARCH)
    ((start_ms, end_ms),) = spans(planner)
    assert end_ms - start_ms == pytest.approx((150_000 - 20_000) / 10, abs=200)


@pytest.mark.parametrize(("by_ms", "targets"), [(425_000, [2, 3]), (424_999, [1, 2])])
def test_a_file_with_a_deadline_goes_first_or_is_not_made(by_ms, targets):
    planner = steered()
    planner.set_deadline(3, by_ms)
    assert list(starts(solved(planner, SEARCH))) == targets


def test_a_file_goes_down_as_it_is_made():
    planner = steered(contacts=((250_000, 400_000),))
    planner.set_deadline(3, within_ms=10_000)
    assert 3 in starts(solved(planner, SEARCH))
    planner.set_deadline(3, within_ms=9_999)
    assert 3 not in starts(planner)


def test_a_final_level_is_kept_or_neared_and_reported():
    planner = solved(
        steered(contacts=((400_000, 430_000),), final_levels=(0, 2 * FILE_BITS)), SEARCH
    )
    assert (list(starts(planner)), planner.read_report().final_shortfalls) == ([3], (0, 0))
    planner.replan(at(1000, levels=(0, 0)))
    planner.step(2**32 - 1)
    assert (starts(planner), spans(planner)) == ({}, [(400_000, 430_000)])
    assert planner.read_report().final_shortfalls == (0, 750_000)


def test_a_late_file_on_board_voids_nothing_and_one_that_can_be_saved_is():
    planner = steered(files=5, cost_per_min=6000)
    planner.replan(at(0, levels=(0, 3 * FILE_BITS)))
    planner.set_file(flight.File(id=7, start_ms=-9, bits=FILE_BITS, deadline_ms=450_000))
    planner.set_file(flight.File(id=8, start_ms=-5, bits=FILE_BITS, deadline_ms=10_000))
    assert planner.read_report().late_files == 2
    solved(planner, SEARCH)
    assert list(starts(planner)) == [1, 2, 3]
    assert planner.read_files()[["id", "flags"]].tolist() == [(8, flight.FileFlag.LATE), (7, 0)]
    assert planner.read_report().late_files == 1
    assert spans(planner)[0][1] - spans(planner)[0][0] == pytest.approx(45_000, abs=200)


def test_replans_follow_the_files_as_far_as_the_level_agrees():
    planner = steered()
    planner.set_deadline(3, 600_000)
    solved(planner, SEARCH)
    planner.replan(at(350_000, levels=(0, 0)))
    assert planner.read_files()[["id", "bits"]].tolist() == [(3, FILE_BITS), (2, FILE_BITS)]
    planner.replan(at(430_000, levels=(0, 400_000)))  # less than the plan has sent
    assert planner.read_files()[["id", "bits"]].tolist() == [(3, 600_000), (2, FILE_BITS)]
    assert planner.read_downlinks()["flags"].tolist() == [
        flight.TargetFlag.PLANNED | flight.TargetFlag.COMMITTED
    ]


def test_a_lost_contact_stays_lost_after_a_restore():
    planner = steered(contacts=((400_000, 500_000), (600_000, 700_000)))
    planner.lose_contact(STATION, 390_000, 510_000)
    assert spans(solved(flight.Planner.restore(planner.save()), SEARCH))[0][0] == 600_000


@pytest.mark.parametrize(("lack_bits", "kept"), [(0, 2), (1, 1)])
def test_one_bit_short_of_the_final_level_costs_an_observation(lack_bits, kept):
    planner = solved(steered(files=3, contacts=(), final_levels=(0, FILE_BITS)), SEARCH)
    planner.replan(replace(STATE, levels=(0, 3 * FILE_BITS - lack_bits)))
    assert len(starts(planner)) == kept


def test_a_lost_contact_costs_what_counted_on_it_until_the_next_is_booked():
    planner = steered(contacts=((400_000, 500_000), (600_000, 700_000)))
    planner.set_deadline(3, 650_000)
    solved(planner, SEARCH)
    planner.lose_contact(STATION, 390_000, 510_000)
    assert (list(starts(planner)), spans(planner)) == ([2], [])
    assert planner.step(2**32 - 1)
    assert (list(starts(planner)), spans(planner)[0][0]) == ([2, 3], 600_000)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_guidance_keeps_a_fixed_antenna_on_its_station(direction):
    scenario = sender(Antenna(direction=direction, lock_s=10.0))
    pair = Pair(problem_of(scenario))
    pair.search()
    ((start_ms, end_ms),) = spans(pair.planner)
    assert end_ms - start_ms == 210_000
    times_ms = np.linspace(start_ms, end_ms - 1, 9).astype(int)
    station = Sites.aimed(scenario.station_targets, np.zeros(9, int), np.zeros(9), False)
    antenna = rotate(guidance_of(pair.planner, times_ms).attitude, np.array(direction))
    assert angle_rad(antenna, View(scenario, station, times_ms / 1000).line_of_sight).max() < 2e-5
    guidance = pair.planner.read_guidance(start_ms + 60_000)
    assert (guidance.phase, guidance.id) == ("downlink", FIRST_STATION_ID)
    assert guidance == pair.mission.read_guidance(start_ms + 60_000)


def test_a_committed_downlink_is_flown_though_its_contact_is_lost():
    pair = Pair(problem_of(sender(deliver_by_s=2900.0)))
    pair.search()
    ((start_ms, end_ms),) = spans(pair.planner)
    pair.call("replan", pair.planned_state(start_ms + 50_000))
    pair.call("lose_contact", FIRST_STATION_ID, start_ms + 60_000, 3_000_000)
    assert spans(pair.planner) == [(start_ms, end_ms)]
    assert pair.planner.read_report().late_files == 2


def test_a_pin_may_count_on_a_downlink_and_is_lost_with_it():
    pair = Pair(problem_of(sender(times_s=(300, 500, 2200, 2400), recorder={"capacity_gbit": 20})))
    pair.search()
    planned = starts(pair.planner)
    assert len(planned) == 4
    for target in (0, 2, 3):
        pair.call("pin", target, planned[target])
    assert pair.planner.read_report().lost_pins == 0
    pair.call("lose_contact", FIRST_STATION_ID, 0, 3_000_000)
    assert (list(starts(pair.planner)), pair.mission.lost_pins) == ([0, 2], {3})


def test_downlinks_take_no_place_under_the_cap():
    scenario = sender(times_s=(300, 2200, 2400), recorder={"capacity_gbit": 10})
    scenario = replace(scenario, objective=replace(scenario.objective, max_observations=2))
    assert len(plan_scenario(scenario, budget=SEARCH.budget).observations) == 2


@pytest.mark.parametrize(
    ("scenario", "keys"),
    [(sender(), "antenna"), (sender(None, deliver_by_s=2900.0), "deliver_by, deliver_within_s")],
)
def test_the_papers_algorithms_refuse_by_name(scenario, keys):
    with pytest.raises(InputError, match=f"{keys}: tssaga cannot plan downlinks or deadlines"):
        plan_scenario(scenario, algorithm="tssaga")
