"""The attitude through a plan, as quaternions (x, y, z, scalar) from TEME to the body.

The body starts in the orbit frame, with +Z as its boresight, and never turns about that axis. The
maneuver model leaves no time for such a turn, so this is the one attitude that keeps its limits.
"""

from __future__ import annotations

import math

import numpy as np

from ground_sim.astro.geometry import dot, orbit_frame, unit
from ground_sim.outputs.export.pointing import boresight
from ground_sim.ragged import spread
from ground_sim.scenario import Floats, Scenario
from ground_sim.verify import Timeline

_INTERPOLATION_ERROR_RAD = math.radians(0.005)
_MOVING_STEP_S = 1.0
_HOLDING_STEP_S = 60.0


def attitude_profile(scenario: Scenario, timeline: Timeline) -> tuple[Floats, Floats]:
    """Times in whole milliseconds from start to end, close enough to interpolate linearly."""
    time_s = _sample_times(scenario, timeline)
    pointing = boresight(scenario, timeline, time_s)
    axes = orbit_frame(*scenario.orbit.state(np.zeros(1)))
    before, after = pointing[:-1], pointing[1:]
    turns = unit(np.column_stack([np.cross(before, after), 1 + dot(before, after)]))
    return time_s, _accumulate(np.vstack([_quaternion_of(np.vstack(axes).T), turns]))


def _sample_times(scenario: Scenario, timeline: Timeline) -> Floats:
    accel_rad_s2 = scenario.satellite.max_torque_nm / scenario.satellite.inertia_kg_m2
    torque_step_s = min(math.sqrt(8 * _INTERPOLATION_ERROR_RAD / accel_rad_s2), _MOVING_STEP_S)
    begin_s, ramp_s = timeline.slew_start_s, timeline.torque_s / 2
    rest_s = begin_s + timeline.slew_s
    phases = (
        (np.append(0.0, timeline.end_s), np.append(begin_s, scenario.duration_s), _HOLDING_STEP_S),
        (begin_s, begin_s + ramp_s, torque_step_s),
        (begin_s + ramp_s, rest_s - ramp_s, _MOVING_STEP_S),
        (rest_s - ramp_s, rest_s, torque_step_s),
        (timeline.start_s, timeline.end_s, _MOVING_STEP_S),
    )
    time_s = np.concatenate([_divide(*phase) for phase in phases])
    return np.unique(np.clip(time_s, 0.0, scenario.duration_s).round(3))


def _divide(from_s: Floats, to_s: Floats, longest_s: float) -> Floats:
    steps = np.maximum(np.ceil((to_s - from_s) / longest_s), 1).astype(np.int64)
    span, place = spread(steps + 1)
    return from_s[span] + place * ((to_s - from_s) / steps)[span]


def _quaternion_of(axes: Floats) -> Floats:
    """Of the rotation whose matrix has the body's axes as columns."""
    trace, skew = np.trace(axes), (axes - axes.T)[[2, 0, 1], [1, 2, 0]]
    # This is 4 q qᵀ. Its largest row is the best-conditioned multiple of q.
    outer = np.block([[axes + axes.T + (1 - trace) * np.eye(3), skew[:, None]], [skew, 1 + trace]])
    return unit(outer[outer.diagonal().argmax()])


def _accumulate(turns: Floats) -> Floats:
    """Each turn after all those before it, in a logarithmic number of array operations."""
    reach = 1
    while reach < len(turns):
        late, early = turns[reach:], turns[:-reach]
        vector = late[:, 3:] * early[:, :3] + early[:, 3:] * late[:, :3]
        vector += np.cross(late[:, :3], early[:, :3])
        scalar = late[:, 3] * early[:, 3] - dot(late[:, :3], early[:, :3])
        turns = np.vstack([turns[:reach], np.column_stack([vector, scalar])])
        reach *= 2
    return unit(turns)
