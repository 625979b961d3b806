"""The default solver where its beam's fixed tables run full."""

from dataclasses import replace

import numpy as np
import pytest

import flight
from ground_sim.reference import check_against_core
from tests.problems import fly_by, plain_problem

NIMBLE = flight.Model(max_rate_nrad_s=10**9, max_accel_nrad_s2=4 * 10**9)
SEARCH = flight.Search(budget=1_000_000)


def straight_below(spans_ms, values, duration_ms):
    windows = [(start, end, fly_by(end - start, 0, 0, 0)) for start, end in spans_ms]
    return plain_problem(NIMBLE, (0, 0, 1), windows, values, duration_ms)


def best_score(problem):
    solution = flight.solve(problem, SEARCH)
    check_against_core(problem, SEARCH, solution)
    return solution.report.score


def test_of_more_open_windows_than_the_beam_holds_the_best_are_taken():
    values = np.random.default_rng(1).permutation(np.arange(1, 201)).tolist()
    ten_fit = straight_below([(1000, 11_500)] * 200, values, 1000)
    assert best_score(ten_fit) == sum(range(191, 201))


@pytest.mark.parametrize(("window_ms", "every_ms"), [(1100, 1500), (6000, 430)])
def test_a_cap_holds_against_more_or_longer_routes_than_the_beam_can_take(window_ms, every_ms):
    """The beam knows no cap, so after the first three it sees room for hundreds."""
    spans_ms = [
        (start, start + window_ms) for start in range(1000, 1000 + 400 * every_ms, every_ms)
    ]
    values = [1000, 999, 998, *np.random.default_rng(1).integers(5, 15, 397).tolist()]
    problem = straight_below(spans_ms, values, 1000)
    assert best_score(replace(problem, model=replace(NIMBLE, max_observations=3))) == 2997
