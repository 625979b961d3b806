"""Telling whether the plan or the windows changed between two reads."""

from dataclasses import replace

import pytest

import flight
from tests.csrc.geometry.finding import loaded_planner, small_scenario, windows_of
from tests.csrc.planner.rigs import at, loaded, solved
from tests.problems import random_problem, started_planner


@pytest.mark.parametrize("algorithm", ["auto", "ga"])
def test_the_plan_never_changes_under_one_revision(algorithm):
    search = flight.Search(algorithm=algorithm, budget=30_000)
    planner, plans, steps = started_planner(random_problem(2, 40, []), search), {}, 0
    while not planner.step(100):
        plan, steps = planner.read_plan().tolist(), steps + 1
        assert plans.setdefault(planner.read_revisions().plan, plan) == plan
    assert 1 < len(plans) < steps / 2


def test_the_windows_never_change_under_one_revision():
    planner, seen = loaded_planner(small_scenario(max_off_nadir_deg=None), windows=2), {}
    planner.set_value(2, 10**6)
    while not planner.step(20):
        windows = [windows_of(planner, target) for target in range(3)]
        assert seen.setdefault(planner.read_revisions().windows, windows) == windows
    assert len(seen) > 3


def test_edits_are_counted_and_one_that_changes_nothing_keeps_the_plan():
    planner = solved(loaded())
    before = planner.read_revisions()
    planner.replan(at(0))
    with pytest.raises(flight.CoreError):
        planner.unpin(9)
    assert planner.read_revisions() == replace(before, edits=before.edits + 1)
    planner.cancel_target(2)
    after = flight.Planner.restore(planner.save()).read_revisions()
    assert after == flight.Revisions(
        plan=before.plan + 1, windows=before.windows + 1, edits=before.edits + 2
    )
