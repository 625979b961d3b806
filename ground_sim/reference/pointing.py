"""Where a plan has the boresight, and whether a measured pointing counts as that."""

from __future__ import annotations

from ground_sim.reference.fixed import Vector, length, scale
from ground_sim.reference.sight.vectors import ONE, cross, mul
from ground_sim.reference.timing import Entry, Timing
from ground_sim.reference.track import direction_from

_DEFAULT_TOLERANCE_UDEG = 1_000_000
_CHORD_Q27_PER_UDEG_Q16 = 153_521
_HALVINGS = 16


def pointing_under_way(timing: Timing, origin: Vector, entry: Entry, now_ms: int) -> Vector:
    """The boresight after the slew from `origin` to this entry has begun."""
    aim = _aim(entry, min(max(entry.start_ms, now_ms), entry.end_ms))
    into_ms = now_ms - timing.slew_begin_ms(entry)
    left_ms = entry.slew_ms - into_ms
    if left_ms <= 0:
        return aim
    # Twice the angles at an acceleration of 1. The turn is symmetric about its middle.
    ramp_ms = max(timing.agility.torque_ms(entry.slew_ms) // 2, 1)
    whole = 2 * ramp_ms * (entry.slew_ms - ramp_ms)
    nearer_ms = min(into_ms, left_ms)
    driven_ms = min(nearer_ms, ramp_ms)
    from_nearer = driven_ms * (2 * nearer_ms - driven_ms)
    return _along_arc(
        origin, aim, from_nearer if into_ms <= left_ms else whole - from_nearer, whole
    )


def _aim(entry: Entry, time_ms: int) -> Vector:
    """For a strip, on the parabola through its ends and its centre."""
    window = entry.window
    if not window.path or time_ms == entry.start_ms:
        return window.sight(time_ms)
    gone = scale(ONE, time_ms - entry.start_ms, window.duration_ms)
    start, end, centre = (window.sight(time_ms, track) for track in range(3))
    # By the law of sines, the ranges to the two ends are as these.
    start_range, end_range = length(cross(centre, end)) + 1, length(cross(start, centre)) + 1
    share = scale(ONE, start_range, start_range + end_range)
    first, last = [mul(part, share) for part in start], [mul(part, ONE - share) for part in end]
    ranges = 8 * length([a + b for a, b in zip(first, last, strict=True)])
    aim = [
        a + mul(b - a + mul(2 * (mul(c, ranges) - a - b), ONE - gone), gone)
        for a, b, c in zip(first, last, centre, strict=True)
    ]
    return direction_from(aim) if any(aim) else start


def _along_arc(start: Vector, end: Vector, gone: int, whole: int) -> Vector:
    ends = [start, end]
    for _ in range(_HALVINGS):
        past_middle = 2 * gone >= whole
        gone = 2 * gone - (whole if past_middle else 0)
        if any(middle := [a + b for a, b in zip(*ends, strict=True)]):
            ends[0 if past_middle else 1] = direction_from(middle)
    return ends[0]


def is_near(planned: Vector, measured: Vector, tolerance_udeg: int) -> bool:
    """`tolerance_udeg` is as in `slp_state`."""
    most_udeg = max(tolerance_udeg or _DEFAULT_TOLERANCE_UDEG, 0)
    chord_q27 = length([a - b for a, b in zip(planned, measured, strict=True)])
    return chord_q27 <= (most_udeg * _CHORD_Q27_PER_UDEG_Q16) >> 16
