"""One satellite's opportunities: the most hopeful of `explain`'s trials in each window."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from ground_sim.astro.times import moment_at, whole_ms
from ground_sim.explain.crowded import most_hopeful, stopping
from ground_sim.explain.deadlines import earliest_delivery_s
from ground_sim.explain.obstacles import (
    Obstacle,
    find_obstacles,
    gains,
    lone_obstacles,
    replaced_names,
    replaced_worth,
)
from ground_sim.explain.search import climb
from ground_sim.explain.starts import Starts
from ground_sim.explain.stereo import stereo_trials
from ground_sim.explain.trials import Neighbours, Trials
from ground_sim.model import plan_timeline
from ground_sim.orders.worth import cloud_at, middle_view, view_worth
from ground_sim.plan import Plan
from ground_sim.quote.result import Opportunity
from ground_sim.scenario import Floats, Indices, Scenario, Targets, Windows

Facts = dict[str, Any]  # some fields of an `Opportunity`

NO_PLAN = Plan(score=0.0, observations=())

_FAINT = 1e-9  # a weight on quality that only breaks ties
_NADIR_CLIMBS = 9  # to a thousandth of the window


def for_best_view(scenario: Scenario) -> Scenario:
    """With each target worth 1 at any time and energy free, so that gains rank the views alone."""
    ones = np.ones(len(scenario.targets))
    quality_weight = max(scenario.objective.quality_weight, _FAINT)
    return replace(
        scenario,
        targets=replace(scenario.targets, value=ones, decay_per_day=0 * ones),
        objective=replace(scenario.objective, energy_weight=0.0, quality_weight=quality_weight),
    )


def opportunities(
    book: Scenario, request: Scenario, windows: Windows, plan: Plan | None
) -> Iterator[Opportunity]:
    """`request` is the same satellite as `book`, with the orders that `windows` are of."""
    starts = Starts.inside(request, windows)
    if not len(starts.target):
        return
    scenario = _beside(for_best_view(request), book)
    timeline = plan_timeline(scenario, plan or NO_PLAN)
    neighbours, spans = Neighbours(scenario, timeline), _Spans(windows)
    starts = replace(starts, scenario=scenario).clear_of(*neighbours.blackouts_s)
    for views in np.unique(request.targets.views[starts.target]).tolist():
        some = starts[request.targets.views[starts.target] == views]
        if views == 1:
            trials = neighbours.trials(some, also_s=_nearest_nadir_s(some))
        else:
            trials, _ = stereo_trials(neighbours, timeline, some, views)
        if not len(trials.target):
            continue
        window = spans.holding(trials.target, trials.start_s[0])
        find = lone_obstacles if plan is None else find_obstacles
        obstacles = find(scenario, timeline, trials, window)
        # The price is the customer's affair.
        obstacles = [each for each in obstacles if each.reason != "not_worth_it"]
        best = most_hopeful(obstacles, trials, window, gains(scenario, trials))
        lost = replaced_worth(scenario, timeline, trials)
        for trial, view in zip(best.tolist(), _views(request, trials, best, spans), strict=True):
            stops = stopping(obstacles, trial)
            names = replaced_names(scenario, timeline, trials, trial)
            yield Opportunity(**view, **_fit(stops, trial, plan is not None, names, lost[trial]))


def _beside(request: Scenario, book: Scenario) -> Scenario:
    """The request's targets, and then the book's, which alone answer to a plan's names."""
    unnamed = replace(request.targets, ids=("",) * len(request.targets))
    return replace(request, targets=Targets.join([unnamed, book.targets]))


def _nearest_nadir_s(starts: Starts) -> Floats:
    half_s = starts.scenario.targets.duration_s[starts.target] / 2
    first_s, last_s = starts.first_s, starts.last_s
    best_s, _ = climb(
        lambda time_s: -middle_view(starts.scenario, starts.target, time_s + half_s).off_nadir_deg,
        (first_s + last_s) / 2,
        (last_s - first_s) / 2,
        (first_s, last_s),
        _NADIR_CLIMBS,
    )
    return starts.on_grid(best_s)


class _Spans:
    """A target's windows, with those that overlap, as a strip's two directions do, made one."""

    def __init__(self, windows: Windows) -> None:
        # Each target has a stretch of one long axis, so that one search serves them all.
        self._stride_s = windows.end_s.max() + 10.0
        ordered = windows.take(np.lexsort((windows.start_s, windows.target)))
        opens_s = self._on_axis(ordered.target, ordered.start_s)
        closes_s = np.maximum.accumulate(self._on_axis(ordered.target, ordered.end_s))
        first = np.flatnonzero(opens_s > np.append(-np.inf, closes_s[:-1]))
        self._opens_s, self.start_s = opens_s[first], ordered.start_s[first]
        self.end_s = np.maximum.reduceat(ordered.end_s, first)

    def _on_axis(self, target: Indices, time_s: Floats) -> Floats:
        return np.asarray(target * self._stride_s + time_s)

    def holding(self, target: Indices, time_s: Floats) -> Indices:
        """Starts are rounded to a millisecond, so one may lie that much before its window."""
        return np.searchsorted(self._opens_s, self._on_axis(target, time_s + 0.001), "right") - 1


def _views(request: Scenario, trials: Trials, best: Indices, spans: _Spans) -> Iterator[Facts]:
    """All that these trials are, whatever else is planned."""
    targets, target = request.targets, trials.target[best]
    start_s, end_s = trials.start_s[:, best], trials.end_s[:, best]
    middle_s = (start_s + end_s) / 2
    view = middle_view(request, target, middle_s)
    off_nadir_deg, sun_deg = view.off_nadir_deg.max(axis=0), view.sun_elevation_deg.min(axis=0)
    cloud = cloud_at(request, target, middle_s).max(axis=0)
    earned = view_worth(request, target, middle_s).sum(axis=0)
    down_s = earliest_delivery_s(request, start_s, end_s)
    opens_s = spans.start_s[spans.holding(target, start_s[0])]
    closes_s = spans.end_s[spans.holding(target, start_s[-1])]

    def moment(time_s: float) -> datetime:
        return whole_ms(moment_at(request.start, time_s))

    for at, row in enumerate(target.tolist()):
        yield targets.piece(row) | {
            "satellite": request.name,
            "window_start": moment(opens_s[at]),
            "window_end": moment(closes_s[at]),
            "start": moment(start_s[0, at]),
            "end": moment(end_s[-1, at]),
            "view_starts": tuple(map(moment, start_s[:, at])),
            "reversed": bool(trials.reverse[best[at]]) if targets.is_strip[row] else None,
            "off_nadir_deg": round(float(off_nadir_deg[at]), 3),
            "sun_elevation_deg": round(float(sun_deg[at]), 3),
            "cloud": None if request.clouds is None else float(cloud[at]),
            "earned": float(f"{earned[at]:.9g}") if targets.value[row] else None,
            "earliest_delivery": moment(down_s[at]) if np.isfinite(down_s[at]) else None,
        }


def _fit(
    stops: list[Obstacle], trial: int, has_plan: bool, displaces: tuple[str, ...], loss: float
) -> Facts:
    """Without a plan, only what would stop it in any plan is known."""
    clauses = ", and ".join(each.clause(trial) for each in stops)
    return {
        "fits": not stops if has_plan or stops else None,
        "displaces": displaces,
        "loss": float(f"{loss:.7g}") if has_plan and (displaces or not stops) else None,
        "reason": stops[0].reason if stops else None,
        "detail": f"{clauses[0].upper()}{clauses[1:]}." if stops else None,
    }
