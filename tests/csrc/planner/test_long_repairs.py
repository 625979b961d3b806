"""Repairs in a plan that is long enough for the walk to go on from a checkpoint."""

from dataclasses import replace

import numpy as np
import pytest

import flight
from ground_sim.reference.mission import Mission
from tests.csrc.planner.rigs import MODEL, STATE, TRACK
from tests.ground_sim.reference.agreement import assert_same

COUNT, APART_MS, DURATION_MS = 70, 50_000, 1000


@pytest.mark.parametrize("dropped", [1, 3, 15, 31])
def test_a_late_pin_that_needs_the_charge_of_earlier_observations(dropped):
    """The battery holds just the other observations, and every ninth of those stays pinned."""
    battery = flight.Store(capacity=COUNT * DURATION_MS, imaging_flow=1)
    model = replace(MODEL, stores=(battery, flight.Store()))
    state = replace(STATE, end_ms=10**7, levels=(battery.capacity, 0))
    nothing = np.empty(0, flight.TARGET), np.empty(0, flight.WINDOW), TRACK[:0]
    problem = flight.Problem(
        model=model,
        state=state,
        **dict(zip(("targets", "windows", "pieces"), nothing, strict=True)),
    )
    room = flight.Capacity(targets=COUNT + 1, windows=COUNT + 1, track_pieces=COUNT + 1)
    planner, mission = flight.Planner(room, model, state), Mission(problem)
    for each in (planner, mission):
        for target in range(COUNT + 1):
            open_ms = APART_MS * (target + 1)
            each.add_target(target, 100, DURATION_MS if target < COUNT else dropped * DURATION_MS)
            each.add_window(target, open_ms, open_ms + 40_000, TRACK)
            each.pin(target, open_ms)
            if target % 9 and target < COUNT:
                each.unpin(target)
    assert_same(planner, mission)
    assert planner.read_plan()["id"][-1] == COUNT
    assert len(planner.read_plan()) == COUNT + 1 - dropped
