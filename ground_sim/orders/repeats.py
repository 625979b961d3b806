"""Targets that are wanted again and again, as one dated target for each period."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ground_sim.ragged import spread
from ground_sim.scenario import Floats, Orders, Targets

_ROUNDING = 1e-9  # of a period, so that one which only touches the scenario is left out


def period_range(targets: Targets, every_s: Floats, duration_s: float) -> tuple[Floats, Floats]:
    """For each target, how many periods end before the scenario starts, and how many it holds.

    A target with none inside keeps one, so that the plan can say why it is left out. `every_s` is
    NaN for a target that is wanted once.
    """
    origin_s = _origin_s(targets)
    begun = np.ceil((np.minimum(targets.latest_s, duration_s) - origin_s) / every_s - _ROUNDING)
    past = np.clip(np.floor(-origin_s / every_s + _ROUNDING), 0, np.maximum(begun - 1, 0))
    return np.nan_to_num(past), np.nan_to_num(np.maximum(begun - past, 1), nan=1.0)


def repeat(targets: Targets, every_s: Floats, duration_s: float) -> Targets:
    """Each target once for each of its periods."""
    past, count = period_range(targets, every_s, duration_s)
    row, place = spread(count.astype(np.int64))
    pieces, every_s, before = targets.take(row), every_s[row], past[row] + place
    opens_s, once = _origin_s(pieces) + before * every_s, np.isnan(every_s)
    return replace(
        pieces,
        earliest_s=np.where(once, pieces.earliest_s, opens_s),
        latest_s=np.fmin(pieces.latest_s, opens_s + every_s),
        period=np.where(once, 0, before + 1).astype(np.int64),
    )


def with_origin(orders: Orders, origin_s: float) -> Orders:
    """The orders, with the periods of each repeat that has no earliest counted from this time."""
    targets = orders.targets
    undated = np.isinf(targets.earliest_s) & orders.repeats
    earliest_s = np.where(undated, origin_s, targets.earliest_s)
    return replace(orders, targets=replace(targets, earliest_s=earliest_s))


def _origin_s(targets: Targets) -> Floats:
    return np.where(np.isfinite(targets.earliest_s), targets.earliest_s, 0.0)
