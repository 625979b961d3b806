"""Score for a fixed budget, and LEON3 instructions. Both are counts, the same on every machine."""

from statistics import fmean

import pytest

from ground_sim.bench.onboard import GOOD_SHARE, first_plan_work, fly
from ground_sim.bench.trials import AUTO, Trial, run_trial
from ground_sim.sil import Processor

SLOW = pytest.mark.slow


# Each floor is a little under the measured mean, by about what other seeds would change it.
@pytest.mark.parametrize(
    ("name", "budget", "floor"),
    [
        ("paper50", 300_000, 0.9),
        ("paper100", 300_000, 0.9),
        ("dense100", 300_000, 0.9),
        ("dense300", 300_000, 0.9),
        pytest.param("paper50", 3_000_000, 0.9, marks=SLOW),
        pytest.param("paper100", 3_000_000, 0.9, marks=SLOW),
        pytest.param("dense100", 3_000_000, 0.9, marks=SLOW),
        pytest.param("dense300", 10_000_000, 0.9, marks=SLOW),
    ],
)
def test_auto_keeps_its_score_for_a_budget(built_in, name, budget, floor):
    case = built_in(name)
    runs = [run_trial(Trial(case, AUTO, seed, budget)) for seed in range(1, 6)]
    assert fmean(run.score for run in runs) / case.best >= floor
    assert max(run.work for run in runs) < 1.02 * budget


@pytest.fixture
def leon3(require_tools):
    require_tools("leon3")
    with Processor.boot("leon3") as processor:
        yield processor


@SLOW
def test_leon3_has_a_first_full_plan_within_20_million_instructions(built_in, leon3):
    case = built_in("dense100")
    flown = fly(case, leon3, 0, first_plan_work(case))
    assert flown.instructions <= 20_000_000
    assert flown.score >= 0.7 * case.best


@SLOW
def test_leon3_has_99_percent_of_the_best_within_1000_million_instructions(built_in, leon3):
    case, budget = built_in("dense100"), 1_500_000
    flown = fly(case, leon3, budget, budget)
    assert flown.instructions <= 1_000_000_000
    assert flown.score >= GOOD_SHARE * case.best
