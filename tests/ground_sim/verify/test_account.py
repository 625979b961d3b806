from dataclasses import replace

import numpy as np
import pytest

from ground_sim.astro.geometry import View
from ground_sim.plan import OrderState
from ground_sim.scenario import Objective
from ground_sim.verify import verify_plan, with_account
from tests.ground_sim.builders import as_strips, make_plan, make_scenario, under_track, with_clouds

POINTS = under_track(make_scenario(), [200, 300, 400, 500, 600], east_deg=1.0)


def test_each_observation_has_its_conditions_and_the_earnings_add_up_to_the_score():
    scenario = replace(with_clouds(POINTS, {0: 0.2}), objective=Objective(quality_weight=1.0))
    plan = with_account(scenario, make_plan(scenario, ("T0", 170, 180), ("T1", 300, 310)))
    seen = plan.observations[0].conditions
    view = View.of_targets(scenario, np.array(0), np.array([170.0, 175.0]))
    assert (seen.off_nadir_deg, seen.mid_off_nadir_deg) == pytest.approx(
        view.off_nadir_deg, abs=1e-3
    )
    assert seen.sun_elevation_deg == pytest.approx(view.sun_elevation_deg[1], abs=1e-3)
    assert seen.cloud == 0.2
    assert sum(each.conditions.earned for each in plan.observations) == pytest.approx(plan.score)


def test_pieces_are_put_together_again():
    strips = as_strips(POINTS, 0.5, 0.0)
    targets = replace(
        strips.targets,
        ids=("area", "area", "daily", "pair", "missed"),
        part=np.array([1, 2, 0, 0, 0]),
        period=np.array([0, 0, 4, 0, 0]),
        share=np.array([0.25, 0.75, 1, 1, 1]),
        views=np.array([1, 1, 1, 2, 1]),
    )
    scenario = replace(strips, targets=targets)
    spans = [("area", 200, 210, {"part": 1}), ("daily", 400, 410, {"period": 4})]
    plan = with_account(
        scenario, make_plan(scenario, *spans, ("pair", 470, 480), ("pair", 520, 530))
    )
    assert plan.orders == (
        OrderState(target="area", state="partial", covered=0.25, value=20, earned=10),
        OrderState(target="daily", state="complete", covered=1, value=10, earned=10),
        OrderState(target="pair", state="complete", covered=1, value=10, earned=10),
        OrderState(target="missed", state="left_out", covered=0, value=10, earned=0),
    )
    assert [each.view for each in plan.observations] == [None, None, 1, 2]
    assert plan.observations[0].ends_deg[2] == targets.end_lat_deg[0]
    assert verify_plan(scenario, plan).ok
