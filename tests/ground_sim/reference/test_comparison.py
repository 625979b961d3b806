"""The core equals the reference, and the comparison notices when it does not."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given

import flight
import ground_sim.examples
from flight import Genetic, Search
from ground_sim.cli import main
from ground_sim.errors import PlanError
from ground_sim.reference import check_against_core, fixed, maneuver
from ground_sim.reference.genetic import Evolution
from tests.problems import genetic_searches, problems, random_problem, seeded

EXAMPLES = Path(ground_sim.examples.__file__).parent
PROBLEM = random_problem(11, 12, ["costs"])
SEARCH = Search(algorithm="tssaga", genetic=Genetic(population=20, mutation_ppm=500_000))


def solve_and_check(problem, search):
    check_against_core(problem, search, flight.solve(problem, search))


@seeded(130)
@given(problems(max_targets=16), genetic_searches())
def test_the_core_equals_the_reference(problem, search):
    solve_and_check(problem, search)


@pytest.mark.slow
@seeded(200)
@given(problems(max_targets=70), genetic_searches())
def test_the_core_equals_the_reference_on_larger_problems(problem, search):
    solve_and_check(problem, search)


@seeded(60)
@given(problems(max_targets=25))
def test_a_plan_of_auto_is_scored_exactly(problem):
    solve_and_check(problem, Search(budget=20_000))


def test_the_tables_follow_their_formulas():
    source = (Path(__file__).parents[3] / "csrc/math/tables.c").read_text()
    for name in ("INVERSE_ROOT_Q14", "FOURTH_ROOT_Q20", "OCTAVE_ROOT_Q31", "ARC_FACTOR_Q20"):
        body = re.search(rf"slp_{name.lower()}\[\d+\] = {{(.*?)}}", source, re.DOTALL)[1]
        assert [int(number) for number in re.findall(r"\d+", body)] == getattr(fixed, name)


def test_an_interrupted_search_is_compared_as_far_as_it_got():
    def interrupt(report):
        raise KeyboardInterrupt

    solution = flight.solve(PROBLEM, SEARCH, progress=interrupt)
    assert solution.interrupted
    check_against_core(PROBLEM, SEARCH, solution)


def wrong_gene(evolution):
    evolution.population[7].chromosome[2] = 999


def wrong_score(evolution):
    evolution.population[5] = evolution.population[5]._replace(score=-1)


def wrong_tabu(evolution):
    evolution.tabu[4][1] += 1


def wrong_temperature(evolution):
    evolution.temperature += 10


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        (wrong_gene, r"generation 3, individual 7, gene 2: the core has \d+, the reference 999"),
        (wrong_score, "generation 3, individual 5, score"),
        (wrong_tabu, "generation 3, tabu row 4, column 1"),
        (wrong_temperature, "generation 3, temperature"),
    ],
)
def test_a_broken_reference_is_reported_at_its_first_difference(monkeypatch, fault, named):
    mutate = Evolution.mutate

    def broken(evolution):
        mutate(evolution)
        if evolution.generations >= 2:
            fault(evolution)

    monkeypatch.setattr(Evolution, "mutate", broken)
    with pytest.raises(PlanError, match=named):
        solve_and_check(PROBLEM, SEARCH)


@pytest.mark.parametrize("search", [Search(budget=20_000), replace(SEARCH, budget=3000)])
@pytest.mark.parametrize("member", ["id", "start_ms", "end_ms", "slew_ms", "torque_ms"])
def test_a_changed_observation_is_named(search, member):
    solution = flight.solve(PROBLEM, search)
    solution.observations[member][1] += 1
    with pytest.raises(PlanError, match="at observation 1"):
        check_against_core(PROBLEM, search, solution)


@pytest.mark.parametrize(
    ("member", "named"),
    [("score", "plan's score"), ("evaluations", "evaluations"), ("generations", "generations")],
)
def test_a_changed_report_is_named(member, named):
    solution = flight.solve(PROBLEM, SEARCH)
    report = replace(solution.report, **{member: getattr(solution.report, member) + 1})
    with pytest.raises(PlanError, match=named):
        check_against_core(PROBLEM, SEARCH, replace(solution, report=report))


def plan_and_check(example, output, *options):
    scenario = str(EXAMPLES / f"{example}.toml")
    return main(["plan", scenario, "-o", str(output), "--check-reference", *options])


def test_the_command_writes_no_plan_when_they_differ(monkeypatch, tmp_path, capsys):
    options = "--algorithm", "tssaga", "--budget", "20000"
    assert plan_and_check("paper50", tmp_path / "good.json", *options) == 0
    assert "matches the reference" in capsys.readouterr().out
    monkeypatch.setattr(maneuver, "CHORD_MARGIN_Q27", 30_000)
    assert plan_and_check("paper50", tmp_path / "bad.json", *options) == 1
    assert "differs from the reference" in capsys.readouterr().err
    assert not (tmp_path / "bad.json").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "algorithm"),
    [*(("paper50", each) for each in flight.ALGORITHMS), ("paper100", "tssaga")],
)
def test_whole_runs_of_the_papers_setting(tmp_path, example, algorithm):
    assert plan_and_check(example, tmp_path / "plan.json", "--algorithm", algorithm) == 0
