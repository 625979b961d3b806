"""Checks a table of states, and makes it a segment in TEME on the scenario's clock."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import datetime

import numpy as np

from ground_sim.astro.coasting import coast
from ground_sim.astro.ephemeris import DEFAULT_METHOD, Segment
from ground_sim.astro.frames import from_teme, to_teme
from ground_sim.astro.geometry import EARTH_MU_KM3_S2, EARTH_RADIUS_KM, norm
from ground_sim.astro.interpolation import Interpolant, smooth_step
from ground_sim.astro.time_systems import scenario_s
from ground_sim.astro.times import format_offset
from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import warn
from ground_sim.inputs.limits import MAX_EPHEMERIS_POINTS, Range
from ground_sim.inputs.orbits.ephemeris import REMEDY, StateTable
from ground_sim.scenario import Flags, Floats, Indices

_RADIUS_KM = Range(EARTH_RADIUS_KM + 50, 500_000)
_MOST_YEARS = 250
_GOOD_KM = 0.1  # an error along the track of this size moves a window by 0.015 s
_USELESS_KM = 10.0
# A step is a gap if it is this many times the usual one, and the satellite turns this far in it.
_GAP_STEPS, _GAP_RAD = 3.5, 0.5
_FILLED_STEP_RAD = 0.06
_MOST_FILLED_RAD = 2 * math.tau
_SHORTER_STEPS = "export the ephemeris with shorter steps, such as 60 s"


def segment_in_teme(table: StateTable, start: datetime) -> Segment | None:
    """None if the table is usable at no time."""
    if len(table.time_s) < 2:
        return None
    time_s = scenario_s(start, table.time_s)
    if np.abs(time_s).max() > _MOST_YEARS * 3.2e7:
        raise InputError(f"{table.where}: a time is centuries from the scenario; {REMEDY}")
    if (backward := np.flatnonzero(np.diff(time_s) < 0)).size:
        when = format_offset(start, time_s[backward[0]])
        raise InputError(f"{table.where}: the times run backward after {when}; {REMEDY}")
    first_s, last_s = np.clip(scenario_s(start, np.array(table.usable_s)), time_s[0], time_s[-1])
    if first_s >= last_s:
        return None
    kept = _distinct(time_s)
    time_s, states = time_s[kept], table.states[kept]
    method = table.method or DEFAULT_METHOD
    if states.shape[1] == 3:
        states = Interpolant(DEFAULT_METHOD, time_s, states, states)(time_s, with_slopes=True)
        method = DEFAULT_METHOD if method.hermite else method
    if table.frame_epoch_s is None:
        states = np.hstack(to_teme(table.frame, start, time_s, *np.hsplit(states, 2)))
    else:
        epoch_s = scenario_s(start, np.array([table.frame_epoch_s]))
        at_epoch = to_teme(table.frame, start, epoch_s, *np.hsplit(states, 2))
        states = np.hstack(
            to_teme("GCRF", start, time_s, *from_teme("GCRF", start, epoch_s, *at_epoch))
        )
    return Segment(time_s=time_s, states=states, method=method, first_s=first_s, last_s=last_s)


def _distinct(time_s: Floats) -> Indices:
    """Without points that all but repeat the next, which would make a polynomial swing."""
    step_s = np.diff(time_s)
    close = step_s <= np.median(step_s[step_s > 0]) / 1000
    return np.flatnonzero(np.append(~close, True))


def checked(segment: Segment, table: StateTable, start: datetime, duration_s: float) -> Segment:
    """The segment, if it gives an orbit wherever the scenario uses it; filled in if it must be."""
    time_s, where = segment.time_s, table.where
    step_s, radius_km = np.diff(time_s), norm(segment.states[:, :3])
    from_s, to_s = max(segment.first_s, 0.0), min(segment.last_s, duration_s)
    used = (time_s[1:] > from_s) & (time_s[:-1] < to_s)
    low_km = np.minimum(radius_km[:-1], radius_km[1:])

    def refuse(faulty: Flags, problem: str, remedy: str) -> None:
        if (steps := np.flatnonzero(used & faulty)).size:
            ends = " to ".join(format_offset(start, time_s[steps[0] + end]) for end in (0, 1))
            raise InputError(f"{where}: from {ends}, {problem}; {remedy}")

    refuse(
        (low_km < _RADIUS_KM.low) | (np.maximum(radius_km[:-1], radius_km[1:]) > _RADIUS_KM.high),
        f"the satellite is not {_RADIUS_KM} km from the Earth's centre",
        "check the unit of distance",
    )
    low_km = np.maximum(low_km, _RADIUS_KM.low)
    rate_rad_s = np.sqrt(EARTH_MU_KM3_S2 / low_km**3)
    turn_rad = rate_rad_s * step_s
    is_gap = (step_s > _GAP_STEPS * np.sort(step_s)[(len(step_s) - 1) // 2]) & (turn_rad > _GAP_RAD)
    refuse(is_gap, "the ephemeris has a gap", "give one that covers the whole scenario")
    refuse(
        _is_inconsistent(segment, low_km, turn_rad),
        "the positions do not follow from the velocities",
        f"check their units, or {REMEDY}",
    )

    error_km = (low_km * segment.method.error_on_circle(time_s, rate_rad_s))[used].max(initial=0.0)
    if error_km <= _GOOD_KM:
        return segment
    about = f"{where}: the points are up to {step_s[used].max():.0f} s apart"
    if table.method and error_km <= _USELESS_KM:
        warn(
            f"{about}, so the stated interpolation is off by about {error_km:.1f} km; "
            f"{_SHORTER_STEPS}"
        )
        return segment
    too_far = "the points are too far apart to interpolate"
    refuse((turn_rad > _MOST_FILLED_RAD) | (table.states.shape[1] == 3), too_far, _SHORTER_STEPS)
    parts = math.ceil(turn_rad[used].max() / _FILLED_STEP_RAD)
    refuse(used & (parts * used.sum() > MAX_EPHEMERIS_POINTS), too_far, _SHORTER_STEPS)
    filled, miss_km = _filled(segment, np.flatnonzero(used), parts)
    refuse(miss_km > 5 * _USELESS_KM, f"{too_far}, and lie on no one orbit", _SHORTER_STEPS)
    warn(
        f"{about}, too far for a polynomial, so the orbit between them is propagated with J2, "
        f"which may be off by {miss_km.max():.1f} km; {_SHORTER_STEPS}"
    )
    return filled


def _is_inconsistent(segment: Segment, radius_km: Floats, turn_rad: Floats) -> Flags:
    """For each step, whether it is far from its mean velocity times its length."""
    position_km, velocity_km_s = np.hsplit(segment.states, 2)
    moved_km = np.diff(position_km, axis=0)
    due_km = (velocity_km_s[:-1] + velocity_km_s[1:]) / 2 * np.diff(segment.time_s)[:, None]
    # The orbit's curve accounts for a twelfth of the cube, and a burn for a little more.
    slack_km = radius_km * (turn_rad**3 / 3 + 0.02 * turn_rad) + _GOOD_KM
    return norm(moved_km - due_km) > slack_km


def _filled(segment: Segment, steps: Indices, parts: int) -> tuple[Segment, Floats]:
    """With each of these steps cut into parts, and how far coasting over each step misses."""
    time_s, states = segment.time_s, segment.states
    step_s = np.diff(time_s)[steps]
    forward = coast(states[steps], step_s, parts)
    backward = coast(states[steps + 1], -step_s, parts)[::-1]
    shares = np.arange(parts) / parts
    blended = forward[:-1] + smooth_step(shares)[:, None, None] * (backward - forward)[:-1]
    miss_km = np.zeros(len(time_s) - 1)
    miss_km[steps] = norm((backward - forward)[-1, :, :3])
    end = steps[-1] + 1
    filled = replace(
        segment,
        time_s=np.append(time_s[steps, None] + step_s[:, None] * shares, time_s[end]),
        states=np.vstack([blended.swapaxes(0, 1).reshape(-1, 6), states[end]]),
        method=DEFAULT_METHOD,
        first_s=max(segment.first_s, time_s[steps[0]]),
        last_s=min(segment.last_s, time_s[end]),
    )
    return filled, miss_km
