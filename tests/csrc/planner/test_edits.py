"""Edits, pins, replans and the commit horizon, on a plan that can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from flight._core import ffi, lib

import flight
from flight import TargetFlag
from tests.csrc.planner.rigs import (
    DURATION_MS,
    MODEL,
    SEARCH,
    STATE,
    TRACK,
    add,
    at,
    loaded,
    refused,
    solved,
    starts,
)

HOGGING_MS = 39_000  # leaves no room in its window for another target


@pytest.fixture
def planner():
    return solved(loaded())


def slew_begin_ms(planner, number):
    observation = planner.read_plan()[number]
    return int(observation["start_ms"] - observation["slew_ms"]) - MODEL.settle_ms


def test_the_report_tells_of_the_plan_and_the_search(planner):
    report = planner.read_report()
    assert (report.score, report.observations, report.done) == (600, 3, True)
    assert 0 < report.best_work < report.budget == SEARCH.budget <= report.work
    assert report.used == report.high_water == flight.Capacity(targets=3, windows=3, track_pieces=3)
    assert report.used_bytes_high_water == flight.workspace_bytes(report.high_water)


@pytest.mark.parametrize(
    ("first", "room", "ids"),
    [(0, 2, [1, 2]), (2, 2, [3]), (3, 2, []), (2**32 - 1, 2, []), (0, 0, [])],
)
def test_a_plan_is_read_in_pages(planner, first, room, ids):
    page, total = ffi.new("slp_observation[3]"), ffi.new("uint32_t *")
    assert lib.slp_read_plan(planner._handle, first, page if room else ffi.NULL, room, total) == 0
    assert ([each.id for each in page], total[0]) == ([*ids, 0, 0, 0][:3], 3)


def test_an_edit_keeps_the_plan_and_gives_the_search_a_whole_budget(planner):
    before = starts(planner)
    planner.set_value(2, 7)
    report = planner.read_report()
    assert (report.score, report.work, report.done, starts(planner)) == (407, 0, False, before)
    assert not planner.step(SEARCH.budget // 2)


def test_several_values_change_as_one_by_one_or_not_at_all(planner):
    twin = type(planner).restore(planner.save())
    for status, ids, values in (("UNKNOWN_TARGET", [1, 9], [5, 5]), ("VALUE", [1, 2], [5, -1])):
        with refused(planner, f"SLP_E_{status}"):
            planner.set_values(ids, values)
    planner.set_values([], [])
    planner.set_values([2, 3, 2], [1, 11, 7])
    twin.set_value(3, 11)
    twin.set_value(2, 7)
    assert planner.read_report().score == twin.read_report().score == 118
    with refused(planner, "SLP_E_NULL"):
        planner._call(lib.slp_set_values, ffi.NULL, [1], 1)
    with refused(planner, "SLP_E_NULL"):
        planner._call(lib.slp_set_values, [1], ffi.NULL, 1)
    with pytest.raises(ValueError, match="one value for each"):
        planner.set_values([1], [])


def test_a_new_target_with_a_lower_id_disturbs_no_window(planner):
    add(planner, 0, 5, 400_000)
    assert list(starts(solved(planner))) == [1, 2, 3, 0]


def test_a_cancelled_target_gives_its_memory_back(planner):
    planner.cancel_target(2)
    report = planner.read_report()
    assert (list(starts(planner)), report.score) == ([1, 3], 400)
    assert (report.used.track_pieces, report.high_water.track_pieces) == (2, 3)
    add(planner, 2, 1, 500_000)
    assert list(starts(solved(planner))) == [1, 3, 2]


def test_a_blackout_drops_what_it_touches_and_merges_with_its_neighbours(planner):
    for span in [(190_000, 200_000), (230_000, 240_000), (200_000, 230_000)]:
        planner.add_blackout(*span)
    assert planner.read_report().used.blackouts == 1
    assert list(starts(planner)) == list(starts(solved(planner))) == [1, 3]


@pytest.mark.parametrize("algorithm", flight.ALGORITHMS)
def test_a_pin_holds_against_a_better_target_until_it_is_lifted(algorithm):
    planner, search = loaded(genes=4, population=40), replace(SEARCH, algorithm=algorithm)
    add(planner, 4, 9000, 200_000, HOGGING_MS)
    planner.pin(2, 212_345)
    assert starts(planner) == {2: 212_345}
    planned = starts(solved(planner, search))
    assert (list(planned), planned[2]) == ([1, 2, 3], 212_345)
    assert planner.read_target(2) == TargetFlag.PLANNED | TargetFlag.PINNED
    planner.unpin(2)
    assert list(starts(solved(planner, search))) == [1, 4, 3]


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_pins_that_clash_the_earlier_is_kept(planner, order):
    add(planner, 4, 9000, 200_000)
    for target, start_ms in [(2, 210_000), (4, 215_000)][::order]:
        planner.pin(target, start_ms)
    assert (starts(planner)[2], planner.read_target(4)) == (210_000, TargetFlag.PIN_LOST)
    assert planner.read_report().lost_pins == 1
    planner.unpin(4)
    assert planner.read_report().lost_pins == 0


def test_a_pin_that_a_blackout_breaks_is_reported_and_planned_anew(planner):
    planner.pin(2, 200_000)
    planner.add_blackout(205_000, 206_000)
    assert solved(planner).read_target(2) == TargetFlag.PLANNED | TargetFlag.PIN_LOST


def test_a_pin_off_the_time_grid_is_refused():
    planner = loaded(replace(MODEL, time_step_ms=1000))
    with refused(planner, "SLP_E_NO_WINDOW"):
        planner.pin(1, 100_001)


@pytest.mark.parametrize(("past_ms", "committed"), [(0, 1), (1, 2)])
def test_the_commit_horizon_goes_by_where_a_slew_begins(planner, past_ms, committed):
    planner.replan(at(0, commit_ms=slew_begin_ms(planner, 1) + past_ms))
    flagged = planner.read_plan()["flags"] & TargetFlag.COMMITTED
    assert planner.read_report().committed == np.count_nonzero(flagged) == committed


@pytest.mark.parametrize("algorithm", flight.ALGORITHMS)
def test_no_search_or_edit_changes_what_is_committed(algorithm):
    planner = solved(loaded(genes=4, population=40))
    planner.replan(at(0, commit_ms=150_000))
    first, begin_ms = planner.read_plan()[0], slew_begin_ms(planner, 0)
    start_ms, end_ms = int(first["start_ms"]), int(first["end_ms"])
    add(planner, 4, 9000, 100_000, HOGGING_MS)
    for name, *arguments in [
        ("cancel_target", 1),
        ("pin", 1, start_ms + (1 if start_ms == 100_000 else -1)),
        ("add_blackout", 0, begin_ms + 1),
        ("add_blackout", end_ms - 1, end_ms),
    ]:
        with refused(planner, "SLP_E_COMMITTED"):
            getattr(planner, name)(*arguments)
    planner.add_blackout(0, begin_ms)
    planner.add_blackout(end_ms, end_ms + 1)
    planner.set_value(1, 0)
    assert solved(planner, replace(SEARCH, algorithm=algorithm)).read_plan()[0] == first


def test_what_is_committed_may_be_pinned_where_it_is_and_is_all_kept_from_blackouts(planner):
    planner.replan(at(0, commit_ms=250_000))
    start_ms = starts(planner)[1]
    planner.pin(1, start_ms)
    assert planner.read_target(1) == TargetFlag.PLANNED | TargetFlag.COMMITTED | TargetFlag.PINNED
    with refused(planner, "SLP_E_COMMITTED"):
        planner.add_blackout(start_ms, start_ms + 1)


@pytest.mark.parametrize("pinned", [False, True])
def test_what_passed_while_the_plan_was_withheld_does_not_count_as_done(planner, pinned):
    planner.add_window(1, 500_000, 540_000, TRACK)
    if pinned:
        planner.pin(1, starts(planner)[1])
    planner.replan(at(slew_begin_ms(planner, 0), commit_ms=1, pointing=(0, 0, -1)))
    planner.replan(at(150_000, pointing=(0, 0, 1)))
    assert planner.read_target(1) == (TargetFlag.PIN_LOST if pinned else 0)
    assert list(starts(solved(planner))) == [2, 3, 1]


def test_an_observation_under_way_cannot_outlast_the_horizon(planner):
    start_ms = starts(planner)[1]
    planner.replan(at(start_ms + 1, end_ms=start_ms + DURATION_MS - 1))
    assert planner.read_report().plan_status == "SLP_E_COMMITTED"


@pytest.mark.parametrize(("first", "room"), [(0, 0), (0, 1), (1, 2), (2, 1)])
def test_windows_are_read_in_pages(planner, first, room):
    planner.add_window(1, 500_000, 540_000, TRACK)
    spans, total = ffi.new("slp_window_span[3]"), ffi.new("uint32_t *")
    status = lib.slp_read_windows(
        planner._handle, 1, first, spans if room else ffi.NULL, room, total
    )
    assert (status, total[0]) == (lib.SLP_OK, 2)
    opens_ms = [100_000, 500_000][first : first + room]
    assert [span.open_ms for span in spans] == [*opens_ms, 0, 0, 0][:3]


def test_a_supply_may_be_emptied_with_a_null_pointer(planner):
    planner.set_supply(0, np.array([(0, 9, 1)], flight.SUPPLY_SPAN))
    assert lib.slp_set_supply(planner._handle, 0, ffi.NULL, 0) == lib.SLP_OK
    assert planner.read_report().used.supply_spans == 0


def test_nothing_new_begins_inside_the_commit_horizon():
    planner = solved(loaded(state=replace(STATE, commit_ms=110_000)))
    assert (list(starts(planner)), slew_begin_ms(planner, 0) >= 110_000) == ([1, 2, 3], True)


def test_an_observation_under_way_stays_unless_it_is_abandoned(planner):
    now_ms = starts(planner)[1] + 1
    planner.replan(at(now_ms))
    assert planner.read_target(1) == TargetFlag.PLANNED | TargetFlag.COMMITTED
    planner.replan(at(now_ms, abandon=True, pointing=(0, 0, 1)))
    assert (planner.read_target(1), list(starts(planner))) == (0, [2, 3])


def test_a_commitment_that_cannot_be_flown_withholds_the_plan(planner):
    now_ms = slew_begin_ms(planner, 0)
    planner.replan(at(now_ms, commit_ms=1, pointing=(0, 0, -1)))
    assert planner.read_report().plan_status == "SLP_E_COMMITTED"
    for call in (planner.read_plan, lambda: planner.step(1)):
        with refused(planner, "SLP_E_COMMITTED"):
            call()
    with refused(planner, "SLP_E_POINTING"):
        planner.replan(at(now_ms))
    planner.replan(at(now_ms, abandon=True, pointing=(0, 0, -1)))
    assert list(starts(planner)) == [2, 3]


def test_what_has_ended_is_forgotten_and_counts_toward_the_cap():
    planner = solved(loaded(replace(MODEL, max_observations=3)))
    end_ms = starts(planner)[1] + DURATION_MS
    planner.replan(at(end_ms - 1))
    assert list(starts(planner)) == [1, 2, 3]
    planner.replan(at(end_ms))
    assert (planner.read_report().used.targets, planner.read_report().score) == (2, 500)
    add(planner, 4, 9000, 400_000)
    assert list(starts(solved(planner))) == [3, 4]


def test_nothing_is_planned_once_the_cap_is_used_up():
    planner = solved(loaded(replace(MODEL, max_observations=1)))
    planner.replan(at(350_000))
    add(planner, 4, 9000, 400_000)
    assert starts(solved(planner)) == {}


def test_a_failed_observation_is_tried_again(planner):
    planner.pin(1, 100_000)
    planner.mark_failed(1)
    assert planner.read_target(1) & TargetFlag.FAILED
    planner.replan(at(100_000 + DURATION_MS))
    assert planner.read_target(1) == 0
    assert starts(solved(planner))[1] > 100_000 + DURATION_MS


def test_a_leap_of_the_clock_leaves_an_empty_planner_that_works(planner):
    now_ms = flight.LIMITS["SLP_MAX_CLOCK_MS"]
    planner.replan(at(now_ms, end_ms=now_ms + 200_000))
    assert planner.read_report().used == flight.Capacity()
    add(planner, 1, 1, now_ms + 100_000)
    assert list(starts(solved(planner))) == [1]


@pytest.mark.parametrize("store", [flight.BATTERY, flight.RECORDER])
def test_a_store_that_runs_out_is_named_with_the_time_until_it_is_supplied(store):
    stores, levels = [flight.Store()] * 2, [0, 0]
    stores[store], levels[store] = flight.Store(capacity=900_000, idle_flow=2), 500_000
    planner = loaded(replace(MODEL, stores=tuple(stores)), replace(STATE, levels=tuple(levels)))
    with pytest.raises(flight.ExhaustedError) as caught:
        planner.read_plan()
    assert (caught.value.store, caught.value.time_ms) == (store, 250_000)
    planner.set_supply(store, np.array([(0, STATE.end_ms, 2)], flight.SUPPLY_SPAN))
    assert list(starts(solved(planner))) == [1, 2, 3]


@pytest.mark.parametrize("algorithm", flight.ALGORITHMS[:2])
def test_a_search_gets_across_a_gap_with_the_most_supply_spans(algorithm):
    most = flight.LIMITS["SLP_MAX_SUPPLY_SPANS"]
    model = replace(MODEL, stores=(flight.Store(capacity=10**9, idle_flow=1),) * 2)
    state = replace(STATE, levels=(10**9, 10**9))
    planner = loaded(model, state, supply_spans=most, genes=4, population=40)
    for store in (flight.BATTERY, flight.RECORDER):
        planner.set_supply(store, [(90 * i, 90 * i + 50, 1) for i in range(most)])
    planner.pin(3, 300_000)
    assert list(starts(solved(planner, flight.Search(algorithm=algorithm)))) == [1, 2, 3]
