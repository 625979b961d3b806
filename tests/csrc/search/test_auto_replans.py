"""The default solver keeps its progress across replans, edits and restores."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import flight
from tests.csrc.orders.rigs import book, problem_of
from tests.csrc.planner.rigs import forged
from tests.problems import fly_by, random_problem, started_planner

BUDGET = 300_000
ROOM = {"targets": 81, "windows": 400, "track_pieces": 800}
SEARCH = flight.Search(budget=BUDGET)


def interrupted(problem, work, interrupt):
    """The planner after the budget's work, with `interrupt(planner, count)` after each step."""
    planner, spent, count = started_planner(problem, SEARCH, **ROOM), 0, 0
    while spent < BUDGET:
        planner.step(work)
        spent += max(planner.read_report().work, 1)
        count += 1
        interrupt(planner, count)
    planner.check()
    return planner


def score_of(planner):
    return planner.read_report().score


@pytest.fixture(scope="module")
def problem():
    """Nothing can start in the first seconds, so a clock that ticks loses nothing."""
    problem = random_problem(0, 80, ["costs", "battery"])
    blackout = [(problem.state.now_ms, problem.state.now_ms + 20_000)]
    return replace(problem, blackouts=np.array(blackout, flight.BLACKOUT))


@pytest.fixture(scope="module")
def undisturbed(problem):
    report = flight.solve(problem, SEARCH).report
    assert report.observations > 25
    return report.score


def test_replans_that_change_nothing_change_nothing(problem):
    """The first replan forgets the windows that are past, so both planners get that one."""
    steady, replanned = (started_planner(problem, SEARCH) for _ in range(2))
    for planner in (steady, replanned):
        planner.replan(problem.state)
    steady.step(BUDGET)
    spent = 0
    while spent < BUDGET:
        replanned.step(min(3000, BUDGET - spent))
        spent += replanned.read_report().work
        replanned.replan(problem.state)
    assert replanned.read_plan().tolist() == steady.read_plan().tolist()


@pytest.mark.parametrize(("work", "share"), [(3000, 0.98), (100, 0.97)])
def test_a_ticking_clock_loses_little(problem, undisturbed, work, share):
    def tick(planner, count):
        planner.replan(replace(problem.state, now_ms=problem.state.now_ms + count))

    assert score_of(interrupted(problem, work, tick)) >= share * undisturbed


def test_a_stream_of_edits_loses_little(problem, undisturbed):
    def come_and_go(planner, count):
        """A worthless target, ahead of all others in the table."""
        if count % 2:
            planner.add_target(0, 0, 1000)
            planner.add_window(0, open_ms, open_ms + 9000, fly_by(9000, 0, 0, 0))
        else:
            planner.cancel_target(0)

    open_ms = problem.state.now_ms + 100_000
    assert score_of(interrupted(problem, 3000, come_and_go)) >= 0.98 * undisturbed


def test_an_urgent_target_is_planned_soon_in_the_midst_of_a_long_search(problem):
    planner = started_planner(problem, flight.Search(budget=10**8), **ROOM)
    planner.step(100_000)
    open_ms = problem.state.now_ms + 400_000
    planner.add_target(1, 10**9, 100)
    planner.add_window(1, open_ms, open_ms + 90_000, fly_by(90_000, 0, 0, 0.005))
    planner.step(10_000)
    assert 1 in planner.read_plan()["id"]


def test_a_pin_in_the_midst_of_a_search_is_planned_round(problem):
    planner = started_planner(problem, SEARCH)
    planner.step(60_000)
    first = planner.read_plan()
    for start_ms, _, target, *_ in first.tolist()[::5]:
        planner.pin(target, start_ms)
    before = score_of(planner)
    planner.step(BUDGET + 1000)
    assert score_of(planner) > before
    assert set(first[::5][["id", "start_ms"]].tolist()) <= set(
        planner.read_plan()[["id", "start_ms"]].tolist()
    )


def test_a_search_that_has_ended_refills_what_a_replan_took(problem):
    planner = started_planner(problem, SEARCH)
    planner.step(2 * BUDGET)
    late = replace(problem.state, commit_ms=300_000, abandon=True)
    planner.replan(late)
    repaired = score_of(planner)
    planner.step(2 * BUDGET)
    afresh = flight.solve(replace(problem, state=late), SEARCH).report.score
    assert repaired < score_of(planner) >= 0.99 * afresh


