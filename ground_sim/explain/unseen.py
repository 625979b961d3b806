"""For a target with no window: which view limit it misses, and by how much.

The limits are taken in order. The one to blame is the first that never holds together with those
before it, and the miss is its smallest while they do hold.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ground_sim.astro.geometry import EARTH_RATE_RAD_S, Sites, View, dot, norm
from ground_sim.astro.times import format_offset
from ground_sim.explain.search import best_of_each, climb
from ground_sim.plan import Omission
from ground_sim.ragged import batches, spread
from ground_sim.scenario import Floats, Indices, Scenario

_GRID_RAD = math.radians(30)  # of the orbit, between first samples
_HOPELESS_DEG = 20.0  # no pass rises this much between a sample and its peak near the horizon
_ROUNDS = 10
_SAMPLES_AT_A_TIME = 200_000
_LIMIT_WEIGHT = 1000.0  # more than any miss, so that holding one more limit always ranks higher


@dataclass(frozen=True)
class _Limit:
    key: str
    measure: str
    words: str
    unit: str = "°"

    @property
    def is_floor(self) -> bool:
        return self.key.startswith("min_")


_LIMITS = (
    _Limit("min_elevation_deg", "elevation_deg", "the satellite's elevation"),
    _Limit("max_off_nadir_deg", "off_nadir_deg", "the off-nadir angle"),
    _Limit("max_pitch_deg", "pitch_deg", "the pitch"),
    _Limit("max_roll_deg", "roll_deg", "the roll"),
    _Limit("min_sun_elevation_deg", "sun_elevation_deg", "the Sun's elevation"),
    _Limit("max_rate_deg_s", "rate_deg_s", "the tracking rate", "°/s"),
)
_FIRST_TWO_ENDED = 3  # from roll on, a miss is least at one end of a pass, and either may be it


def explain_unseen(scenario: Scenario, unseen: Indices) -> Iterator[Omission]:
    """The reasons for these targets, none of which has a window."""
    targets = scenario.targets
    first_s = np.maximum(targets.earliest_s, 0.0)
    last_s = np.minimum(targets.latest_s, scenario.duration_s)
    wanted = first_s[unseen] < last_s[unseen]
    for target in unseen[~wanted]:
        yield _never(scenario, target, "Its earliest and latest leave no time in the scenario.")
    unseen = unseen[wanted]
    if scenario.given_windows is not None:
        for target in unseen:
            yield _never(scenario, target, "The access report gives it no usable window.")
    elif unseen.size:
        steps = np.ceil((last_s - first_s)[unseen] / _grid_step_s(scenario)).astype(np.int64)
        for part in batches(steps, _SAMPLES_AT_A_TIME):
            some = unseen[part]
            nearest = _nearest_misses(scenario, some, steps[part], first_s[some], last_s[some])
            for target, time_s, closeness in zip(some, *nearest, strict=True):
                yield _describe(scenario, target, time_s, closeness)


def _grid_step_s(scenario: Scenario) -> float:
    position_km, velocity_km_s = scenario.orbit.state(np.linspace(0, scenario.duration_s, 2000))
    rate_rad_s = norm(np.cross(position_km, velocity_km_s)) / dot(position_km, position_km)
    return _GRID_RAD / (float(rate_rad_s.max()) + EARTH_RATE_RAD_S)


def _closeness(scenario: Scenario, sites: Sites, time_s: Floats) -> Floats:
    """`_LIMIT_WEIGHT` for each limit before the first that is missed, less that miss."""
    view = View(scenario, sites, time_s)
    closeness = np.full(time_s.shape, len(_LIMITS) * _LIMIT_WEIGHT)
    for rank, limit in reversed(list(enumerate(_LIMITS))):
        bound = getattr(scenario.satellite, limit.key)
        if bound is not None:
            measured = getattr(view, limit.measure)
            miss = bound - measured if limit.is_floor else np.abs(measured) - bound
            closeness = np.where(miss > 0, rank * _LIMIT_WEIGHT - miss, closeness)
    return closeness


def _nearest_misses(
    scenario: Scenario, target: Indices, steps: Indices, first_s: Floats, last_s: Floats
) -> tuple[Floats, Floats]:
    """When each target comes nearest to being in view, and its closeness then."""
    sites = Sites.of(scenario.targets)[target]
    owner, place = spread(steps + 1)
    step_s = ((last_s - first_s) / steps)[owner]
    time_s = first_s[owner] + place * step_s
    closeness = _closeness(scenario, sites[owner], time_s)

    rising = (place == 0) | (closeness >= np.roll(closeness, 1))
    falling = (place == steps[owner]) | (closeness >= np.roll(closeness, -1))
    at_horizon = -max(scenario.satellite.min_elevation_deg, 0.0)
    to_beat = np.minimum(closeness[best_of_each(owner, -closeness)], at_horizon)
    peak = rising & falling & (closeness >= to_beat[owner] - _HOPELESS_DEG)

    owner = owner[peak]
    time_s, closeness = climb(
        lambda trial_s: _closeness(scenario, sites[owner], trial_s),
        time_s[peak],
        step_s[peak],
        (first_s[owner], last_s[owner]),
        _ROUNDS,
    )
    twin = np.flatnonzero(_rank(closeness) >= _FIRST_TWO_ENDED)
    bounds_s = (first_s[owner[twin]], last_s[owner[twin]])
    far_s = _far_end(scenario, sites[owner[twin]], time_s[twin], step_s[peak][twin], bounds_s)
    closeness = np.append(closeness, _closeness(scenario, sites[owner[twin]], far_s))
    best = best_of_each(np.append(owner, owner[twin]), -closeness)
    return np.append(time_s, far_s)[best], closeness[best]


def _far_end(
    scenario: Scenario,
    sites: Sites,
    time_s: Floats,
    step_s: Floats,
    bounds_s: tuple[Floats, Floats],
) -> Floats:
    """The further end of the stretch round each time in which the same limits hold."""
    rank = _rank(_closeness(scenario, sites, time_s))

    def distance_s(trial_s: Floats) -> Floats:
        holds = _rank(_closeness(scenario, sites, trial_s)) >= rank
        return np.where(holds, np.abs(trial_s - time_s), -1.0)

    return climb(distance_s, time_s, 4 * step_s, bounds_s, _ROUNDS + 2)[0]


def _rank(closeness: Floats | float) -> Indices:
    """The place in `_LIMITS` of the first limit that is missed."""
    return np.ceil(np.asarray(closeness) / _LIMIT_WEIGHT).astype(np.int64)


def _describe(scenario: Scenario, target: int, time_s: float, closeness: float) -> Omission:
    targets, when = scenario.targets, format_offset(scenario.start, round(time_s))
    rank = int(_rank(closeness))
    if rank == len(_LIMITS):
        detail = f"It is in view only for an instant, at {when}."
        return Omission(target=targets.ids[target], reason="window_too_short", detail=detail)
    # Rounded up, so that a limit which is widened by the miss is met.
    limit, miss = _LIMITS[rank], math.ceil(100 * (rank * _LIMIT_WEIGHT - closeness)) / 100
    bound = getattr(scenario.satellite, limit.key)
    best, side = (bound - miss, "under") if limit.is_floor else (bound + miss, "over")
    is_timed = targets.earliest_s[target] > 0 or targets.latest_s[target] < scenario.duration_s
    return _never(
        scenario,
        target,
        f"At best{' between its earliest and latest' if is_timed else ''}, {limit.words} is "
        f"{best:.2f}{limit.unit}, {miss:.2f}{limit.unit} {side} {limit.key} = {bound:g} ({when}).",
    )


def _never(scenario: Scenario, target: int, detail: str) -> Omission:
    return Omission(target=scenario.targets.ids[target], reason="never_in_view", detail=detail)
