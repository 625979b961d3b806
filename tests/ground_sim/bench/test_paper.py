import numpy as np
import pytest

from ground_sim.bench.paper import claims, interval, saving
from ground_sim.bench.trials import Outcome


def test_intervals_cover_the_truth_19_times_in_20():
    random = np.random.default_rng(1)
    covered = []
    for _ in range(1000):
        theirs = random.gamma(9, 1, 200)
        ours = 0.3 * theirs + random.gamma(2.7, 1, 200)
        found = ((interval(theirs), 9), (saving(ours, theirs), 0.4))
        covered.append([abs(mean - truth) < half_width for (mean, half_width), truth in found])
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.02)


def test_claims_follow_the_data():
    def runs(score, cpu_s, sway=1):
        return [
            Outcome(score=score + sway * sign, cpu_s=cpu_s + sign / 100, generations=100)
            for sign in (1, -1) * 10
        ]

    found = {
        "ga": runs(100, 1.0),
        "saga": runs(130, 1.5),
        "tsga": runs(119, 0.75, sway=50),
        "tssaga": runs(120, 0.6),
    }
    rows = {claim: rest for claim, *rest in claims(found, groups=2)}
    assert rows["tssaga scores more than ga"] == ["+20.0 ± 0.0", "2 of 2", "holds"]
    assert rows["tssaga scores more than saga"][1:] == ["0 of 2", "fails"]
    assert rows["tssaga scores more than tsga"][2] == "not shown"
    assert rows["tssaga saves about 40 % of ga's time"] == ["40 ± 0 % less", "2 of 2", "holds"]
    assert rows["tsga saves 20 to 30 % of ga's time"][2] == "holds"
    assert rows["saga saves 20 to 30 % of ga's time"] == ["50 ± 0 % more", "0 of 2", "fails"]
    assert rows["tssaga saves about 40 % of ga's generations"][2] == "fails"
