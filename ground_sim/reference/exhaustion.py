"""The best plan of a small problem, by trying everything."""

from __future__ import annotations

from flight.problem import Problem
from ground_sim.reference.mission import Mission
from ground_sim.reference.walk import Position

MOST_TARGETS = 7


def best_by_exhaustion(problem: Problem) -> Position:
    """The `score` and `entries` of the best choice of targets, order and windows.

    Every observation takes its earliest start, and the views of a set follow each other directly.
    A later one can be better, where it saves torque or
    waits for a store to fill, so a solver that tries such starts may beat this.
    """
    if len(problem.targets) > MOST_TARGETS:
        raise ValueError(f"exhaustive search takes at most {MOST_TARGETS} targets")
    mission = Mission(problem)
    windows = mission.open_windows()

    def best_from(position: Position, left: frozenset[int]) -> Position:
        ends = [mission.walker.finish(position)]
        for target in sorted(left):
            for window in windows[target]:
                if after := mission.walker.append_set(position, window, windows[target]):
                    ends.append(best_from(after, left - {target}))
        return max(ends, key=lambda end: end.score)

    return best_from(mission.origin, frozenset(windows))
