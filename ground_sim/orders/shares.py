"""The state of whole orders, also where a satellite has only its share of their pieces."""

from __future__ import annotations

import numpy as np

from ground_sim.orders.states import order_names, order_states
from ground_sim.plan import OrderState
from ground_sim.scenario import Flags, Floats, Scenario


def book_states(book: Scenario, done: Flags, earned: Floats) -> tuple[OrderState, ...]:
    """As `order_states`. What other satellites take is part of an order, and is not done here."""
    if book.elsewhere is None:
        return order_states(book.targets, done, earned, book.history)
    whole = _of_whole_orders(book, done, earned, with_others=False)
    return tuple(whole[name] for name in order_names(book.targets, book.history))


def fleet_covered(book: Scenario, done: Flags) -> dict[str, float]:
    """For a satellite's share, how much of each order the fleet covers. Otherwise it is empty."""
    if book.elsewhere is None:
        return {}
    whole = _of_whole_orders(book, done, np.zeros(len(done)), with_others=True)
    return {name: each.covered for name, each in whole.items()}


def _of_whole_orders(
    book: Scenario, done: Flags, earned: Floats, with_others: bool
) -> dict[str, OrderState]:
    assert book.elsewhere
    targets = book.wanted
    done = np.append(done, book.elsewhere.done & with_others)
    earned = np.append(earned, np.zeros(len(book.elsewhere.done)))
    return {each.target: each for each in order_states(targets, done, earned, book.history)}
