"""For a target that could be observed but for its `max_cloud`: how clear it ever is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ground_sim.astro.times import format_offset
from ground_sim.explain.amounts import enough
from ground_sim.explain.search import best_of_each
from ground_sim.explain.starts import Starts
from ground_sim.orders.worth import cloud_at
from ground_sim.plan import Omission
from ground_sim.scenario import Indices, Scenario
from ground_sim.windows import find_windows

_SAMPLES = 25  # in each window, which is seldom longer than a step of the forecast


def explain_clouded(scenario: Scenario, barred: Indices) -> tuple[Indices, list[Omission]]:
    """Those of these targets, none of which has a start, that would have one under a clear sky."""
    targets = scenario.targets
    limited = barred[targets.max_cloud[barred] < 1]
    if scenario.clouds is None or not limited.size:
        return limited[:0], []
    clear_sky = replace(scenario.with_targets(limited), clouds=None)
    starts = Starts.inside(clear_sky, find_windows(clear_sky))
    target, start_s = np.tile(limited[starts.target], _SAMPLES), starts.samples(_SAMPLES).ravel()
    cloud = cloud_at(scenario, target, start_s + targets.duration_s[target] / 2)
    clearest = best_of_each(target, cloud)
    return target[clearest], [
        Omission(
            **targets.piece(target[best]),
            reason="cloud",
            detail=f"At best, the forecast is {enough(cloud[best])} cloud, "
            f"over max_cloud = {targets.max_cloud[target[best]]:g} "
            f"({format_offset(scenario.start, start_s[best])}).",
        )
        for best in clearest
    ]
