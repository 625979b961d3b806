"""The attitude through a plan, sampled so that straight lines between the samples can be flown."""

from __future__ import annotations

import math

import numpy as np

from ground_sim.astro.frames import Frame, rotation_to_teme
from ground_sim.astro.geometry import norm
from ground_sim.attitude import Phase, Profile
from ground_sim.attitude.rotations import from_matrix, inverse, multiply, without_sign_jumps
from ground_sim.ragged import spread
from ground_sim.scenario import Floats, Indices

_INTERPOLATION_ERROR_RAD = math.radians(0.001)
_LONGEST_TURN_RAD = math.radians(3.0)
_STEPS_MS = 25 * 2 ** np.arange(11)
_MOVING_STEP_S = 1.0
_OVERHANG_STEPS = 2


def attitude_samples(profile: Profile, frame: Frame = "TEME") -> tuple[Floats, Floats]:
    """Times in whole milliseconds, and quaternions (x, y, z, scalar) from `frame` to the body."""
    time_s = _sample_times_ms(profile) / 1000
    attitude = profile.attitude(time_s)
    if frame != "TEME":
        to_teme = from_matrix(rotation_to_teme(frame, profile.scenario.start, time_s))
        attitude = multiply(inverse(to_teme), attitude)
    return time_s, without_sign_jumps(attitude)


def _sample_times_ms(profile: Profile) -> Indices:
    """Nested grids, each reaching a little past the pieces that need it.

    So the step only ever halves or doubles, and a reader who differentiates the samples, or puts a
    spline through them, meets no sudden change of step.
    """
    scenario = profile.scenario
    paid_s = profile.end_s[-1] if scenario.satellite.maneuver == "tracking" else 0.0
    last_ms = math.ceil(max(scenario.duration_s, paid_s) * 1000 - 1e-5)
    wanted_ms = np.clip(1000 * _longest_step_s(profile), _STEPS_MS[0], _STEPS_MS[-1])
    grids = []
    for step_ms in _STEPS_MS.tolist():
        needs = wanted_ms < 2 * step_ms
        first = (profile.begin_s[needs] * 1000 // step_ms).astype(np.int64) - _OVERHANG_STEPS
        last = (profile.end_s[needs] * 1000 // step_ms).astype(np.int64) + _OVERHANG_STEPS + 1
        piece, place = spread(last - first + 1)
        grids.append((first[piece] + place) * step_ms)
    time_ms = np.unique(np.concatenate(grids))
    return np.concatenate([[0], time_ms[(time_ms > 0) & (time_ms <= last_ms - 25)], [last_ms]])


def _longest_step_s(profile: Profile) -> Floats:
    """For each piece."""
    step_s = np.where(profile.phase == Phase.HOME, np.inf, _MOVING_STEP_S)
    for piece, elapsed_s in profile.samples(np.arange(len(profile)), 30.0):
        _, rate, accel = profile.piece_motion(piece, elapsed_s)
        bend_s = np.sqrt(8 * _INTERPOLATION_ERROR_RAD / (norm(accel) + 1e-12))
        np.minimum.at(step_s, piece, np.minimum(bend_s, _LONGEST_TURN_RAD / (norm(rate) + 1e-12)))
    return step_s
