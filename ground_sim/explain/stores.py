"""How far the battery or the recorder would fall short with one more observation.

The verifier draws each store's curve once, as if it could never spill. What is really spare at any
time is that curve less what has spilt by then, and its running peak tells how much that is. So a
trial needs a curve of its own only from its slew to the next, and look-ups for the rest.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ground_sim.explain.trials import Trials
from ground_sim.scenario import Floats, Indices, Scenario
from ground_sim.verify import Curve, Timeline, battery_curve, recorder_curve

_POINTS_AT_A_TIME = 100_000
_ROUNDING = 1e-9  # of the store's size, so that one which is filled exactly is not short


def battery_shortfall_wh(scenario: Scenario, timeline: Timeline, trials: Trials) -> Floats:
    """Positive where a trial that replaces nothing takes the battery under its floor."""
    battery = scenario.battery
    bottomless = battery and replace(battery, capacity_wh=math.inf)
    curve = battery_curve(replace(scenario, battery=bottomless), timeline)
    if battery is None or curve is None:
        return np.zeros(len(trials.target))
    spare = Curve(curve.time_s, curve.level - battery.floor_wh)
    most_wh = battery.capacity_wh - battery.floor_wh
    return _shortfall(spare, most_wh, trials, battery.slew_w / 3600, battery.imaging_w / 3600)


def recorder_shortfall_gbit(scenario: Scenario, timeline: Timeline, trials: Trials) -> Floats:
    """Positive where a trial that replaces nothing overflows the recorder."""
    recorder = scenario.recorder
    # With this much more on board, no contact ever finds the recorder empty.
    backlog_gbit = sum(each.rate_mbit_s for each in scenario.stations) * scenario.duration_s / 1000
    loaded = recorder and replace(recorder, initial_gbit=recorder.initial_gbit + backlog_gbit)
    curve = recorder_curve(replace(scenario, recorder=loaded), timeline)
    if recorder is None or curve is None:
        return np.zeros(len(trials.target))
    spare = Curve(curve.time_s, recorder.capacity_gbit + backlog_gbit - curve.level)
    return _shortfall(spare, recorder.capacity_gbit, trials, 0.0, recorder.imaging_mbit_s / 1000)


def _shortfall(
    spare: Curve, most: float, trials: Trials, slew_per_s: float, imaging_per_s: float
) -> Floats:
    """The deepest fall of the curve from a peak, less `most`. The store is full at a new peak."""
    free = np.flatnonzero(trials.replaces_nothing)
    planned_s, changed_s = (time_s[:, free] for time_s in trials.next_slew_start_s)
    slew_s, start_s, end_s = (
        t[:, free] for t in (trials.slew_start_s, trials.start_s, trials.end_s)
    )
    planned_s, changed_s = np.where(np.isinf(planned_s), end_s, [planned_s, changed_s])
    # The times at which the trial changes the rate of draw. The next slew begins earlier or later,
    # and the last turn home may come or go.
    homes_s = (time_s[:, free] for time_s in (trials.home_end_s, *trials.last_home_end_s))
    turns_s = np.concatenate([slew_s, start_s, end_s, planned_s, changed_s, *homes_s]).T
    turns_s = turns_s.clip(0.0, spare.time_s[-1])
    changes = slew_per_s * np.array([1, -1, 1, -1, 1, -1, 1, -1])
    changes += imaging_per_s * np.array([0, 1, -1, 0, 0, 0, 0, 0])
    changes = changes.repeat(len(start_s))

    # What the curve does up to each of its points, and from each on.
    peak_by = np.maximum.accumulate(np.maximum(spare.level, most))
    fall_by = np.maximum.accumulate(peak_by - spare.level)
    trough_from = np.minimum.accumulate(spare.level[::-1])[::-1]
    fall_from = np.maximum.accumulate((spare.level - trough_from)[::-1])[::-1]

    first = np.searchsorted(spare.time_s, turns_s.min(axis=1), side="right") - 1
    last = np.maximum(np.searchsorted(spare.time_s, turns_s.max(axis=1)), first)
    shortfall = np.zeros(len(trials.target))
    for points, rows in _by_size(last - first + 1):
        curve_s = spare.time_s[first[rows, None] + np.arange(points)]
        time_s = np.sort(np.hstack([curve_s, turns_s[rows]]), axis=1)
        drawn = np.maximum(time_s[..., None] - turns_s[rows, None], 0.0) @ changes
        level = np.interp(time_s, spare.time_s, spare.level) - drawn
        peak = np.maximum(np.maximum.accumulate(level, axis=1), peak_by[first[rows], None])
        falls = (
            fall_by[first[rows]],
            (peak - level).max(axis=1),
            peak[:, -1] - (trough_from[last[rows]] - drawn[:, -1]),
            fall_from[last[rows]],
        )
        shortfall[free[rows]] = np.max(falls, axis=0) - most
    return np.where(shortfall > _ROUNDING * most, shortfall, 0.0)


def _by_size(sizes: Indices) -> Iterator[tuple[int, Indices]]:
    """Groups of entries that have one size, and are together small enough to hold."""
    for size in np.unique(sizes).tolist():
        rows = np.flatnonzero(sizes == size)
        for group in np.array_split(rows, 1 + len(rows) * size // _POINTS_AT_A_TIME):
            yield size, group
