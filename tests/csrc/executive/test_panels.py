"""Panels and the Sun home under the executive."""

from dataclasses import replace

import numpy as np
import pytest

import flight
from ground_sim.attitude.rotations import rotate
from tests.csrc.executive.history import HOME
from tests.csrc.executive.rig import BATTERY, MODEL, PANELS, Flight, busy
from tests.csrc.executive.sky import HOUR_MS, T0, Sky, angle_deg, unit

STORES = replace(BATTERY, capacity=10 * BATTERY.capacity), flight.Store()
LEVEL = replace(MODEL, stores=STORES)
SUNWARD = replace(LEVEL, home_sun=(0, 1, -9))
HALF = STORES[0].capacity // 2


def reckoned(rig):
    """The level that the executive has given its planner, by a final level that is out of reach."""
    rig.set_model(replace(rig.model, final_levels=(10**15, 0)))
    rig.settle(end_ms=rig.now_ms)
    return 10**15 - rig.planner.read_report().final_shortfalls[0]


def supplied(reads, sky):
    """In µJ, by the trapezoid rule."""
    cosines = (
        (rotate(reads.attitude, unit(np.array(each.normal))) * sky.sun(reads.time_ms)).sum(-1)
        for each in PANELS
    )
    flow = sum(each.peak_flow * c.clip(0) for each, c in zip(PANELS, cosines, strict=True))
    flow *= sky.is_lit(reads.time_ms)
    return ((flow[1:] + flow[:-1]) / 2) @ np.diff(reads.time_ms)


@pytest.mark.parametrize("model", [SUNWARD, LEVEL])
def test_the_reckoning_counts_a_little_less_than_the_panels_give(model):
    model = replace(model, stores=(replace(STORES[0], imaging_flow=0, slew_flow=0), STORES[1]))
    rig = busy(model, count=6, panels=PANELS, sky=Sky(sun_deg=60))
    rig.settle(battery=HALF)
    reads = rig.fly(400_000).land()
    span_ms = rig.now_ms - T0
    lost = HALF + supplied(reads, rig.sky) - BATTERY.idle_flow * span_ms - reckoned(rig)
    assert (reads.phase != HOME).mean() > 0.3
    assert 0 < lost < 0.005 * 50_000 * span_ms


@pytest.mark.parametrize("phase", ["direct_turn", "turn_home"])
def test_a_replan_in_a_turn_foresees_the_charge_that_one_before_it_did(phase):
    def foreseen():
        rig.planner.set_values([], [])  # an edit, to bring a replan
        rig.settle()
        return STORES[0].capacity - rig.planner.read_report().final_shortfalls[0]

    rig = busy(SUNWARD, count=2, panels=PANELS, commit_ms=600_000)
    rig.settle(battery=HALF, end_ms=T0 + 400_000)
    rig.set_model(replace(SUNWARD, final_levels=(STORES[0].capacity, 0)))
    before = foreseen()
    rig.fly_until(phase)
    assert foreseen() == pytest.approx(before, abs=30_000_000)  # a second of one panel
    rig.fly_to(T0 + 400_000).land()
    assert foreseen() == pytest.approx(before, abs=60_000_000)


def test_turns_yet_to_be_committed_are_counted_as_without_an_executive():
    rig = Flight(SUNWARD, panels=PANELS, commit_ms=8000).order_a_pass(4)
    state = flight.State(now_ms=T0, end_ms=T0 + 400_000, pointing=(0, 0, 0), levels=(HALF, 0))
    rig.planner.replan(state)
    for target, start_ms in rig.plan()[["id", "start_ms"]].tolist():
        rig.planner.pin(target, start_ms)
    alone = flight.Planner.restore(rig.planner.save())
    alone.replan(replace(state, commit_ms=400_000))
    alone.set_model(replace(SUNWARD, final_levels=(10**15, 0)))
    end_level = 10**15 - alone.read_report().final_shortfalls[0]
    rig.set_model(replace(SUNWARD, final_levels=(end_level - 100_000, 0)))
    rig.launch().set_table()  # which empties the cache of charges
    rig.settle()
    report = rig.planner.read_report()
    assert (report.observations, report.committed, report.final_shortfalls) == (4, 0, (0, 0))


def test_in_safe_mode_the_panels_count_for_nothing():
    rig = busy(SUNWARD, count=0, panels=PANELS)
    rig.settle(battery=HALF)
    rig.safe = True
    rig.fly(30_000, every_ms=1000).safe = False
    assert reckoned(rig) == HALF - BATTERY.idle_flow * 30_000


def test_what_is_committed_stays_if_the_panels_will_pay_for_it():
    model = replace(SUNWARD, stores=(replace(BATTERY, imaging_flow=500, slew_flow=500), STORES[1]))
    rig = busy(model, count=3, panels=PANELS).fly_until("observing")
    committed = rig.committed()
    assert rig.settle(battery=20_000_000).dropped == 0
    assert rig.committed() == committed != []


def test_a_segment_keeps_the_panels_on_the_sun_long_past_its_table():
    rig = busy(SUNWARD, count=0, panels=PANELS)
    command = flight.read_segment(rig.executive.segment(), T0 + 48 * HOUR_MS)
    facing = rotate(np.array(command.guidance.attitude_q30) / 2**30, np.array([0, 1, -9.0]))
    assert command.flags & flight.CommandFlag.EXPIRED
    assert angle_deg(facing, rig.sky.sun(T0 + 48 * HOUR_MS)) < 0.05


def test_a_body_that_is_knocked_past_the_sun_goes_round_it_to_home():
    model = replace(SUNWARD, home_sun=(1, 0, 0), sun_keep_out_udeg=40_000_000)
    rig = busy(model, count=0, panels=PANELS).fly(5000)
    rig.measure((0, 160, 0))
    reads = rig.land()
    assert angle_deg(reads.boresight, rig.sky.sun(reads.time_ms)).max() > 179
