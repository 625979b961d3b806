"""Downlinks under the executive. `land` holds each flight to every promise."""

from dataclasses import replace

import numpy as np
import pytest

import flight
from flight import CommandFlag, ExecutiveFlag, OutcomeKind
from flight.segment import SEGMENT_WORDS
from tests.csrc.executive.rig import BATTERY, ON_WHEELS, PANELS, RECORDER, scaled
from tests.csrc.executive.sender import (
    CANTED,
    FIRST_STATION,
    FIXED,
    FLOW,
    STEERED,
    STORED,
    Sender,
    bits_of,
)
from tests.csrc.executive.sky import HOUR_MS, T0, Sky
from tests.csrc.executive.test_panels import HALF, STORES, reckoned, supplied

pytestmark = pytest.mark.thorough
either_antenna = pytest.mark.parametrize("antenna", [CANTED, STEERED], ids=["fixed", "steered"])
END_MS = T0 + 720_000


def sending(antenna, model=STORED, sky=None, flow=FLOW, **options):
    """Six images, of which the fifth is urgent, and then a station from about 380 s to 600 s."""
    rig = Sender(antenna, model, sky, period_ms=500, **options).order_a_pass(6, 15_000)
    rig.set_deadline(5, 400_000)
    if antenna:
        rig.station(T0 + 490_000, flow=flow)
    else:
        rig.set_supply([(T0 + 400_000, T0 + 600_000, flow)])
    return rig.launch()


def was_flown_whole(rig, planned):
    """The search may still take the idle end off a steered downlink."""
    [flown] = rig.downlinks()
    return flown[:2] == planned[:2] and rig.report.dropped == 0 and rig.files() == []


def is_sending(rig):
    return bool(rig.command.flags & CommandFlag.TRANSMITTER_ON)


@pytest.mark.parametrize("antenna", [FIXED, STEERED, None], ids=["fixed", "steered", "none"])
def test_files_go_down_as_planned_and_the_urgent_one_first(antenna):
    rig = sending(antenna).fly_to(T0 + 300_000)
    assert rig.files() == rig.true_files()
    assert [len(rig.files()), rig.files()[0][0]] == [6, 5]
    planned = rig.planner.read_downlinks()[["id", "start_ms", "end_ms"]].tolist()
    rig.fly_until_sending(30_000)
    assert rig.files() == rig.true_files()
    assert 0 < len(rig.files()) < 6
    rig.fly_to(END_MS).land()
    assert rig.files() == rig.true_files() == []
    assert rig.downlinks() == (planned if antenna else [(0, T0 + 400_000, T0 + 600_000)])
    assert (rig.report.dropped, len(rig.history.log)) == (0, 6)


@either_antenna
@pytest.mark.parametrize("slot", [None, "newer"])
def test_a_reset_changes_neither_the_downlink_nor_the_files(antenna, slot):
    rig = sending(antenna)
    rig.work = 0  # so that nothing more is saved
    rig.fly_until_sending(20_000)
    [planned] = rig.planner.read_downlinks()[["id", "start_ms", "end_ms"]].tolist()
    rig.work = 20_000
    if slot:
        rig.files()
        rig.fly(5000)
        slot = int(np.argmax([int.from_bytes(each[:4]) for each in rig.retained.slots]))
    rig.reset(slot=slot)
    rig.stall(9000)
    assert rig.files() == rig.true_files() != []
    rig.fly_to(END_MS).land()
    assert was_flown_whole(rig, planned)


@either_antenna
def test_a_downlink_that_the_saved_plan_lacks_is_flown_on(antenna):
    rig = Sender(antenna, period_ms=500, downlinks=1).order_a_pass(4, 15_000)
    rig.station(T0 + 490_000)
    first = rig.station(T0 + 450_000, flow=2 * FLOW)
    rig.set_deadline(1, 400_000)
    rig.launch()
    assert rig.planner.read_downlinks()["id"].tolist() == [first]
    saves = [slot.copy() for slot in rig.retained.slots]
    rig.planner.cancel_target(first)
    rig.fly_until_sending(10_000)
    [planned] = rig.planner.read_downlinks()[["id", "start_ms", "end_ms"]].tolist()
    for slot, saved in zip(rig.retained.slots, saves, strict=True):
        slot[:] = saved
    rig.reset()
    rig.fly_to(END_MS).land()
    assert (rig.downlinks()[0][:2], rig.report.dropped) == (planned[:2], 0)
    assert rig.files() == rig.true_files()


