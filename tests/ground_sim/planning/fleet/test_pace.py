import numpy as np
import pytest

from ground_sim.planning.fleet import tuning
from ground_sim.planning.fleet.pace import Pace

USUAL = np.array([1000, 3000])


def rounds_of(effort, sweeps):
    pace, rounds = Pace(USUAL, effort), []
    for progress, efforts in pace.rounds():
        rounds.append((progress, efforts))
        for satellite, count in enumerate(sweeps):
            pace.note(satellite, efforts[satellite], count)
    return rounds


@pytest.mark.parametrize("effort", [1e-6, 0.8, 50.0])
@pytest.mark.parametrize("sweeps", [(99, 99), (99, 0), (0, 0)])
def test_progress_runs_from_0_to_1_and_the_rounds_spend_about_the_budget(effort, sweeps):
    progress, efforts = zip(*rounds_of(effort, sweeps), strict=True)
    assert (progress[0], progress[-1]) == (0, 1)
    assert list(progress) == sorted(progress)
    assert sum(efforts) @ USUAL == pytest.approx(effort * USUAL.sum(), rel=0.2)


def test_only_a_slow_satellite_gets_longer_turns():
    effort = 1 - tuning.CLOSING_SHARE
    even, uneven = rounds_of(effort, (99, 99)), rounds_of(effort, (99, 1))
    assert len(uneven) < len(even) == tuning.ROUNDS
    assert uneven[-1][1][1] > uneven[-1][1][0] == even[-1][1][0]
