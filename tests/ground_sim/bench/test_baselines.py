from hypothesis import given

import flight
from ground_sim.bench.baselines import BaselinePlanner
from ground_sim.bench.trials import GREEDY, RUIN, Trial, run_trial
from ground_sim.reference import best_by_exhaustion, check_against_core
from tests.problems import problems, random_problem, seeded


def baseline(problem, seed, rounds):
    planner = BaselinePlanner(flight.capacity_for(problem), problem.model, problem.state)
    flight.load(planner, problem)
    planner.ruin_and_recreate(seed, rounds)
    planner.check()
    return flight.Solution(
        observations=planner.read_plan(), report=planner.read_report(), solve_s=0, workspace_bytes=0
    )


@seeded(60)
@given(problems())
def test_the_reference_accepts_every_plan_and_rounds_never_lose(problem):
    try:
        greedy = baseline(problem, 1, 0)
    except flight.ExhaustedError:
        return
    searched = baseline(problem, 1, 40)
    for solution in (greedy, searched):
        check_against_core(problem, flight.Search(), solution)
    assert searched.report.score >= greedy.report.score


def test_ruin_and_recreate_comes_close_to_exhaustive_search():
    small = [random_problem(seed, targets=6) for seed in range(12)]
    found = sum(baseline(problem, 1, 300).report.score for problem in small)
    assert found >= 0.99 * sum(best_by_exhaustion(problem).score for problem in small) > 0


def test_the_seed_changes_ruin_and_recreate_but_not_greedy(built_in):
    def scores(solver):
        return [
            run_trial(Trial(built_in("dense300"), solver, seed, 20)).score for seed in (1, 1, 2)
        ]

    first, again, other = scores(RUIN)
    assert first == again != other
    assert len(set(scores(GREEDY))) == 1


def test_the_rival_stays_strong_and_quick(built_in):
    """A weaker or slower baseline would flatter `auto`."""
    outcome = run_trial(Trial(built_in("dense100"), RUIN, 1, 1000))
    assert outcome.score >= 0.975 * built_in("dense100").best
    assert outcome.work <= 2_500_000