def test_a_downlink_under_way_displaces_the_only_one_that_the_saved_plan_has_room_for():
    model = replace(STORED, final_levels=(0, RECORDER.capacity))
    rig = Sender(CANTED, model, period_ms=500, downlinks=1).order_a_pass(4, 15_000)
    slow, fast = rig.station(T0 + 490_000, flow=40), rig.station(T0 + 900_000)
    assert rig.launch().planner.read_downlinks()["id"].tolist() == [fast]
    saves = [slot.copy() for slot in rig.retained.slots]
    rig.fly_to(T0 + 200_000)
    rig.planner.lose_contact(fast, rig.now_ms, T0 + 2_000_000)  # the reset forgets this edit
    rig.fly_until_sending(10_000)
    [planned] = rig.planner.read_downlinks()[["id", "start_ms"]].tolist()
    for slot, saved in zip(rig.retained.slots, saves, strict=True):
        slot[:] = saved
    rig.reset()
    rig.fly(5000)
    assert rig.planner.read_downlinks()[["id", "start_ms"]].tolist() == [planned]
    assert (planned[0], is_sending(rig), rig.report.dropped) == (slow, True, 0)
    rig.land()


@either_antenna
def test_a_stalled_planning_task_leaves_what_was_committed_to_be_sent(antenna):
    rig = sending(antenna).fly_until_sending()
    rig.stall(200_000)
    assert rig.files() == rig.true_files() == []
    rig.land()


