"""Is each target in view for the whole of its observation?"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ground_sim.astro.geometry import Sites, View
from ground_sim.ragged import batches, firsts, spread
from ground_sim.scenario import Floats, Satellite, Scenario, Windows
from ground_sim.verify.timeline import Timeline
from ground_sim.verify.verdict import (
    ANGLE_TOLERANCE_DEG,
    RELATIVE_TOLERANCE,
    TIME_TOLERANCE_S,
    Violation,
)

# Even from 200 km, an angle peaks less than 0.003° above samples that are this far apart.
_STEP_S = 0.5
_SAMPLES_AT_ONCE = 50_000


def view_violations(scenario: Scenario, timeline: Timeline) -> Iterator[Violation]:
    """Against the given windows if there are any, or else against the view limits."""
    if scenario.given_windows is not None:
        overhang_s = _overhang_s(scenario.given_windows, timeline)
        yield from timeline.violations("window", overhang_s, "s", TIME_TOLERANCE_S)
        return
    rate_tolerance = RELATIVE_TOLERANCE * scenario.satellite.max_rate_deg_s
    for kind, excess in _worst_excess(scenario, timeline).items():
        if kind == "rate":
            yield from timeline.violations(kind, excess, "deg/s", rate_tolerance)
        else:
            yield from timeline.violations(kind, excess, "deg", ANGLE_TOLERANCE_DEG)


def _worst_excess(scenario: Scenario, timeline: Timeline) -> dict[str, Floats]:
    sites = Sites.of(scenario.targets)[timeline.target]
    start_s = np.clip(timeline.start_s, 0.0, scenario.duration_s)
    # What lasts longer than the target's duration is reported as that, and need not be followed.
    longest_s = scenario.targets.duration_s[timeline.target] + TIME_TOLERANCE_S
    length_s = np.clip(np.minimum(timeline.end_s, scenario.duration_s) - start_s, 0.0, longest_s)
    counts = (length_s / _STEP_S).astype(np.int64) + 2
    worst: dict[str, Floats] = defaultdict(lambda: np.zeros(len(timeline)))
    for batch in batches(counts, _SAMPLES_AT_ONCE):
        owner, place = spread(counts[batch])
        entry = batch[owner]
        time_s = start_s[entry] + length_s[entry] * place / (counts[entry] - 1)
        for kind, excess in _excess(scenario.satellite, View(scenario, sites[entry], time_s)):
            worst[kind][batch] = np.maximum.reduceat(excess, firsts(counts[batch]))
    return worst


def _excess(satellite: Satellite, view: View) -> Iterator[tuple[str, Floats]]:
    if satellite.max_roll_deg is not None:
        yield "roll", np.abs(view.roll_deg) - satellite.max_roll_deg
    if satellite.max_pitch_deg is not None:
        yield "pitch", np.abs(view.pitch_deg) - satellite.max_pitch_deg
    if satellite.max_off_nadir_deg is not None:
        yield "off_nadir", view.off_nadir_deg - satellite.max_off_nadir_deg
    if satellite.min_sun_elevation_deg is not None:
        yield "sun_elevation", satellite.min_sun_elevation_deg - view.sun_elevation_deg
    yield "elevation", satellite.min_elevation_deg - view.elevation_deg
    yield "rate", view.rate_deg_s - satellite.max_rate_deg_s


def _overhang_s(windows: Windows, timeline: Timeline) -> Floats:
    """How far each observation reaches out of the window that fits it best; with none, all."""
    overhang_s = np.empty(len(timeline))
    for index, target in enumerate(timeline.target):
        start_s, end_s = timeline.start_s[index], timeline.end_s[index]
        own = windows.target == target
        beyond_s = np.maximum(windows.start_s[own] - start_s, end_s - windows.end_s[own])
        overhang_s[index] = beyond_s.min() if own.any() else max(end_s - start_s, 1.0)
    return overhang_s
