"""Whether one view of a stereo order may follow another."""

from __future__ import annotations

from flight.orders import OrderTerms
from ground_sim.reference.sight.motion import earth_turn_in
from ground_sim.reference.sight.vectors import Angle, turned_about_z
from ground_sim.reference.timing import Entry, Window

_DEFAULT_CONVERGENCE_UDEG = 10_000_000, 45_000_000
_GUARD_UDEG = 1500
_NARROWEST_HALF_UDEG = 500


def next_view_side(terms: OrderTerms, before: Entry, window: Window, start_ms: int) -> int:
    """0 if the next view may have this start; -1 if that is too soon; otherwise 1."""
    middle_ms = start_ms + window.duration_ms // 2
    if window.reversed != before.window.reversed or middle_ms > before.window.pass_end_ms:
        return 1
    if start_ms <= before.start_ms:
        return -1
    turned = Angle.of_turn(earth_turn_in(start_ms - before.start_ms))
    sight = turned_about_z(window.middle_sight(start_ms), Angle(-turned.sine, turned.cosine))
    earlier = before.window.middle_sight(before.start_ms)
    square = sum((a - b) ** 2 for a, b in zip(sight, earlier, strict=True))
    least, most = _chords(terms)
    return -1 if square < least**2 else int(square > most**2)


def converge(terms: OrderTerms, before: Entry, after: Entry) -> bool:
    return next_view_side(terms, before, after.window, after.start_ms) == 0


def first_next_view_ms(
    terms: OrderTerms, before: Entry, window: Window, starts: range
) -> int | None:
    """The first of the window's starts that the next view may have, by bisection."""
    left, found = starts[max(-((starts.start - before.end_ms) // starts.step), 0) :], None
    while left:
        middle = (len(left) - 1) // 2
        side = next_view_side(terms, before, window, left[middle])
        found = found if side else left[middle]
        left = left[middle + 1 :] if side < 0 else left[:middle]
    return found


def _chords(terms: OrderTerms) -> tuple[int, int]:
    """Between unit vectors in Q27, a little inside the least and the most convergence."""
    least_udeg = max(terms.min_convergence_udeg or _DEFAULT_CONVERGENCE_UDEG[0], 0)
    most_udeg = terms.max_convergence_udeg or _DEFAULT_CONVERGENCE_UDEG[1]
    guard_udeg = min((most_udeg - least_udeg) // 2 - _NARROWEST_HALF_UDEG, _GUARD_UDEG)
    return _chord(least_udeg + guard_udeg) if least_udeg else 0, _chord(most_udeg - guard_udeg)


def _chord(angle_udeg: int) -> int:
    return Angle.of_udeg(max(angle_udeg, 0) // 2).sine // 4
