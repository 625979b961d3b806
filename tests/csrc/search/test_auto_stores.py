"""The default solver with little work, where the recorder must end nearly empty."""

from statistics import fmean

import pytest

from ground_sim.bench.cases import Case
from ground_sim.bench.trials import AUTO, Trial, run_trial
from tests.test_manual import ROOT


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "budget", "long_run"), [("starter", 50_000, 547), ("demo", 400_000, 1322)]
)
def test_the_first_sweep_gives_a_fair_plan_that_keeps_the_final_level(name, budget, long_run):
    case = Case.load(ROOT / f"ground_sim/examples/{name}.toml")
    scores = [run_trial(Trial(case, AUTO, seed, budget)).score for seed in range(1, 6)]
    assert min(scores) > 0
    assert fmean(scores) > 0.4 * long_run
