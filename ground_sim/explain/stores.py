"""How far the battery or the recorder would fall short with one more observation.

The verifier draws each store's curve once, as if it could never spill. What is really spare at any
time is that curve less what has spilt by then, and its running peak tells how much that is. So a
trial needs a few look-ups, not a curve of its own.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ground_sim.explain.trials import Trials
from ground_sim.scenario import Floats, Scenario
from ground_sim.verify import Curve, Timeline, battery_curve, recorder_curve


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
    peaks = np.maximum.accumulate(np.maximum(spare.level, most))
    troughs = np.append(np.minimum.accumulate(spare.level[::-1])[::-1], np.inf)

    def at(time_s: Floats) -> Floats:
        return np.asarray(np.interp(time_s, spare.time_s, spare.level))

    def peak_by(time_s: Floats) -> Floats:
        point = np.searchsorted(spare.time_s[1:], time_s, side="right")
        return np.asarray(np.maximum(peaks[point], at(time_s)))

    def trough_from(time_s: Floats) -> Floats:
        return np.asarray(np.minimum(troughs[np.searchsorted(spare.time_s, time_s)], at(time_s)))

    # The trial draws on the store in three steps: its slew, itself, and a change to the next slew.
    planned_s, changed_s = np.minimum(trials.next_slew_start_s, spare.time_s[-1])
    by_start = slew_per_s * (trials.start_s - trials.slew_start_s)
    by_end = by_start + imaging_per_s * (trials.end_s - trials.start_s)
    in_all = by_end + slew_per_s * (planned_s - changed_s)
    before_s, after_s = np.minimum(planned_s, changed_s), np.maximum(planned_s, changed_s)

    start_peak = np.maximum(peak_by(trials.slew_start_s), at(trials.start_s) - by_start)
    end_peak = np.maximum(start_peak, at(trials.end_s) - by_end)
    last_peak = np.maximum(end_peak, peak_by(before_s) - by_end)
    trough = trough_from(trials.end_s)
    in_gap = np.where(trough < trough_from(before_s), trough, at(trials.end_s))
    shortfalls = (
        start_peak + by_start - at(trials.start_s),
        end_peak + by_end - np.minimum(in_gap, at(before_s)),
        last_peak + in_all - trough_from(after_s),
    )
    without_it = float((peaks - spare.level).max()) - most
    worst: Floats = np.max(shortfalls, axis=0) - most
    return np.maximum(worst, without_it) if without_it > 0 else worst
