"""Score for a fixed budget, and LEON3 instructions. Both are counts, the same on every machine."""

from statistics import fmean

import pytest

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


@pytest.fixture
def leon3(require_tools):
    require_tools("leon3")
    with Processor.boot("leon3") as processor:
        yield processor


# These ceilings are about a tenth over what was measured.
@SLOW
@pytest.mark.parametrize(
    ("budget", "work_for", "share", "most_instructions"),
    [
        (0, first_plan_work, FAIR_SHARE, 3_500_000),
        (0, fair_plan_work, FAIR_SHARE, 3_500_000),
        (500_000, lambda case: 500_000, GOOD_SHARE, 200_000_000),
    ],
    ids=["first", "fair", "good"],
)
def test_leon3_keeps_its_instruction_counts(
    built_in, leon3, budget, work_for, share, most_instructions
):
    case = built_in("dense100")
    flown = fly(case, leon3, budget, work_for(case))
    assert 0 < flown.instructions <= most_instructions
    assert flown.score >= share * case.best
