"""The pieces of each order, put together again."""

from __future__ import annotations

import numpy as np

from ground_sim.plan import OrderState
from ground_sim.scenario import Flags, Floats, History, Targets


def order_names(targets: Targets, history: History | None) -> list[str]:
    """The orders that have a target, and those that the history has begun or finished."""
    progress = history.progress if history else {}
    listed = [name for name, past in progress.items() if past or name in targets.rows_by_id]
    return list(dict.fromkeys([*listed, *targets.rows_by_id]))


def order_states(
    targets: Targets, done: Flags, earned: Floats, history: History | None = None
) -> tuple[OrderState, ...]:
    """One for each order, from whether each of its targets is done and what that earned.

    `state` and `covered` count the history too, and the orders that it has finished are listed.
    """
    progress = history.progress if history else {}
    names = order_names(targets, history)
    number = {name: number for number, name in enumerate(names)}
    order = np.array([number[name] for name in targets.ids], np.int64)
    columns = (~done, targets.share, targets.share * done, targets.value, earned)
    totals = zip(*(np.bincount(order, each, len(names)).tolist() for each in columns), strict=True)
    states = []
    for name, (left, whole, covered, value, gain) in zip(names, totals, strict=True):
        past, missed = progress.get(name, {}), 0.0
        if past:
            still_open = set(targets.period[targets.rows_by_id.get(name, [])].tolist())
            missed = sum(1 - share for period, share in past.items() if period not in still_open)
        before = sum(past.values())
        is_begun = covered + before > 0
        states.append(
            OrderState(
                target=name,
                state="complete" if not left + missed else "partial" if is_begun else "left_out",
                covered=round((covered + before) / (whole + before + missed), 6),
                value=float(f"{value:.9g}"),
                earned=float(f"{gain:.9g}"),
            )
        )
    return tuple(states)
