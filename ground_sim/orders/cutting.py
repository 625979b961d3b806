"""Orders to targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground_sim.errors import InputError
from ground_sim.scenario import Orders, Scenario


def cut_orders(scenario: Scenario, orders: Orders, fleet: Sequence[Scenario] = ()) -> Scenario:
    """The scenario with these orders, cut into its targets."""
    targets = orders.targets
    if orders.shapes or orders.every_s or np.isnan(targets.duration_s).any():
        raise InputError(f"{scenario.source}: lines, areas and repeats cannot be cut yet")
    priority = np.array([orders.priority.get(name, np.nan) for name in targets.ids])
    value = np.where(np.isnan(targets.value), priority * targets.duration_s, targets.value)
    return replace(scenario, targets=replace(targets, value=value), orders=orders)
