"""The battery's charge and the recorder's contents through a plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ground_sim.astro.times import format_offset
from ground_sim.scenario import Floats, Indices, Scenario
from ground_sim.verify.crossings import contacts, sunlight
from ground_sim.verify.timeline import Timeline
from ground_sim.verify.verdict import TIME_TOLERANCE_S, Violation

_HOUR_S = 3600.0
_MBIT_PER_GBIT = 1000.0

Spans = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Curve:
    """A level that is straight between these points. A sudden change has two at one time."""

    time_s: Floats
    level: Floats


def battery_curve(
    scenario: Scenario, timeline: Timeline, losses: Sequence[tuple[float, float]] = ()
) -> Curve | None:
    """The charge in Wh, if there is a battery. Each loss is a time and the Wh lost at once."""
    battery = scenario.battery
    if battery is None:
        return None
    lit, imaging = sunlight(scenario), (timeline.start_s, timeline.end_s)
    slewing = (
        np.append(timeline.slew_start_s, timeline.end_s),
        np.append(timeline.start_s, timeline.end_s + timeline.home_s),
    )
    losses = sorted(loss for loss in losses if loss[0] <= scenario.duration_s)
    loss_s, loss_wh = np.maximum(np.reshape(losses, (-1, 2)).T, 0.0)
    time_s = _breaks(scenario, *lit, *imaging, *slewing, loss_s)
    net_w = (
        battery.charge_w * _covering(lit, time_s)
        - battery.idle_w
        - battery.imaging_w * _covering(imaging, time_s)
        - battery.slew_w * _covering(slewing, time_s)
    )
    at = np.searchsorted(time_s, loss_s)
    gain_wh = np.insert(net_w * np.diff(time_s) / _HOUR_S, at, -loss_wh)
    return _fill(np.insert(time_s, at, loss_s), gain_wh, battery.initial_wh, battery.capacity_wh)


def recorder_curve(scenario: Scenario, timeline: Timeline) -> Curve | None:
    """The data held in Gbit, if there is a recorder."""
    recorder = scenario.recorder
    if recorder is None:
        return None
    imaging = (timeline.start_s, timeline.end_s)
    passes = [contacts(scenario, station) for station in scenario.stations]
    time_s = _breaks(scenario, *imaging, *(edges for spans in passes for edges in spans))
    drain_mbit_s = np.zeros(len(time_s) - 1)
    for station, spans in zip(scenario.stations, passes, strict=True):
        drain_mbit_s = np.maximum(drain_mbit_s, station.rate_mbit_s * _covering(spans, time_s))
    net_mbit_s = drain_mbit_s - recorder.imaging_mbit_s * _covering(imaging, time_s)
    negative = _fill(
        time_s, net_mbit_s * np.diff(time_s) / _MBIT_PER_GBIT, -recorder.initial_gbit, 0.0
    )
    return Curve(negative.time_s, 0.0 - negative.level)


def level_violations(
    scenario: Scenario, timeline: Timeline, losses: Sequence[tuple[float, float]]
) -> Iterator[Violation]:
    """A store may be short by no more than its full load draws within the time tolerance."""
    if (battery := scenario.battery) and (curve := battery_curve(scenario, timeline, losses)):
        load_w = battery.idle_w + max(battery.imaging_w, battery.slew_w)
        excess = Curve(curve.time_s, battery.floor_wh - curve.level)
        yield from _breach(scenario, timeline, "battery", excess, "Wh", load_w / _HOUR_S)
    if (recorder := scenario.recorder) and (curve := recorder_curve(scenario, timeline)):
        load_gbit_s = recorder.imaging_mbit_s / _MBIT_PER_GBIT
        excess = Curve(curve.time_s, curve.level - recorder.capacity_gbit)
        yield from _breach(scenario, timeline, "recorder", excess, "Gbit", load_gbit_s)


def _breach(
    scenario: Scenario, timeline: Timeline, kind: str, excess: Curve, unit: str, load_per_s: float
) -> Iterator[Violation]:
    """The worst excess, with the time when it first is one and the last target begun by then."""
    over = np.flatnonzero(excess.level > load_per_s * TIME_TOLERANCE_S)
    if len(over):
        around = slice(max(over[0] - 1, 0), over[0] + 1)
        time_s = float(np.interp(0.0, excess.level[around], excess.time_s[around]))
        begun = np.flatnonzero(timeline.slew_start_s <= time_s)
        target = timeline.names[begun[-1]] if len(begun) else None
        when = format_offset(scenario.start, time_s)
        yield Violation(kind, target, float(excess.level.max()), unit, when)


def _breaks(scenario: Scenario, *times_s: Floats) -> Floats:
    every_s = np.concatenate([[0.0, scenario.duration_s], *times_s])
    return np.unique(np.clip(every_s, 0.0, scenario.duration_s))


def _covering(spans: Spans, breaks_s: Floats) -> Indices:
    """How many of the spans cover each interval between the breaks."""
    starts_s, ends_s = np.sort(spans[0]), np.sort(np.maximum(*spans))
    begun = np.searchsorted(starts_s, breaks_s[:-1], side="right")
    return begun - np.searchsorted(ends_s, breaks_s[:-1], side="right")


def _fill(time_s: Floats, gains: Floats, level: float, top: float) -> Curve:
    """Add each interval's gain to a level that spills at `top`."""
    points = [(time_s[0], level)]
    for from_s, to_s, gain in zip(time_s[:-1], time_s[1:], gains, strict=True):
        if level < top < level + gain:
            points.append((from_s + (to_s - from_s) * (top - level) / gain, top))
        level = min(level + gain, top)
        points.append((to_s, level))
    return Curve(*np.array(points).T)
