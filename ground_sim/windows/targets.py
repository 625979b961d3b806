"""The windows of a scenario's targets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ground_sim.astro.geometry import Sites
from ground_sim.scenario import Floats, Indices, Scenario, Windows
from ground_sim.windows.motion import survey
from ground_sim.windows.view import Limits, spans_in_view


def find_windows(scenario: Scenario, progress: Callable[[float], None] | None = None) -> Windows:
    """Every window of every target, even one too short for its observation.

    The scenario's `given_windows`, if any, take the place of the view limits. `progress` is called
    with the share done.
    """
    return join_windows(window_batches(scenario, progress))


def window_batches(
    scenario: Scenario, progress: Callable[[float], None] | None
) -> Iterator[Windows]:
    """The windows, for some targets at a time and not yet in order."""
    if scenario.given_windows is not None:
        given = scenario.given_windows
        yield _clipped(scenario, given.target, given.start_s, given.end_s)
        return
    satellite = scenario.satellite
    limits = Limits(
        elevation=satellite.min_elevation_deg,
        roll=satellite.max_roll_deg,
        pitch=satellite.max_pitch_deg,
        off_nadir=satellite.max_off_nadir_deg,
        sun_elevation=satellite.min_sun_elevation_deg,
        rate=satellite.max_rate_deg_s,
    )
    sites = Sites.of(scenario.targets)
    wanted_s = scenario.targets.earliest_s, scenario.targets.latest_s
    for spans in spans_in_view(scenario, survey(scenario), sites, limits, progress, wanted_s):
        yield _clipped(scenario, spans.subject, spans.start_ms / 1000, spans.end_ms / 1000)


def join_windows(batches: Iterable[Windows]) -> Windows:
    """All the batches as one, in order of start."""
    columns = [np.stack([each.target, each.start_s, each.end_s]) for each in batches]
    table = np.concatenate([np.empty((3, 0)), *columns], axis=1)
    target, start_s, end_s = table[:, np.lexsort(table[:2])]
    return Windows(target=target.astype(np.int64), start_s=start_s, end_s=end_s)


def _clipped(scenario: Scenario, target: Indices, start_s: Floats, end_s: Floats) -> Windows:
    targets = scenario.targets
    start_s = np.maximum(start_s, np.maximum(targets.earliest_s[target], 0.0))
    end_s = np.minimum(end_s, np.minimum(targets.latest_s[target], scenario.duration_s))
    kept = start_s < end_s
    return Windows(target=target[kept], start_s=start_s[kept], end_s=end_s[kept])
