"""Where the boresight points at any time of a plan.

It holds its inertial direction until a slew begins, turns the shortest way from rest to rest,
holds again while settling, and then follows the target.
"""

from __future__ import annotations

import numpy as np

from ground_sim.astro.geometry import dot, norm, unit
from ground_sim.scenario import Floats, Indices, Scenario
from ground_sim.verify import Timeline


def boresight(scenario: Scenario, timeline: Timeline, time_s: Floats) -> Floats:
    """Unit vectors in TEME, of shape (*time_s.shape, 3)."""
    if not len(timeline):
        return -unit(scenario.orbit.state(np.zeros_like(time_s))[0])
    entry = np.searchsorted(timeline.slew_start_s[1:], time_s, side="right")
    followed_s = np.clip(np.minimum(time_s, timeline.end_s[entry]), 0.0, scenario.duration_s)
    following = timeline.view(scenario, entry, followed_s).line_of_sight
    turned_rad = _turned_rad(scenario, timeline, entry, time_s)[..., None]
    sideways = _sideways(timeline.slew_from, timeline.slew_to)
    slewing = np.cos(turned_rad) * timeline.slew_from[entry] + np.sin(turned_rad) * sideways[entry]
    return np.where((time_s >= timeline.start_s[entry])[..., None], following, slewing)


def _turned_rad(scenario: Scenario, timeline: Timeline, entry: Indices, time_s: Floats) -> Floats:
    """Full torque for half of `torque_s`, a coast, and full torque the other way."""
    accel_rad_s2 = scenario.satellite.max_torque_nm / scenario.satellite.inertia_kg_m2
    slew_s, ramp_s = timeline.slew_s[entry], timeline.torque_s[entry] / 2
    elapsed_s = np.clip(time_s - timeline.slew_start_s[entry], 0.0, slew_s)
    speeding_s = np.minimum(elapsed_s, ramp_s)
    braking_s = np.maximum(elapsed_s - (slew_s - ramp_s), 0.0)
    return accel_rad_s2 * (speeding_s * (elapsed_s - speeding_s / 2) - braking_s**2 / 2)


def _sideways(leaving: Floats, arriving: Floats) -> Floats:
    """The direction in which a turn sets off. For none, or half a circle, any will do."""
    across = arriving - dot(leaving, arriving)[:, None] * leaving
    any_across = np.cross(leaving, np.eye(3)[np.abs(leaving).argmin(axis=1)])
    return unit(np.where(norm(across)[:, None] > 1e-9, across, any_across))
