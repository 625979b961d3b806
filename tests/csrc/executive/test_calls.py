"""What the executive's calls refuse."""

from dataclasses import replace

import pytest
from flight._core import ffi, lib

import flight
from flight import ExecutiveFlag, OutcomeKind
from tests.csrc.executive.rig import CAPACITY, MODEL, Flight, busy
from tests.csrc.executive.sky import T0


def refused(status):
    return pytest.raises(flight.CoreError, match=f"SLP_E_{status}")


@pytest.mark.parametrize(
    ("settings", "status"),
    [
        ({"commit_ms": 1}, "TIME"),
        ({"commit_ms": 3_600_001}, "TIME"),
        ({"lead_ms": -1}, "TIME"),
        ({"lead_ms": 30_001}, "TIME"),
        ({"pointing_tolerance_udeg": -2}, "POINTING"),
        ({"rate_tolerance_nrad_s": 500_000_001}, "POINTING"),
        ({"battery_tolerance": -1}, "STORE"),
    ],
)
def test_settings_out_of_range(settings, status):
    with refused(status):
        Flight(**settings)


@pytest.mark.parametrize("name", ["mailbox", "workspace", "slots", "journal"])
def test_a_block_that_is_lacking(name):
    block = ffi.new("uint64_t[]", lib.SLP_JOURNAL_BYTES // 8)
    slot = ffi.cast("uint8_t *", block)
    members = {"mailbox": ffi.cast("slp_mailbox *", block), "slots": [slot, slot]}
    members |= {"workspace": block, "journal": block, "slot_bytes": 100}
    del members[name]
    setup, handle = ffi.new("slp_executive_setup *", members), ffi.new("slp_executive **")
    assert lib.slp_executive_init(block, lib.SLP_EXECUTIVE_BYTES, setup, handle) == lib.SLP_E_NULL
    short = lib.SLP_EXECUTIVE_BYTES - 1
    assert lib.slp_executive_init(block, short, setup, handle) == lib.SLP_E_MEMORY


def test_a_journal_that_is_not_aligned():
    retained = flight.Retained(CAPACITY)
    retained.journal = retained.journal[4:]
    with refused("MEMORY"):
        flight.Executive(flight.Mailbox(), retained)


def test_null_pointers():
    null = ffi.NULL
    statuses = {
        lib.slp_executive_init(null, 0, null, null),
        lib.slp_executive_take(null, null),
        lib.slp_executive_tick(null, null, null),
        lib.slp_executive_save(null, 1),
        lib.slp_executive_segment(null, null),
        lib.slp_read_segment(null, 0, null),
        lib.slp_read_mailbox(null, 0, null),
        lib.slp_publish_segment(null, null),
    }
    assert statuses == {lib.SLP_E_NULL}
    assert lib.slp_executive_planner(null) == null


@pytest.mark.parametrize(
    ("model", "outcomes", "status"),
    [
        (replace(MODEL, maneuver=flight.REST_TO_REST), 512, "AGILITY"),
        (replace(MODEL, verdict_ms=0), 0, "NO_LOG"),
    ],
)
def test_a_planner_that_cannot_be_flown(model, outcomes, status):
    rig = Flight(model, capacity=replace(CAPACITY, outcomes=outcomes))
    with refused(status):
        rig.executive.take(rig.loading)


def test_a_planner_too_large_to_be_restored():
    executive = flight.Executive(flight.Mailbox(), flight.Retained(CAPACITY))
    with refused("MEMORY"):
        executive.take(Flight(capacity=replace(CAPACITY, targets=CAPACITY.targets + 1)).loading)


def test_an_executive_without_a_planner():
    executive = Flight().executive
    with refused("NO_PLANNER"):
        executive.tick(flight.Tick(now_ms=T0, work=10_000))
    with refused("NO_PLANNER"):
        executive.save()
    with refused("NO_SEGMENT"):
        executive.segment()


def test_a_planner_without_a_search_or_a_table_gets_the_one_and_waits_for_the_other():
    rig = Flight()
    state = flight.State(now_ms=T0, end_ms=T0 + 400_000, pointing=(-1, 0, 0))
    rig.executive.take(flight.Planner(CAPACITY, MODEL, state))
    rig.loading = None
    assert rig.settle().segment == 0
    rig.set_table()
    target = rig.order(T0 + 150_000)
    rig.fly(250_000).land()
    assert rig.outcomes(OutcomeKind.FLOWN) == [target]


def test_a_flown_planner_leaves_replans_and_guidance_to_the_executive():
    planner = busy(count=1).planner
    with refused("FLOWN"):
        planner.replan(flight.State(now_ms=T0, end_ms=T0, pointing=(0, 0, 0)))
    with refused("FLOWN"):
        planner.read_guidance(T0)


@pytest.mark.parametrize("now_ms", [T0 + 999, 2**62])
def test_a_time_that_has_gone_back_or_is_out_of_range(now_ms):
    rig = busy(count=1).fly(1000)
    rig.reset()
    with refused("TIME"):
        rig.executive.tick(flight.Tick(now_ms=now_ms))
    rig.fly(200_000).land()
    assert rig.outcomes(OutcomeKind.FLOWN) == [1]


@pytest.mark.parametrize(
    "motion", [{"attitude_q30": (0, 0, 0, 0)}, {"rate_nrad_s": (2**31 - 1, 0, 0)}]
)
def test_a_motion_out_of_range_counts_as_safe_mode(motion):
    rig = busy(count=1).fly_until("observing", 1000)
    with refused("POINTING"):
        rig.executive.tick(flight.Tick(now_ms=rig.now_ms, **motion))
    assert rig.command.guidance.phase == "turn_home"
    assert rig.fly(10).outcomes(OutcomeKind.MISSED) == [1]


def test_a_flipped_bit_in_the_executive_asks_for_a_new_one():
    rig = busy(count=2)
    rig.executive.memory[40] ^= 1
    with refused("CORRUPT"):
        rig.tick()
    assert rig.planner is None
    rig.reset()
    rig.fly(200_000).land()
    assert len(rig.outcomes(OutcomeKind.FLOWN)) == 2


def test_an_edit_that_has_been_saved_survives_a_reset():
    rig = busy(count=1)
    target = rig.order(T0 + 200_000)
    assert rig.tick(work=0).flags & ExecutiveFlag.UNSAVED
    slices = next(count for count in range(1000) if rig.executive.save(20))
    assert slices > 1
    assert rig.executive.save(0)
    rig.reset()
    rig.fly(300_000).land()
    assert target in rig.outcomes(OutcomeKind.FLOWN)
