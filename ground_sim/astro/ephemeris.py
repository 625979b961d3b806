"""An orbit that is given as tables of states."""

from __future__ import annotations

from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from ground_sim.astro.coasting import coast
from ground_sim.astro.geometry import norm
from ground_sim.astro.interpolation import Interpolant, Method, smooth_step
from ground_sim.astro.times import format_offset
from ground_sim.errors import InputError
from ground_sim.scenario import Floats

DEFAULT_METHOD = Method(points=8)

# Segments that were fitted apart do not quite meet, and no line of sight can follow a jump. One
# up to this size is faded out over the first minutes of the later segment.
MOST_BRIDGED_KM = 2.0
_BRIDGE_S = 300.0

# The onboard table and the tracks look past the ends of a scenario, by five hours at the most.
_COAST_S = 6 * 3600.0
_COAST_STEPS = 720


@dataclass(frozen=True, kw_only=True, eq=False)
class Segment:
    """States in TEME, a row of km and km/s for each time. They serve from `first_s` to `last_s`."""

    time_s: Floats
    states: Floats
    method: Method
    first_s: float
    last_s: float

    def at(self, time_s: Floats) -> Floats:
        """A state for each of a list of times."""
        return self._interpolant(time_s, with_slopes=self.method.hermite)

    @cached_property
    def _interpolant(self) -> Interpolant:
        values = self.states[:, :3] if self.method.hermite else self.states
        return Interpolant(self.method, self.time_s, values, self.states[:, 3:])

    def __getstate__(self) -> dict[str, Any]:
        # The interpolant is many times larger than the states.
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True, kw_only=True, eq=False)
class EphemerisOrbit:
    """Segments that follow one another without a gap. Past both ends, the satellite coasts."""

    start: datetime
    segments: tuple[Segment, ...]
    name: str
    source: str
    object_id: str = ""

    def state(self, time_s: Floats) -> tuple[Floats, Floats]:
        times_s, place = np.unique(np.ravel(time_s), return_inverse=True)
        states = np.empty((len(times_s), 6))
        # Part 0 is before the first segment, and the last part is after the last one.
        cuts = np.concatenate([[0], np.searchsorted(times_s, self._edges_s), [len(times_s)]])
        for part in np.flatnonzero(np.diff(cuts)):
            own = slice(cuts[part], cuts[part + 1])
            states[own] = self._in_part(int(part), times_s[own])
        shape = (*np.shape(time_s), 3)
        return states[place, :3].reshape(shape), states[place, 3:].reshape(shape)

    @cached_property
    def jumps_km(self) -> Floats:
        """From each segment's first position to where the one before it has the satellite then."""
        jumps_km = np.zeros((len(self.segments), 3))
        for index, segment in enumerate(self.segments[1:], 1):
            join_s = np.array([segment.first_s])
            jumps_km[index] = (self.segments[index - 1].at(join_s) - segment.at(join_s))[0, :3]
        return jumps_km

    @cached_property
    def _edges_s(self) -> Floats:
        end_s = np.nextafter(self.segments[-1].last_s, np.inf)
        return np.array([*(segment.first_s for segment in self.segments), end_s])

    def _in_part(self, part: int, time_s: Floats) -> Floats:
        if not 1 <= part <= len(self.segments):
            return self._past_the_end(self._after if part else self._before, time_s)
        segment, jump_km = self.segments[part - 1], self.jumps_km[part - 1]
        states = segment.at(time_s)
        if 0 < norm(jump_km) <= MOST_BRIDGED_KM:
            bridge_s = min(_BRIDGE_S, segment.last_s - segment.first_s)
            left = 1 - smooth_step((time_s - segment.first_s) / bridge_s)
            states[:, :3] += left[:, None] * jump_km
        return states

    def _past_the_end(self, coasting: Segment, time_s: Floats) -> Floats:
        beyond_s = time_s[(time_s < coasting.first_s) | (time_s > coasting.last_s)]
        if beyond_s.size:
            raise InputError(
                f"{self.source}: the ephemeris of {self.name} does not reach "
                f"{format_offset(self.start, beyond_s[0])}; give one that covers that time"
            )
        return coasting.at(time_s)

    @cached_property
    def _before(self) -> Segment:
        return _coasting(self.segments[0], self.segments[0].first_s, -_COAST_S)

    @cached_property
    def _after(self) -> Segment:
        return _coasting(self.segments[-1], self.segments[-1].last_s, _COAST_S)


def _coasting(segment: Segment, from_s: float, duration_s: float) -> Segment:
    states = coast(segment.at(np.array([from_s])), np.array([duration_s]), _COAST_STEPS)[:, 0]
    time_s = from_s + np.linspace(0, duration_s, _COAST_STEPS + 1)
    order = np.argsort(time_s)
    return Segment(
        time_s=time_s[order],
        states=states[order],
        method=DEFAULT_METHOD,
        first_s=time_s.min(),
        last_s=time_s.max(),
    )
