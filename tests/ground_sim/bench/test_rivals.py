"""What the rivals do not model is refused by name, and never planned as something else."""

import pytest

from ground_sim.bench.campaign import Campaign
from ground_sim.bench.cases import Case
from ground_sim.bench.curves import score_curves
from ground_sim.bench.generate import Recipe, write_scenarios
from ground_sim.bench.trials import GREEDY, Trial, run_trial
from ground_sim.errors import InputError

FEW = {"targets": 4, "hours": 3, "lat_deg": (80, 84)}


@pytest.mark.parametrize(
    ("recipe", "feature"),
    [
        (Recipe(tracking=True, **FEW), "tracking"),
        (Recipe(more="quality_weight = 1", **FEW), "quality"),
    ],
)
def test_a_baseline_refuses_a_feature_that_it_lacks(tmp_path, recipe, feature):
    case = Case.load(*write_scenarios(tmp_path, {"few": recipe}, 1))
    with pytest.raises(InputError, match=f"few: greedy does not take .*{feature}"):
        run_trial(Trial(case, GREEDY))
    page = "\n".join(score_curves([case], Campaign(), 1, 10, None).lines)
    assert "The baselines skip few" in page
    assert "tssaga" in page
