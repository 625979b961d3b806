"""Windows cut to the times at which the forecast is within each target's `max_cloud`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ground_sim.orders.worth import cloud_steps
from ground_sim.ragged import spread
from ground_sim.scenario import Scenario, Windows

_CLEAR_OF_CHANGE_S = 0.001


def clear_windows(scenario: Scenario, windows: Windows) -> Windows:
    """The parts of the windows in which an observation has its middle in a clear enough step."""
    targets = scenario.targets
    if scenario.clouds is None or not (targets.max_cloud[windows.target] < 1).any():
        return windows
    distinct, which = np.unique(windows.target, return_inverse=True)
    change_s, cover = cloud_steps(scenario, distinct)
    clear = cover <= targets.max_cloud[distinct, None]

    # Each step that holds the middle of some observation in a window; a short window has one.
    half_s = np.minimum(targets.duration_s[windows.target], windows.end_s - windows.start_s) / 2
    first = np.searchsorted(change_s, windows.start_s + half_s, "right")
    last = np.maximum(np.searchsorted(change_s, windows.end_s - half_s, "right"), first)
    window, place = spread(last - first + 1)
    step = first[window] + place
    is_clear = clear[which[window], step]

    carries_on = np.append(False, is_clear[1:] & is_clear[:-1] & (place[1:] > 0))
    opens, closes = is_clear & ~carries_on, is_clear & ~np.append(carries_on[1:], False)
    cut, half_s = windows.take(window[opens]), half_s[window[opens]]
    from_s = np.append(-np.inf, change_s + _CLEAR_OF_CHANGE_S)[step[opens]] - half_s
    to_s = np.append(change_s - _CLEAR_OF_CHANGE_S, np.inf)[step[closes]] + half_s
    return replace(cut, start_s=np.maximum(cut.start_s, from_s), end_s=np.minimum(cut.end_s, to_s))
