"""Score for a fixed budget, and LEON3 instructions. Both are counts, the same on every machine."""

from statistics import fmean

import pytest

from ground_sim.bench.cases import Case
from ground_sim.bench.generate import SETS, write_scenarios
from ground_sim.bench.onboard import FAIR_SHARE, GOOD_SHARE, fair_plan_work, first_plan_work, fly
from ground_sim.bench.trials import AUTO, Trial, run_trial
from ground_sim.sil import Processor

SLOW = pytest.mark.slow


# Each floor lies under the measured mean by about three times what other seeds would change it.
@pytest.mark.parametrize(
    ("name", "budget", "floor"),
    [
        ("paper50", 300_000, 0.998),
        ("paper100", 300_000, 0.99),
        ("dense100", 300_000, 0.98),
        ("dense300", 300_000, 0.96),
        pytest.param("paper50", 3_000_000, 0.999, marks=SLOW),
        pytest.param("paper100", 3_000_000, 0.997, marks=SLOW),
        pytest.param("dense100", 3_000_000, 0.993, marks=SLOW),
        pytest.param("dense300", 10_000_000, 0.993, marks=SLOW),
    ],
)
def test_auto_keeps_its_score_for_a_budget(built_in, name, budget, floor):
    case = built_in(name)
    runs = [run_trial(Trial(case, AUTO, seed, budget)) for seed in range(1, 6)]
    assert fmean(run.score for run in runs) / case.best >= floor
    assert max(run.work for run in runs) < 1.02 * budget


@SLOW
@pytest.mark.parametrize(
    ("kind", "name", "budget", "floor"),
    [("varied", "battery", 3_000_000, 5050), ("tracked", "tracked-battery", 5_000_000, 4800)],
)
def test_auto_keeps_its_score_where_the_battery_binds(tmp_path, kind, name, budget, floor):
    case = Case.load(*write_scenarios(tmp_path, {name: SETS[kind][name]}, 7))
    assert fmean(run_trial(Trial(case, AUTO, seed, budget)).score for seed in range(1, 6)) >= floor


@pytest.fixture
def leon3(require_tools):
    require_tools("leon3")
    with Processor.boot("leon3") as processor:
        yield processor


# The ceiling is about a tenth over what was measured.
@SLOW
@pytest.mark.parametrize("work_for", [first_plan_work, fair_plan_work])
def test_leon3_has_a_fair_plan_early(built_in, leon3, work_for):
    case = built_in("dense100")
    flown = fly(case, leon3, 0, work_for(case))
    assert 0 < flown.instructions <= 3_500_000
    assert flown.score >= FAIR_SHARE * case.best


@SLOW
def test_leon3_averages_a_good_plan_within_250_million_instructions(built_in, leon3):
    """Seeds differ by a quarter of a percent, so the host, whose plans are the same, tries many."""
    case, budget = built_in("dense100"), 600_000
    scores = [run_trial(Trial(case, AUTO, seed, budget)).score for seed in range(1, 51)]
    flown = fly(case, leon3, budget, budget)
    assert 0 < flown.instructions <= 250_000_000
    assert flown.score == scores[0]
    assert fmean(scores) >= GOOD_SHARE * case.best
