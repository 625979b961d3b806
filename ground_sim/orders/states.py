"""The pieces of each order, put together again."""

from __future__ import annotations

import numpy as np

from ground_sim.plan import OrderState
from ground_sim.scenario import Flags, Floats, Targets


def order_states(targets: Targets, done: Flags, earned: Floats) -> tuple[OrderState, ...]:
    """One for each order, from whether each of its targets is done and what that earned."""
    number = {name: number for number, name in enumerate(targets.rows_by_id)}
    order = np.array([number[name] for name in targets.ids], np.int64)
    columns = (
        np.ones(len(order)),
        done,
        targets.share,
        targets.share * done,
        targets.value,
        earned,
    )
    totals = zip(*(np.bincount(order, column).tolist() for column in columns), strict=True)
    return tuple(
        OrderState(
            target=name,
            state="complete" if finished == pieces else "partial" if finished else "left_out",
            covered=round(covered / whole, 6),
            value=float(f"{value:.9g}"),
            earned=float(f"{gain:.9g}"),
        )
        for name, (pieces, finished, whole, covered, value, gain) in zip(
            number, totals, strict=True
        )
    )
