"""The log, outages and late verdicts."""

from dataclasses import replace

import pytest
from flight._core import ffi, lib

import flight
from flight import OutcomeKind as Kind
from flight import TargetFlag
from tests.csrc.planner.rigs import MODEL, STATE, TRACK, at, loaded, refused, solved, starts

KEEPING = replace(MODEL, verdict_ms=300_000)


def log(planner, first=0):
    return planner.read_outcomes(first)[["time_ms", "id", "kind"]].tolist()


def with_second_chance(model=KEEPING):
    """Target 1 is flown at 100 s, and can be seen again from 500 s."""
    planner = solved(loaded(model, outcomes=8))
    planner.pin(1, 100_000)
    planner.add_window(1, 500_000, 540_000, TRACK)
    return planner


def test_each_kind_is_logged_and_saved():
    planner = solved(loaded(outcomes=8))
    first, second, third = starts(planner).values()
    planner.add_target(4, 1, 1)
    planner.cancel_target(4)
    planner.mark_failed(2)
    planner.replan(at(400_000, outage_ms=150_000, pointing=STATE.pointing))
    assert log(flight.Planner.restore(planner.save())) == [
        (0, 4, Kind.CANCELLED),
        (first, 1, Kind.FLOWN),
        (second, 2, Kind.FAILED),
        (third, 3, Kind.MISSED),
        (400_000, 2, Kind.EXPIRED),
        (400_000, 3, Kind.EXPIRED),
    ]


def test_the_log_keeps_the_latest_and_their_numbers_show_the_gap():
    planner = loaded(outcomes=3)
    for target in range(10, 15):
        planner.add_target(target, 1, 1)
        planner.cancel_target(target)
    assert planner.read_outcomes()[["number", "id"]].tolist() == [(2, 12), (3, 13), (4, 14)]
    assert (len(log(planner, 4)), log(planner, 5), planner.read_report().outcomes) == (1, [], 5)
    page, count = ffi.new("slp_outcome[2]"), ffi.new("uint32_t *")
    assert lib.slp_read_outcomes(planner._handle, 0, page, 1, count) == lib.SLP_OK
    assert (count[0], page[0].id, page[1].id) == (1, 12, 0)


@pytest.mark.parametrize(
    "call",
    [
        lambda planner: planner.read_outcomes(),
        lambda planner: planner.retry(1, 0),
        lambda planner: planner.set_model(KEEPING),
    ],
)
def test_without_a_log_these_are_refused(call):
    planner = solved(loaded())
    with refused(planner, "SLP_E_NO_LOG"):
        call(planner)


def test_after_an_outage_the_targets_are_planned_again_and_use_none_of_the_cap():
    planner = with_second_chance(replace(MODEL, max_observations=3))
    with refused(planner, "SLP_E_POINTING"):
        planner.replan(at(150_000, outage_ms=150_000))
    planner.replan(at(150_000, outage_ms=150_000, pointing=STATE.pointing))
    assert planner.read_target(1) == TargetFlag.PIN_LOST
    assert list(starts(solved(planner))) == [2, 3, 1]


@pytest.mark.parametrize(("outage_ms", "kind"), [(40_000, Kind.FLOWN), (40_001, Kind.MISSED)])
def test_an_observation_is_missed_if_the_outage_touched_it(outage_ms, kind):
    planner = with_second_chance()
    planner.replan(at(150_000, outage_ms=outage_ms, pointing=STATE.pointing))
    assert log(planner) == [(100_000, 1, kind)]


def test_an_observation_that_is_abandoned_under_way_is_missed():
    planner = with_second_chance()
    planner.replan(at(105_000, abandon=True, pointing=STATE.pointing))
    assert log(planner) == [(100_000, 1, Kind.MISSED)]


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(
    ("not_before_ms", "least_ms"), [(-(2**63), 120_000), (515_000, 515_000), (2**63 - 1, None)]
)
def test_a_verdict_brings_the_target_back_no_sooner_than_it_says(late, not_before_ms, least_ms):
    planner = with_second_chance(replace(KEEPING, max_observations=3))
    if late:
        planner.replan(at(120_000))
        assert planner.read_target(1) == TargetFlag.FLOWN
        assert 1 not in starts(solved(planner))
    planner.retry(1, not_before_ms)
    planner.replan(at(120_000))
    assert log(planner) == [(100_000, 1, Kind.FLOWN)] * late + [(100_000, 1, Kind.FAILED)]
    again_ms = starts(solved(flight.Planner.restore(planner.save()))).get(1)
    assert again_ms is None if least_ms is None else again_ms >= least_ms


def test_a_flown_target_is_kept_just_as_long_as_the_model_says():
    planner = with_second_chance()
    planner.replan(at(409_999))
    with refused(planner, "SLP_E_DUPLICATE_TARGET"):
        planner.add_target(1, 1, 1)
    with refused(planner, "SLP_E_NO_WINDOW"):
        planner.pin(1, 510_000)
    planner.replan(at(410_000))
    with refused(planner, "SLP_E_UNKNOWN_TARGET"):
        planner.retry(1, 0)
    planner.cancel_target(2)
    planner.mark_failed(3)
    assert [kind for *_, kind in log(planner)] == [Kind.FLOWN] * 3 + [Kind.FAILED]


def test_a_target_that_was_neither_planned_nor_flown_has_no_verdict():
    planner = loaded(KEEPING, outcomes=1)
    with refused(planner, "SLP_E_NOT_PLANNED"):
        planner.retry(1, 0)