@either_antenna
def test_a_downlink_that_ends_in_a_stall_of_hours_counts_to_the_millisecond(antenna):
    rig = sending(antenna, flow=FLOW // 4).fly_until_sending()
    planned = rig.planner.read_downlinks()[["id", "start_ms", "end_ms"]].tolist()
    rig.doze(3 * HOUR_MS)
    assert rig.files() == rig.true_files() != []
    assert rig.downlinks() == planned


@either_antenna
@pytest.mark.parametrize("loss", ["reset", "two flipped bits"])
def test_nothing_counts_as_sent_since_the_last_tick_before_the_segment_was_lost(antenna, loss):
    rig = sending(antenna).fly_until_sending(20_000)
    on_board = rig.files()
    if loss == "reset":
        rig.reset(mailbox=True)
    else:
        rig.mailbox.memory[[-1, -1 - SEGMENT_WORDS]] ^= 3
        rig.is_guided = False
    rig.stall(30_000)
    assert rig.files() == on_board != []


@either_antenna
@pytest.mark.parametrize("notice_ms", [0, 15_000])
def test_a_lost_contact_ends_the_downlink_and_the_rest_goes_to_the_next(antenna, notice_ms):
    rig = sending(antenna, lead_ms=200).fly_until_sending(20_000)
    lost_ms, later = rig.now_ms + notice_ms, rig.station(T0 + 800_000)
    rig.lose_contact(FIRST_STATION, lost_ms, END_MS)
    rig.fly(60_000)
    assert rig.downlinks()[0][2] == pytest.approx(lost_ms, abs=200)
    assert rig.files() == rig.true_files() != []
    rig.fly_to(T0 + 1_000_000).land()
    assert [station for station, *_ in rig.downlinks()] == [FIRST_STATION, later]
    assert rig.files() == rig.true_files() == []


@either_antenna
def test_with_room_for_one_downlink_the_next_is_planned_when_a_cut_one_has_ended(antenna):
    rig = sending(antenna, downlinks=1).fly_until_sending(20_000)
    later = rig.station(T0 + 800_000, flow=FLOW // 4)
    rig.lose_contact(FIRST_STATION, rig.now_ms + 30_000, END_MS)
    rig.fly_to(T0 + 1_000_000).land()
    assert [station for station, *_ in rig.downlinks()] == [FIRST_STATION, later]
    assert rig.files() == rig.true_files() == []


@either_antenna
def test_no_data_counts_as_sent_in_a_short_loss_or_until_the_next_lock(antenna):
    rig = sending(antenna).fly_until_sending(20_000)
    rig.lose_contact(FIRST_STATION, rig.now_ms, rig.now_ms + 7000)
    rig.fly(25_000)
    assert is_sending(rig)
    assert rig.files() == rig.true_files() != []
    rig.land()


@either_antenna
def test_safe_mode_stops_the_transmitter_and_its_data_stays_on_board(antenna):
    rig = sending(antenna, lead_ms=200).fly_until_sending(20_000)
    rig.stall(3000)
    rig.safe, safe_ms = True, rig.now_ms
    rig.fly(10_000, every_ms=1000)
    assert not is_sending(rig)
    rig.safe = False
    assert rig.files() == rig.true_files() != []
    rig.fly_to(END_MS).land()
    (_, _, cut_ms), (_, resumed_ms, _), *_ = rig.downlinks()
    assert (cut_ms, resumed_ms >= safe_ms + 10_000) == (safe_ms + 200, True)
    assert rig.files() == rig.true_files() == []


def test_data_is_not_counted_for_a_safe_mode_that_another_upset_follows():
    rig = sending(STEERED, lead_ms=200).fly_until_sending(20_000)
    rig.stall(3000)
    rig.safe = True
    rig.tick(work=0)
    rig.safe = False
    rig.stall(1000)
    rig.measure((5, 0, 0))
    assert rig.files() == rig.true_files() != []
    rig.land()


@either_antenna
def test_a_reset_of_both_tasks_keeps_what_was_sent_before_it(antenna):
    rig = sending(antenna).fly_until_sending(20_000)
    rig.tick()
    truth = rig.true_files()
    rig.reset(mailbox=True)
    assert rig.files() == truth
    rig.fly_to(END_MS).land()
    assert rig.files() == []


@either_antenna
@pytest.mark.parametrize("behind_m", [0, 3, 1000])
def test_a_downlink_goes_on_through_refits(antenna, behind_m):
    rig = sending(antenna, sky=Sky(step_ms=10_000), flow=150).fly_until_sending()
    [planned] = rig.planner.read_downlinks()[["id", "start_ms", "end_ms"]].tolist()
    for refit in range(4):
        rig.fly(45_000).set_table(behind_m * (-1) ** refit, until_ms=1_800_000)
    rig.fly_to(END_MS).land()
    assert was_flown_whole(rig, planned)


@either_antenna
def test_a_correction_that_moves_the_contact_ends_the_downlink(antenna):
    rig = sending(antenna, flow=100).fly_until_sending(30_000)
    rig.set_table(-30_000)
    cut_ms = rig.now_ms
    rig.fly_to(END_MS).land()
    assert rig.downlinks()[0][2] == pytest.approx(cut_ms, abs=200)
    assert len(rig.downlinks()) > 1


@pytest.mark.parametrize(("rate", "goes_on"), [(0.9, True), (0.12, False)])
def test_a_weaker_body_stays_on_the_station_if_it_can(rate, goes_on):
    rig = sending(CANTED, flow=150).fly_until_sending(20_000)
    rig.set_model(scaled(STORED, rate, 0.5))
    rig.fly(1000)
    assert (is_sending(rig), rig.report.dropped) == (goes_on, int(not goes_on))
    rig.land()


def test_a_body_that_is_measured_off_the_station_stops_sending():
    rig = sending(CANTED).fly_until_sending(20_000)
    rig.measure((5, 0, 0))
    rig.fly(500)
    assert not is_sending(rig)
    assert rig.files() == rig.true_files()
    rig.fly_to(END_MS).land()
    assert rig.files() == []


def test_a_new_planner_with_another_antenna_takes_over_smoothly():
    rig = sending(CANTED, lead_ms=2000).fly_until_sending(10_000)
    rig.antenna = FIXED
    rig.replace_planner(STORED)
    rig.station(T0 + 490_000)
    rig.launch().fly(100_000)
    rig.tick(recorder=RECORDER.capacity - 10_000_000)
    rig.fly_to(END_MS).land()
    assert [station for station, *_ in rig.downlinks()] == [FIRST_STATION, FIRST_STATION + 1]


def test_a_new_planner_that_lacks_the_station_switches_the_transmitter_off():
    rig = sending(STEERED, lead_ms=200).fly_until_sending(10_000)
    rig.replace_planner(STORED)
    rig.launch().fly(200)
    assert not is_sending(rig)
    rig.land()


def test_observations_and_a_downlink_that_do_not_fit_one_segment_are_all_flown():
    rig = Sender(CANTED, period_ms=500, commit_ms=600_000).order_a_pass(14, 14_000)
    rig.station(T0 + 490_000)
    planned = rig.plan()["id"].tolist()
    assert len(rig.launch().committed()) < len(planned)
    rig.fly_to(END_MS).land()
    assert set(planned) <= set(rig.outcomes(OutcomeKind.FLOWN))
    assert rig.downlinks()


def long_downlink(**options):
    """A contact of 400 s that was loaded with 80 pieces, and data enough to fill it."""
    rig = Sender(CANTED, STORED, period_ms=500, **options)
    station = rig.station(T0 + 300_000, elevation_deg=10, flow=200, found=False)
    times_ms = T0 + 100_000 + 5004 * (np.arange(80)[:, None] + np.array([0, 1, 3, 4]) / 4)
    site = rig.history.stations[station]
    sights = rig.sky.sight(times_ms, site.lat_udeg, site.lon_udeg)
    rig.planner.add_window(station, T0 + 100_000, T0 + 500_000, np.rint(sights * 10))
    rig.launch().tick(recorder=0)
    return rig.fly_until_sending()


def test_a_downlink_with_more_pieces_than_a_segment_has_legs_is_flown_whole():
    rig = long_downlink()
    [planned] = rig.planner.read_downlinks()[["id", "start_ms", "end_ms"]].tolist()
    assert rig.report.home_ms < planned[2] - 200_000
    rig.fly(100_000).reset()
    rig.fly(50_000).set_model(scaled(STORED, accel=0.9))
    rig.fly_to(END_MS).land()
    assert rig.downlinks() == [planned]


@pytest.mark.parametrize("event", ["stall", "blackout"])
def test_such_a_downlink_ends_with_what_was_committed(event):
    rig = long_downlink()
    home_ms = rig.settle().home_ms
    if event == "stall":
        rig.stall(home_ms - rig.now_ms)
    else:
        rig.add_blackout(home_ms, home_ms + 20_000)
    rig.fly_to(END_MS).land()
    assert home_ms - 60_000 < rig.downlinks()[0][2] < home_ms


def test_the_real_size_of_a_file_counts_once_whenever_it_is_told():
    rig = sending(STEERED)
    _, (target, start_ms), *_ = rig.planner.read_plan()[["id", "start_ms"]].tolist()
    rig.fly_to(start_ms - 1000).stall(7000)
    early = flight.File(id=target, start_ms=start_ms, bits=1_000_000)
    rig.planner.set_file(early)
    rig.fly_to(T0 + 300_000)
    target, start_ms, _ = rig.files()[-1]
    late = flight.File(id=target, start_ms=start_ms, bits=9_000_000)
    rig.planner.set_file(late)
    rig.tick(work=0)
    rig.reset()
    rig.settle()
    rig.planner.set_file(late)
    assert sorted(bits for *_, bits in rig.files()) == [1_000_000, *[5_000_000] * 4, 9_000_000]
    rig.fly_to(END_MS).land()
    [(_, start_ms, end_ms)] = rig.downlinks()
    assert (end_ms - start_ms - STEERED.lock_ms) * FLOW == pytest.approx(30_000_000, rel=0.01)


def test_files_stay_while_the_measured_level_shows_that_they_have_not_gone():
    rig = sending(STEERED).fly_to(T0 + 300_000)
    before = rig.files()
    while not is_sending(rig):
        rig.fly(5000)
    for _ in range(20):
        rig.stall(1000)
        rig.tick(recorder=RECORDER.capacity - bits_of(before))
    assert rig.files() == before


def test_files_outlast_more_steps_than_the_journal_holds():
    rig = sending(STEERED, flow=150).fly_until_sending(5000)
    rig.files()
    rig.work = 0
    for _ in range(140):
        rig.stall(100)
        rig.files()
    rig.work = 20_000
    rig.reset()
    assert 0 < bits_of(rig.files()) - bits_of(rig.true_files()) < 150 * 20_000
    rig.fly_to(END_MS).land()


def test_a_late_file_and_a_final_level_out_of_reach_are_reported():
    model = replace(STORED, final_levels=(0, RECORDER.capacity))
    rig = sending(CANTED, model).fly_to(T0 + 300_000)
    troubles = ExecutiveFlag.LATE_FILES | ExecutiveFlag.FALLING_SHORT
    assert not rig.report.flags & troubles
    rig.lose_contact(FIRST_STATION, rig.now_ms, END_MS)
    assert rig.settle().flags & troubles == troubles
    files = rig.planner.read_files()
    assert files["id"][files["flags"] != 0].tolist() == [5]
    assert rig.planner.read_report().final_shortfalls[flight.RECORDER] == 30_000_000
    rig.fly_to(END_MS).land()
    assert (rig.downlinks(), len(rig.outcomes(OutcomeKind.FLOWN))) == ([], 6)


@either_antenna
def test_the_battery_pays_for_the_transmitter(antenna):
    battery = replace(BATTERY, imaging_flow=0, slew_flow=0)
    model = replace(STORED, stores=(battery, RECORDER), final_levels=(battery.capacity, 0))
    rig = sending(antenna, replace(model, final_levels=(0, 0))).fly_to(END_MS)
    rig.set_model(model)
    assert rig.settle().flags & ExecutiveFlag.FALLING_SHORT
    [(_, start_ms, end_ms)] = rig.downlinks()
    spent = battery.idle_flow * 3_600_000 + antenna.power_flow * (end_ms - start_ms)
    assert rig.planner.read_report().final_shortfalls[flight.BATTERY] == spent


@either_antenna
def test_a_real_spacecraft_charges_while_it_sends_and_loses_a_wheel(antenna):
    stores = replace(STORES[0], imaging_flow=0, slew_flow=0), RECORDER
    model = replace(ON_WHEELS, stores=stores, home_sun=(0, 1, -9))
    rig = sending(antenna, model, Sky(sun_deg=60), flow=150, panels=PANELS)
    rig.settle(battery=HALF)
    rig.fly_until_sending(30_000).fail_wheel(1)
    reads = rig.fly_to(END_MS).land()
    [(_, start_ms, end_ms)] = rig.downlinks()
    assert rig.files() == rig.true_files() == []
    spent = BATTERY.idle_flow * (rig.now_ms - T0) + antenna.power_flow * (end_ms - start_ms)
    lost = HALF + supplied(reads, rig.sky) - spent - reckoned(rig)
    assert 0 < lost < 0.005 * 50_000 * (rig.now_ms - T0)


def test_a_low_battery_drops_a_steered_downlink_and_not_the_plans_end():
    rig = sending(STEERED).fly_until_sending(5000)
    report = rig.tick(battery=BATTERY.idle_flow * (T0 + 3_600_000 - rig.now_ms) + 1000)
    rig.fly(500)
    assert not is_sending(rig)
    assert not report.flags & ExecutiveFlag.EXHAUSTING
    rig.land()


def test_a_recorder_that_fills_by_itself_counts_on_its_downlinks():
    model = replace(STORED, stores=(BATTERY, replace(RECORDER, idle_flow=20)))
    rig = sending(STEERED, model).fly_until_sending()
    report = rig.tick(recorder=20 * 3_000_000)
    assert not report.flags & ExecutiveFlag.EXHAUSTING
    rig.land()
