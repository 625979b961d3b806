"""The windows of a scenario's targets."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ground_sim.geometry import Sites
from ground_sim.scenario import Scenario, Windows
from ground_sim.windows.motion import survey
from ground_sim.windows.view import Limits, spans_in_view


def find_windows(scenario: Scenario, progress: Callable[[float], None] | None = None) -> Windows:
    """Every window of every target, even one too short for its observation.

    The scenario's `given_windows`, if any, take the place of the view limits. `progress` is called
    with the share done.
    """
    windows = scenario.given_windows
    if windows is None:
        windows = _in_view(scenario, progress)
    target, targets = windows.target, scenario.targets
    start_s = np.maximum(windows.start_s, np.maximum(targets.earliest_s[target], 0.0))
    end_s = np.minimum(windows.end_s, np.minimum(targets.latest_s[target], scenario.duration_s))
    order = np.lexsort((target, start_s))
    kept = order[(start_s < end_s)[order]]
    return Windows(target=target[kept], start_s=start_s[kept], end_s=end_s[kept])


def _in_view(scenario: Scenario, progress: Callable[[float], None] | None) -> Windows:
    satellite = scenario.satellite
    limits = Limits(
        elevation=satellite.min_elevation_deg,
        roll=satellite.max_roll_deg,
        pitch=satellite.max_pitch_deg,
        off_nadir=satellite.max_off_nadir_deg,
        sun_elevation=satellite.min_sun_elevation_deg,
        rate=satellite.max_rate_deg_s,
    )
    spans = spans_in_view(scenario, survey(scenario), Sites.of(scenario.targets), limits, progress)
    return Windows(target=spans.subject, start_s=spans.start_ms / 1000, end_s=spans.end_ms / 1000)
