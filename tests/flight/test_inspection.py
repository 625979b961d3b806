from dataclasses import replace

import pytest

import flight
from tests.problems import random_problem, started_planner

PROBLEM = random_problem(2, 6)
SEARCH = flight.Search(algorithm="tsga")


def test_a_generation_can_be_read_only_at_its_end():
    planner = started_planner(PROBLEM, SEARCH)
    assert planner.read_generation() is None
    planner.step_generation(10)
    assert planner.read_generation() is None
    planner.step_generation()
    generation = planner.read_generation()
    assert generation.chromosomes.shape == (60, 6)
    assert generation.tabu.tolist() == [[0] * 6] * 6
    assert generation.scores.max() == planner.read_report().score
    planner.step(1)
    assert planner.read_generation() is None


def test_pausing_does_not_change_the_result():
    planner, pauses = started_planner(PROBLEM, SEARCH), 0
    while not planner.step_generation():
        pauses += 1
    report = planner.read_report()
    assert report == flight.solve(PROBLEM, SEARCH).report
    assert report.generations == pauses
    assert (report.used.genes, report.used.population) == (6, 60)


def test_auto_has_no_generation_to_read():
    planner = started_planner(PROBLEM, flight.Search(budget=2000))
    assert planner.step_generation()
    assert planner.read_generation() is None


@pytest.mark.parametrize("room", [{"genes": 5}, {"population": 59}])
def test_arrays_that_are_too_small_are_refused(room):
    planner = started_planner(PROBLEM, SEARCH)
    planner.step_generation()
    planner.capacity = replace(planner.capacity, **room)
    with pytest.raises(flight.CoreError, match="SLP_E_BUFFER"):
        planner.read_generation()
