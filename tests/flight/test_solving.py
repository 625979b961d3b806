import os
import signal
from dataclasses import replace

import pytest

import flight
from ground_sim.reference import check_against_core
from tests.csrc.planner.rigs import solved
from tests.problems import FEATURES, random_problem, started_planner

PROBLEM = random_problem(4, 30, set(FEATURES) - {"cap", "costs"})
SEARCH = flight.Search(budget=60_000)


@pytest.mark.parametrize("algorithm", flight.ALGORITHMS)
def test_a_solve_equals_one_long_step_and_tells_how_it_went(algorithm):
    search, reports = replace(SEARCH, algorithm=algorithm), []
    solution = flight.solve(PROBLEM, search, progress=reports.append)
    planner = solved(started_planner(PROBLEM, search), search)
    assert solution.observations.tolist() == planner.read_plan().tolist() != []
    assert solution.report == reports[-1] == planner.read_report()
    assert (solution.workspace_bytes, solution.interrupted) == (len(planner.memory), False)
    scores = [moment.score for moment in solution.history]
    assert scores == sorted(scores)
    assert set(scores) == {report.score for report in reports}


def test_no_target_is_an_empty_plan():
    solution = flight.solve(random_problem(1, 0))
    assert (len(solution.observations), solution.report.score, solution.report.done) == (0, 0, True)


def test_ctrl_c_gives_the_best_plan_so_far():
    scores = []

    def press_soon(report):
        scores.append(report.score)
        if len(scores) == 5:
            os.kill(os.getpid(), signal.SIGINT)

    endless = flight.Search(budget=flight.LIMITS["SLP_MAX_BUDGET"])
    # A job in the background of a shell inherits SIGINT ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        solution = flight.solve(PROBLEM, endless, progress=press_soon)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (solution.interrupted, solution.report.done) == (True, False)
    assert solution.report.score == scores[-1] > 0
    check_against_core(PROBLEM, endless, solution)


def test_tracks_that_do_not_add_up_are_refused():
    with pytest.raises(ValueError, match="piece counts"):
        flight.solve(replace(PROBLEM, pieces=PROBLEM.pieces[1:]))
