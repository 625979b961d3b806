"""A whole problem in, a plan out."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flight.orders import Orders, OrderTerms, OrderWindow
from flight.planner import Planner, size_population, workspace_bytes
from flight.problem import Capacity, Problem, Progress, Records, Report, Search, Solution
from flight.sight import Ephemeris

# Steps begin short, so that the history shows the early gains, and grow until Ctrl-C would wait.
FIRST_STEP_WORK = 2_000
LONGEST_STEP_WORK = 1_000_000


class Loadable(Protocol):
    """A planner here, or one at the other end of a link."""

    def add_target(self, target: int, value: int, duration_ms: int) -> None: ...
    def add_window(self, target: int, open_ms: int, close_ms: int, pieces: ArrayLike) -> None: ...
    def set_supply(self, store: int, spans: Records) -> None: ...
    def add_blackout(self, start_ms: int, end_ms: int) -> None: ...
    def set_ephemeris(self, ephemeris: Ephemeris, points: ArrayLike) -> None: ...


class TakesOrders(Protocol):
    """What `load` also calls for a problem with orders."""

    def add_order(self, target: int, value: int, duration_ms: int, terms: OrderTerms) -> None: ...
    def add_order_window(self, target: int, window: OrderWindow, pieces: ArrayLike) -> None: ...
    def set_forecast(self, target: int, steps: Records) -> None: ...


def capacity_for(problem: Problem, search: Search | None = None) -> Capacity:
    """The least capacity that holds the problem and runs the search."""
    tables = Capacity(
        targets=len(problem.targets),
        windows=len(problem.windows),
        track_pieces=len(problem.pieces),
        supply_spans=max(len(spans) for spans in problem.supplies),
        blackouts=len(problem.blackouts),
        orbit_points=len(problem.orbit_points),
    )
    if orders := problem.orders:
        terms = (
            orders.terms.get(target, OrderTerms()) for target in problem.targets["id"].tolist()
        )
        tables = replace(
            tables,
            targets=sum(max(each.views, 1) for each in terms),
            orders=1,
            forecast_steps=max(map(len, orders.forecasts.values()), default=0),
        )
    return size_population(problem.model, search or Search(), tables)


def load(planner: Loadable, problem: Problem) -> None:
    """Adds the problem's ephemeris, supplies, blackouts, targets and windows to a planner."""
    if problem.ephemeris is not None:
        planner.set_ephemeris(problem.ephemeris, problem.orbit_points)
    for store, spans in enumerate(problem.supplies):
        if len(spans):
            planner.set_supply(store, spans)
    for start_ms, end_ms in problem.blackouts.tolist():
        planner.add_blackout(start_ms, end_ms)
    if problem.windows["piece_count"].sum() != len(problem.pieces):
        raise ValueError("the windows' piece counts do not add up to the number of pieces")
    tracks = np.split(problem.pieces, np.cumsum(problem.windows["piece_count"])[:-1].tolist())
    if problem.orders:
        _load_orders(cast(TakesOrders, planner), problem, problem.orders, tracks)
        return
    for target, value, duration_ms in problem.targets.tolist():
        planner.add_target(target, value, duration_ms)
    for number, (target, open_ms, close_ms, _) in enumerate(problem.windows.tolist()):
        planner.add_window(target, open_ms, close_ms, tracks[number])


def _load_orders(
    planner: TakesOrders, problem: Problem, orders: Orders, tracks: list[NDArray[np.int32]]
) -> None:
    if len(orders.windows) != len(problem.windows):
        raise ValueError("the orders must have one record for each of the problem's windows")
    for target, value, duration_ms in problem.targets.tolist():
        planner.add_order(target, value, duration_ms, orders.terms.get(target, OrderTerms()))
        if target in orders.forecasts:
            planner.set_forecast(target, orders.forecasts[target])
    for number, (target, open_ms, close_ms, _) in enumerate(problem.windows.tolist()):
        end_ms, reverse = orders.windows[number].tolist()
        window = OrderWindow(
            open_ms=open_ms, close_ms=close_ms, pass_end_ms=end_ms, reversed=reverse
        )
        planner.add_order_window(target, window, tracks[number])


def solve(
    problem: Problem,
    search: Search | None = None,
    *,
    progress: Callable[[Report], None] | None = None,
) -> Solution:
    """Runs a search to its end. Ctrl-C stops it, and gives the best plan so far."""
    search = search or Search()
    capacity = capacity_for(problem, search)
    planner = Planner(capacity, problem.model, problem.state)
    load(planner, problem)
    planner.start(search)

    history: list[Progress] = []
    solve_s, work, done = 0.0, FIRST_STEP_WORK, False
    try:
        while not done:
            began_s = time.perf_counter()
            done = planner.step(work)
            solve_s += time.perf_counter() - began_s
            report = planner.read_report()
            if done or not history or report.score != history[-1].score:
                history.append(Progress(report.work, solve_s, report.score))
            if progress is not None:
                progress(report)
            work = min(max(work, report.work // 8), LONGEST_STEP_WORK)
    except KeyboardInterrupt:
        pass
    return Solution(
        observations=planner.read_plan(),
        report=planner.read_report(),
        solve_s=solve_s,
        workspace_bytes=workspace_bytes(capacity),
        history=tuple(history),
        interrupted=not done,
    )
