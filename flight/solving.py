"""A whole problem in, a plan out."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Protocol

from numpy.typing import ArrayLike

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
    for target, value, duration_ms in problem.targets.tolist():
        planner.add_target(target, value, duration_ms)
    if problem.windows["piece_count"].sum() != len(problem.pieces):
        raise ValueError("the windows' piece counts do not add up to the number of pieces")
    first = 0
    for target, open_ms, close_ms, count in problem.windows.tolist():
        planner.add_window(target, open_ms, close_ms, problem.pieces[first : first + count])
        first += count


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
