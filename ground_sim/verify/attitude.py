"""Can the attitude itself be flown? It is sampled, and differentiated numerically."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ground_sim.astro.geometry import angle_rad, norm, sun_direction, sunlight_margin_km
from ground_sim.attitude import Phase, Profile
from ground_sim.attitude.limits import Agility
from ground_sim.attitude.profile import FOLLOWING
from ground_sim.attitude.rotations import BORESIGHT, rotate, vector_between
from ground_sim.plan import Plan
from ground_sim.scenario import Floats, Indices, Scenario
from ground_sim.verify.crossings import sunlight
from ground_sim.verify.timeline import Timeline, plan_timeline
from ground_sim.verify.verdict import (
    ANGLE_TOLERANCE_DEG,
    RELATIVE_TOLERANCE,
    TIME_TOLERANCE_S,
    Violation,
)

_STEP_S = 1.0  # even from 200 km, a rate peaks less than 0.05 % above such samples
_SUN_STEP_RAD = math.radians(0.1)


def attitude_violations(scenario: Scenario, timeline: Timeline) -> Iterator[Violation]:
    """With `tracking`: continuity, rate, acceleration, pointing and the Sun."""
    if scenario.satellite.maneuver != "tracking" or not len(timeline):
        return
    profile = timeline.profile(scenario)
    yield from _jumps(timeline, profile)
    yield from _excesses(timeline, profile)
    yield from timeline.violations("pointing", _miss_deg(profile), "deg", ANGLE_TOLERANCE_DEG)
    if (keep_out_deg := scenario.satellite.sun_keep_out_deg) is not None:
        depth_deg = sun_depth_deg(profile, math.radians(keep_out_deg))
        yield from timeline.violations("sun", depth_deg, "deg", ANGLE_TOLERANCE_DEG)


def attitude_warning(scenario: Scenario, plan: Plan) -> str | None:
    """With `rest_to_rest`, a sentence about the slews that leave the attitude too little time."""
    if scenario.satellite.maneuver == "tracking":
        return None
    timeline = plan_timeline(scenario, plan)
    excesses = list(_excesses(timeline, timeline.profile(scenario)))
    if not excesses:
        return None
    worst = [
        f"{name} by up to {max(sizes):.3g} {unit}"
        for kind, name, unit in (
            ("body_rate", "the rate limit", "deg/s"),
            ("acceleration", "the acceleration limit", "deg/s²"),
        )
        if (sizes := [each.size for each in excesses if each.kind == kind])
    ]
    return (
        f"at {len({each.target for each in excesses})} of {len(timeline)} observations, such as "
        f"{excesses[0].target!r}, the attitude exceeds {' and '.join(worst)}; "
        'with maneuver = "tracking" under [satellite], every plan can be flown'
    )


def _worst(profile: Profile, piece: Indices, size: Floats, worst: Floats) -> None:
    """Raise each observation's entry of `worst` to the largest size among its pieces."""
    np.maximum.at(worst, np.maximum(profile.look[piece], 0), size)


def _jumps(timeline: Timeline, profile: Profile) -> Iterator[Violation]:
    later = np.arange(1, len(profile))
    before = profile.piece_motion(later - 1, profile.legs.length_s[:-1])
    after = profile.piece_motion(later, np.zeros(len(later)))
    accel_deg_s2 = math.degrees(Agility.of(profile.scenario.satellite).accel_rad_s2)
    for jump_rad, unit, tolerance in (
        (vector_between(before.attitude, after.attitude), "deg", ANGLE_TOLERANCE_DEG),
        (after.rate_rad_s - before.rate_rad_s, "deg/s", accel_deg_s2 * TIME_TOLERANCE_S),
    ):
        worst = np.zeros(len(timeline))
        _worst(profile, later, np.degrees(norm(jump_rad)), worst)
        yield from timeline.violations("continuity", worst, unit, tolerance)


def motion_peaks(profile: Profile) -> tuple[Floats, Floats]:
    """The greatest rate and acceleration that belong to each observation, in radians."""
    rate, accel = np.zeros((2, len(profile.looks)))
    for piece, elapsed_s in profile.samples(np.flatnonzero(profile.phase != Phase.HOME), _STEP_S):
        motion = profile.piece_motion(piece, elapsed_s)
        _worst(profile, piece, norm(motion.rate_rad_s), rate)
        _worst(profile, piece, norm(motion.accel_rad_s2), accel)
    return rate, accel


def _excesses(timeline: Timeline, profile: Profile) -> Iterator[Violation]:
    (rate, accel), limits = motion_peaks(profile), Agility.of(profile.scenario.satellite)
    for kind, size, limit, unit in (
        ("body_rate", rate, limits.rate_rad_s, "deg/s"),
        ("acceleration", accel, limits.accel_rad_s2, "deg/s²"),
    ):
        tolerance = math.degrees(RELATIVE_TOLERANCE * limit)
        yield from timeline.violations(kind, np.degrees(size - limit), unit, tolerance)


def _miss_deg(profile: Profile) -> Floats:
    """How far the boresight is from the aimed point, while settling and observing."""
    worst = np.zeros(len(profile.looks))
    following = np.flatnonzero(np.isin(profile.phase, FOLLOWING))
    for piece, elapsed_s in profile.samples(following, 5 * _STEP_S):
        view = profile.looks[profile.look[piece]].view(
            profile.scenario, profile.begin_s[piece] + elapsed_s
        )
        boresight = rotate(profile.piece_attitude(piece, elapsed_s), BORESIGHT)
        _worst(profile, piece, np.degrees(angle_rad(boresight, view.line_of_sight)), worst)
    return worst


def sun_depth_deg(profile: Profile, keep_out_rad: float) -> Floats:
    """How far the boresight enters the cone, away from home, which the reader has checked."""
    scenario, worst = profile.scenario, np.zeros(len(profile.looks))
    rate_rad_s = Agility.of(scenario.satellite).for_turns().rate_rad_s

    def depth_rad(piece: Indices, elapsed_s: Floats) -> tuple[Floats, Floats]:
        """Whatever the shadow, and then only outside it."""
        time_s = profile.begin_s[piece] + elapsed_s
        sun = sun_direction(scenario.start, time_s)
        boresight = rotate(profile.piece_attitude(piece, elapsed_s), BORESIGHT)
        depth = keep_out_rad - angle_rad(boresight, sun)
        lit = sunlight_margin_km(scenario.orbit.state(time_s)[0], sun) >= -1e-3
        return depth, np.where(lit, depth, 0.0)

    near = np.zeros(len(profile), np.bool_)
    for piece, elapsed_s in profile.samples(np.flatnonzero(profile.phase != Phase.HOME), _STEP_S):
        near[piece[depth_rad(piece, elapsed_s)[0] > -rate_rad_s * _STEP_S]] = True
    samples = list(profile.samples(np.flatnonzero(near), min(_SUN_STEP_RAD / rate_rad_s, 0.1)))
    if near.any():
        piece = np.flatnonzero(near)
        since_s = np.concatenate(sunlight(scenario)) - profile.begin_s[piece, None]
        at_edge = (since_s >= 0) & (since_s <= profile.legs.length_s[piece, None])
        samples.append((piece[np.nonzero(at_edge)[0]], since_s[at_edge]))
    for piece, elapsed_s in samples:
        _worst(profile, piece, np.degrees(depth_rad(piece, elapsed_s)[1]), worst)
    return worst
