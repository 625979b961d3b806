"""Saves with orders: in slices, and forged."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import flight
from flight import TargetFlag
from tests.csrc.orders.rigs import book, finished, overhead, sighted, verdict_of
from tests.csrc.planner.rigs import forged
from tests.csrc.planner.test_slices import checking, restoring, saving
from tests.ground_sim.builders import as_strips, with_clouds, with_columns


def half_flown():
    """A strip with one of its three views flown, a plain point, and a strip still to be found."""
    scenario = as_strips(overhead([900, 905, 910], views=[3, 1, 1], duration_s=5), 0.2, 0.1)
    ends = {
        key: getattr(scenario.targets, key) * [1, np.nan, 1]
        for key in ("end_lat_deg", "end_lon_deg")
    }
    scenario = with_clouds(with_columns(scenario, **ends, max_cloud=0.6), {0: 0.2, 1800: 0.4})
    planner = sighted(replace(scenario, duration_s=1100), windows=6, track_pieces=18, outcomes=2)
    finished(planner, flight.Search(budget=1)).pin_views(0, [845_000, 890_000, 935_000], True)
    planner.replan(flight.State(now_ms=851_000, end_ms=1_100_000, pointing=(0, 0, 0)))
    assert planner.read_target(0) & TargetFlag.HELD
    return planner


@pytest.mark.parametrize("number", [2, 0x1040, 2**31])
def test_a_forged_word_is_refused_or_gives_a_sound_planner(number):
    saved, outcomes = half_flown().save(), Counter()
    for offset in range(56, min(len(saved) - 8, 2600), 2):
        try:
            planner = flight.Planner.restore(forged(saved, offset, number))
        except flight.CoreError as error:
            outcomes[error.status] += 1
            continue
        for call, *arguments in (("unpin", 0), ("step", 300), ("mark_failed", 0), ("read_plan",)):
            try:
                getattr(planner, call)(*arguments)
            except flight.CoreError as error:
                outcomes[f"then {error.status}"] += 1
        planner.check()
        outcomes["sound"] += 1
    assert outcomes["sound"]
    assert outcomes["SLP_E_SAVE_DAMAGED"]
    assert "then SLP_E_CORRUPT" not in outcomes


@pytest.mark.parametrize("work", [0, 7])
def test_slices_give_what_the_whole_calls_do(work):
    scenario = book(1, 12)
    planner = finished(sighted(scenario, windows=40, track_pieces=160))
    saved, (sliced, buffer) = planner.save(), saving(planner, work)
    sliced.finish()
    assert bytes(buffer) == saved
    checking(planner, work).finish()
    planner.memory[:] = 0xEE
    restoring(planner, saved, work).finish()
    assert planner.save() == saved
    assert verdict_of(scenario, planner).violations == ()
