"""Giving two solvers the same time. Nothing here depends on how long a run takes."""

import re
from dataclasses import replace

import pytest

from ground_sim.bench import equal_time
from ground_sim.bench.equal_time import compare_at_equal_time, effort_for, lead
from ground_sim.bench.trials import AUTO, RUIN, Trial, run_trial


@pytest.mark.parametrize("first", [1, 1000, 10**8])
def test_an_effort_is_found_that_takes_the_time(first):
    def cpu_s_of(effort):
        return 0.002 + effort * 1e-6

    assert cpu_s_of(effort_for(0.1, cpu_s_of, first)) == pytest.approx(0.1, rel=0.02)


def test_an_effort_is_bounded_where_no_effort_takes_the_time():
    assert effort_for(0.01, lambda effort: 5.0, 100) == 1
    assert effort_for(0.01, lambda effort: 0.0, 100) == 10**9


def test_a_lead_has_the_noise_of_both_sides():
    assert lead([203, 209], [196, 204]) == "+3.00 ± 4.90 %"
    assert lead([99, 99], [100, 100]) == "-1.00 ± 0.00 %"
    assert lead([0, 0], [0, 0]) == "–"


def test_auto_gets_the_time_that_the_baseline_took(built_in, monkeypatch):
    """By this clock the baseline needs 20 ms for its first plan, which is over the 10 asked for."""
    case = built_in("paper50")

    def clocked(trial):
        cpu_s = 0.02 if trial.solver == RUIN else trial.effort * 1e-6
        return replace(run_trial(trial), cpu_s=cpu_s)

    monkeypatch.setattr(equal_time, "run_trial", clocked)
    text = "\n".join(compare_at_equal_time([case], lambda *_: None, 2, [0.01]).lines)
    ours, theirs = (
        [run_trial(Trial(case, solver, seed, effort)).score for seed in (1, 2)]
        for solver, effort in ((AUTO, 20_000), (RUIN, 1))
    )
    assert "1.00 to 1.00 times as long" in text
    assert re.search(rf"paper50 +\| +{re.escape(lead(ours, theirs))}", text)
