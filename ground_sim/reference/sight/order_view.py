"""The view of an order: its own limits, and for a strip those of the whole scan."""

from __future__ import annotations

from flight.orders import OrderTerms, Strip
from flight.sight import Site
from ground_sim.reference.fixed import Vector, length, scale
from ground_sim.reference.sight.motion import EQUATOR_RADIUS_DM, STRIDE_MS, Look, Orbit
from ground_sim.reference.sight.strip import StripPath
from ground_sim.reference.sight.vectors import ONE, RIGHT_ANGLE_UDEG, Angle, dot, mul, normalised
from ground_sim.reference.sight.view import (
    GUARD_DM,
    GUARD_UDEG,
    TOP_SPEED_DM_MS,
    Margins,
    SiteView,
)

_OFF_NADIR, _ELEVATION, _SUN = 4, 5, 7  # among the satellite's margins
_SAMPLES_PER_HEIGHT, _MOST_SAMPLES = 8, 64
_MOST_PASS_LOOKS, _LEAST_PASS_STEP_MS = 48, 50


class OrderView(SiteView):
    """A strip's margins at a time are those of the observation that ends then."""

    def __init__(
        self,
        orbit: Orbit,
        site: Site,
        max_rate_nrad_s: int,
        terms: OrderTerms,
        duration_ms: int,
        reversed: bool = False,
        has_quality: bool = False,
    ) -> None:
        super().__init__(orbit, site, max_rate_nrad_s)
        self._duration_ms, self._path = duration_ms, None
        self._ground_tracks: tuple[int, ...] = (0,)
        if terms.strip != Strip():
            self._path, self.lead_ms = StripPath(terms.strip, duration_ms, reversed), duration_ms
            self._ground_tracks = (-duration_ms, duration_ms, 0)
        self.tracks = len(self._ground_tracks) + has_quality

        view, right = terms.view, RIGHT_ANGLE_UDEG
        sun = view.min_sun_elevation_udeg, view.max_sun_elevation_udeg
        # Each is a least and a most: under the satellite's level, over the site's, and of the Sun.
        self._sines = {
            _OFF_NADIR: _sines(
                right - (view.max_off_nadir_udeg or 2 * right), right - view.min_off_nadir_udeg
            ),
            _ELEVATION: _sines(view.min_elevation_udeg or -right, view.max_elevation_udeg or right),
            _SUN: _sines(*sun, self.sun_stray_udeg) if view.needs_sun else (None, None),
        }

    def offset(self, track: int, time_ms: int) -> Vector:
        if track == len(self._ground_tracks):
            return tuple(-part for part in self.orbit.at(time_ms)[0])
        return self._look(self._ground_tracks[track], time_ms).offset

    def margins(self, time_ms: int) -> Margins:
        if not self._path:
            return self._sample(time_ms, 0)
        first = self._sample(time_ms, self._duration_ms)
        in_doubt = (0,) * (2 * len(first.each))
        if first.each[_ELEVATION] < 0:
            return Margins(first.each + in_doubt, first.range_dm)
        count = self._stretches(self._path, time_ms)
        if count > _MOST_SAMPLES:
            return Margins((*first.each, -ONE, *in_doubt[1:]), first.range_dm)
        samples = [first] + [
            self._sample(time_ms, left * self._duration_ms // count)
            for left in reversed(range(count))
        ]
        between = tuple(
            min(map(_least_about, run, run[1:], run[2:]))
            for run in zip(*(sample.each for sample in samples), strict=True)
        )
        nearest_dm = min(sample.range_dm for sample in samples)
        return Margins(first.each + between + samples[-1].each, nearest_dm)

    def pass_end_ms(self, time_ms: int) -> int:
        """A time up to which the satellite stays over the horizon of the centre."""
        for _ in range(_MOST_PASS_LOOKS):
            look = self._look(0, time_ms)
            step_ms = -dot(look.up, look.offset) // TOP_SPEED_DM_MS
            step_ms = max(min(step_ms, self.orbit.last_ms - time_ms), 0)
            time_ms += step_ms
            if step_ms < _LEAST_PASS_STEP_MS:
                break
        return time_ms

    def _look(self, past_centre: int, time_ms: int) -> Look:
        if self._path:
            return self._path.look(self.orbit, past_centre, time_ms)[0]
        return self.look(time_ms)

    def _sample(self, end_ms: int, left_ms: int) -> Margins:
        """The satellite's margins, tightened by each least angle; then one for each greatest."""
        time_ms = end_ms - left_ms
        look = self._look(self._duration_ms - 2 * left_ms, time_ms)
        shared, range_dm = self.margins_of(look, time_ms)
        each, sunlit = list(shared), self._sines[_SUN] != (None, None)
        has_sun = any(self.orbit.given.first_sun) and any(self.orbit.given.last_sun)
        heights = {
            _OFF_NADIR: (-dot(normalised(look.satellite)[0], look.offset), range_dm),
            _ELEVATION: (-dot(look.up, look.offset), range_dm),
            _SUN: (self.sun_height(look, time_ms) if sunlit and has_sun else 0, ONE // 2),
        }
        for which, (least, most) in self._sines.items():
            height, size = heights[which]
            if least is not None:
                each[which] = min(each[which], height - mul(size, least) - GUARD_DM)
            each.append(ONE if most is None else mul(size, most) - height - GUARD_DM)
        if sunlit and not has_sun:
            each[_SUN] = -ONE
        return Margins(tuple(each), range_dm)

    def _stretches(self, path: StripPath, end_ms: int) -> int:
        stride_dm = TOP_SPEED_DM_MS * STRIDE_MS + mul(EQUATOR_RADIUS_DM, path.rad_per_stride)
        height_dm = (
            length(self.orbit.points[end_ms // self.orbit.given.step_ms]) - EQUATOR_RADIUS_DM
        )
        return max(
            stride_dm * self._duration_ms * _SAMPLES_PER_HEIGHT // (height_dm * STRIDE_MS) + 1, 2
        )


def _sines(least_udeg: int, most_udeg: int, stray_udeg: int = 0) -> tuple[int | None, int | None]:
    """Of the two limits, each moved inward; None for one that does not apply."""
    guard_udeg, right = GUARD_UDEG + stray_udeg, RIGHT_ANGLE_UDEG
    return (
        None if least_udeg == -right else Angle.of_udeg(min(least_udeg + guard_udeg, right)).sine,
        None if most_udeg == right else Angle.of_udeg(max(most_udeg - guard_udeg, -right)).sine,
    )


def _least_about(before: int, middle: int, after: int) -> int:
    """The middle sample, or a little under the lowest point of a parabola that dips nearby."""
    bend, slope = after - 2 * middle + before, abs(after - before) // 2
    return middle - (scale(slope, slope, 2 * bend) + bend // 128 if slope < bend else 0)
