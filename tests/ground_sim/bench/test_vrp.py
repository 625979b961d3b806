from dataclasses import replace

import numpy as np
import pytest

from ground_sim.bench.cases import Case
from ground_sim.bench.trials import GREEDY, Trial, run_trial
from ground_sim.problem.build import build_problem
from ground_sim.scenario import Blackout
from ground_sim.windows import find_windows
from tests.ground_sim.builders import with_satellite

pytestmark = pytest.mark.slow


@pytest.fixture
def vrp(require_package):
    require_package("pyvrp")
    from ground_sim.bench import vrp

    return vrp


def case_of(scenario):
    return Case(scenario.name, build_problem(scenario, find_windows(scenario)))


def test_slices_hold_every_start_once(vrp, built_in):
    problem = built_in("paper50").scaled.problem
    slices = vrp.Slices.of(problem, 25)
    durations_ms = dict(problem.targets[["id", "duration_ms"]].tolist())
    starts = sum(
        close - opening - durations_ms[target] + 1
        for target, opening, close, _ in problem.windows.tolist()
    )
    widths_ms = slices.last_ms - slices.first_ms + 1
    assert widths_ms.sum() == starts
    assert 20_000 < np.median(widths_ms) <= widths_ms.max() <= 25_000


@pytest.mark.parametrize(("name", "step_s"), [("paper50", None), ("dense100", 5.0)])
def test_the_verifier_passes_plans_under_a_cap_and_on_a_grid(vrp, built_in, name, step_s):
    case = case_of(with_satellite(built_in(name).scaled.scenario, time_step_s=step_s))
    start, end = vrp.solve_with_pyvrp(case, 40, 1, [0, 0.3])
    assert end.score >= start.score > 0.5 * run_trial(Trial(case, GREEDY)).score


def test_what_pyvrp_cannot_take_is_named(vrp, built_in):
    case = built_in("paper50")
    blacked_out = replace(case.scaled.scenario, blackouts=(Blackout(start_s=0, end_s=1),))
    assert vrp.obstacle(case, 25) is None
    assert "too many" in vrp.obstacle(case, 0.5)
    assert "blackouts" in vrp.obstacle(case_of(blacked_out), 25)