@pytest.mark.parametrize("kind", ["stores", "orders"])
def test_a_restore_between_changes_goes_on_to_the_same_plan(kind):
    if kind == "orders":
        problem = problem_of(book(2, 20))
    else:
        problem = random_problem(1, 50, ["recorder", "cap", "costs"])

    def change(planner, count):
        if count % 3 == 0:
            now_ms = problem.state.now_ms + 9000 * count
            planner.replan(replace(problem.state, now_ms=now_ms, abandon=True))
        if count % 7 == 0 and len(plan := planner.read_plan()) > 3:
            planner.cancel_target(int(plan["id"][-1]))

    steady, restored = (started_planner(problem, SEARCH) for _ in range(2))
    for count in range(40):
        for planner in (steady, restored):
            planner.step(1700)
            change(planner, count)
        restored = flight.Planner.restore(restored.save())
        assert restored.read_plan().tolist() == steady.read_plan().tolist()
    assert restored.save() == steady.save()


def test_a_set_that_a_blackout_breaks_in_the_tour_is_left_out_whole():
    """The search has passed the set by then, and takes a plan before it comes back."""
    problem = problem_of(book(2, 20, kinds=["stereo"]))
    for work in range(5000, 14_000, 1000):
        planner = started_planner(problem, SEARCH, blackouts=1)
        planner.step(work)
        while not any(planner.read_plan()["flags"] & flight.TargetFlag.SECOND_VIEW):
            assert not planner.step(100)
        planner.add_blackout(0, 1)  # takes the prompt answer that a second edit must wait for
        planner.step(work)
        plan = planner.read_plan()
        view = plan[plan["flags"] & flight.TargetFlag.SECOND_VIEW != 0][0]
        planner.remove_blackout(0, 1)
        planner.add_blackout(int(view["start_ms"]), int(view["end_ms"]))
        planner.step(3 * work)
        planner.check()
        assert score_of(planner) > 0


@pytest.mark.parametrize(("algorithm", "edited"), [("auto", False), ("auto", True), ("ga", False)])
def test_a_forged_search_is_refused_or_harmless(algorithm, edited):
    problem = random_problem(0, 8, ["battery", "cap", "costs"])
    genetic = flight.Genetic(genes=2, population=3, patience=1000)
    search = flight.Search(algorithm=algorithm, budget=6000, genetic=genetic)
    planner = started_planner(problem, search)
    unstarted = len(planner.save())
    planner.step(3000)
    if edited:
        planner.cancel_target(int(planner.read_plan()["id"][0]))
    saved, refused = planner.save(), 0
    for offset in range(unstarted - 200, len(saved) - 7, 2):
        for number in (0, 3, 0x7FFFFFFF, 0xFFFF0001):
            try:
                restored = flight.Planner.restore(forged(saved, offset, number))
            except flight.CoreError as error:
                assert error.status == "SLP_E_SAVE_DAMAGED"  # noqa: PT017
                refused += 1
            else:
                with suppress(flight.CoreError):  # it may say that no search was started
                    restored.step(3000)
                restored.check()
    assert refused > 100


@pytest.mark.parametrize(
    ("drawn", "course"),
    [
        ((1, 60, []), (28490, 169443, 7736)),
        ((3, 60, ["costs", "blackouts"]), (3243503788, 193010, 4101)),
        ((4, 60, ["costs", "battery"]), (12326991019, 194753, 3325)),
        ((1, 50, ["recorder", "cap", "costs"]), (3722580377, 129892, 3694)),
        ((5, 12, ["costs", "grid"]), (3270, 686, 5740)),
    ],
)
def test_the_course_of_a_search_is_that_of_its_revision(drawn, course):
    """A restore replays part of the search, so a save holds only while the search runs the same.

    After a change that is meant, raise SEARCH_REVISION and renew these counts.
    """
    report = flight.solve(random_problem(*drawn), flight.Search(budget=200_000)).report
    assert (report.score, report.best_work, report.evaluations) == course
