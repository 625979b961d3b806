"""The time between two observations, for many pairs at once, by either maneuver.

An "end" is what a maneuver must know of the start or the end of an observation. It lies along the
last axis of an array, and the shapes of all arguments broadcast.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ground_sim.astro.geometry import View, angle_rad, norm, unit
from ground_sim.attitude import Looks
from ground_sim.attitude.limits import Agility
from ground_sim.attitude.pointing import Motion, home_attitude, motion_of, observing_attitude
from ground_sim.attitude.turns import DirectTurn, home_legs, turn_ends
from ground_sim.scenario import Flags, Floats, Indices, Scenario
from ground_sim.verify import slew_times

_TIME, _HOME, _HOME_TORQUE = 7, 8, 9  # of a tracking end, after its attitude and its rate


class Slew(NamedTuple):
    ready_s: Floats  # by when the first observation must have ended
    begin_s: Floats  # of the turn toward the second
    clear_s: Floats  # by when a blackout between them must be over
    torque_s: Floats
    home_s: Floats  # of a turn home after the first

    def room_s(self, free_s: Floats, blackout_end_s: Floats) -> Floats:
        """The time to spare after an observation that ends at `free_s`."""
        clear_s = np.where(blackout_end_s > free_s, self.clear_s - blackout_end_s, np.inf)
        return np.minimum(self.ready_s - free_s, clear_s)


class RestToRest:
    """An end is a line of sight."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def origin(self) -> Floats:
        return -unit(self._scenario.orbit.state(np.zeros(1))[0])

    def ends(self, target: Indices, reverse: Flags, start_s: Floats) -> Floats:
        """Those on which these observations begin, and those on which they end."""
        time_s = np.stack([start_s, start_s + self._scenario.targets.duration_s[target]])
        return View.of_observations(self._scenario, target, start_s, time_s, reverse).line_of_sight

    def home_s(self, leaving: Floats) -> Floats:
        """Of the turn home that must be over before a blackout."""
        return np.zeros(leaving.shape[:-1])

    def slew(self, leaving: Floats, arriving: Floats, due_s: Floats) -> Slew:
        """An observation that is due at infinity stands for the end of the plan."""
        satellite = self._scenario.satellite
        slew_s, torque_s = slew_times(satellite, angle_rad(leaving, arriving))
        begin_s = due_s - satellite.settle_s - slew_s
        return Slew(begin_s, begin_s, begin_s, np.where(np.isinf(due_s), 0.0, torque_s), 0 * slew_s)


class Tracking:
    """An end is a motion, its time, and the length and the Δt of its turn home or out."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._own = scenario, Agility.of(scenario.satellite)
        self._agility = self._own.for_turns()
        self._at_home = partial(motion_of, partial(home_attitude, scenario))

    def origin(self) -> Floats:
        return np.hstack([*self._at_home(np.zeros(1))[:2], np.zeros((1, 3))])

    def ends(self, target: Indices, reverse: Flags, start_s: Floats) -> Floats:
        shape = np.broadcast_shapes(target.shape, start_s.shape)
        target = np.broadcast_to(target, shape).ravel()
        reverse = np.broadcast_to(reverse, shape).ravel()
        start_s = np.broadcast_to(start_s, shape).ravel()
        looks = Looks(target, start_s, start_s + self._scenario.targets.duration_s[target], reverse)
        arriving = self._end(looks, start_s - self._scenario.satellite.settle_s, outward=True)
        return np.stack([arriving, self._end(looks, looks.end_s, outward=False)]).reshape(
            2, *shape, 10
        )

    def _end(self, looks: Looks, time_s: Floats, outward: bool) -> Floats:
        body = motion_of(partial(observing_attitude, self._scenario, looks), time_s)
        legs = home_legs(self._agility, body, self._at_home(time_s), outward)
        change_rad_s = norm(legs.last_rate_rad_s - legs.first_rate_rad_s)
        torque_s = self._torque_s(change_rad_s, legs.length_s).sum(axis=1)
        return np.column_stack([body.attitude, body.rate_rad_s, time_s, legs.total_s, torque_s])

    def home_s(self, leaving: Floats) -> Floats:
        return leaving[..., _HOME]

    def slew(self, leaving: Floats, arriving: Floats, due_s: Floats) -> Slew:
        leaving, arriving, due_s = np.broadcast_arrays(leaving, arriving, due_s[..., None])
        free_s, arrival_s = leaving[..., _TIME], due_s[..., 0] - self._scenario.satellite.settle_s
        out_s, home_s = arrival_s - arriving[..., _HOME], leaving[..., _HOME].copy()
        ready_s, begin_s = out_s - home_s, out_s.copy()
        torque_s = leaving[..., _HOME_TORQUE] + arriving[..., _HOME_TORQUE]

        direct = ready_s < free_s
        gap_s = (arrival_s - free_s)[direct]
        motions = (
            Motion(end[:, :4], end[:, 4:7], end[:, 7:])
            for end in (leaving[direct], arriving[direct])
        )
        way_rad, first, last = turn_ends(*motions)
        turn = DirectTurn.of(self._agility, way_rad, first, last, np.maximum(gap_s, 1e-3))
        # The lack leaves out that the body's axes turn, which takes up to a hundredth longer.
        ready_s[direct] = free_s[direct] - turn.lack_s - np.maximum(-gap_s, 0.01 * gap_s)
        begin_s[direct], home_s[direct] = np.minimum(ready_s, free_s)[direct], 0.0
        torque_s[direct] = self._torque_s(norm(turn.cruise_rad_s - first), turn.first_ramp_s)
        torque_s[direct] += self._torque_s(norm(last - turn.cruise_rad_s), turn.last_ramp_s)
        return Slew(ready_s, begin_s, out_s, torque_s, home_s)

    def _torque_s(self, change_rad_s: Floats, ramp_s: Floats) -> Floats:
        return (change_rad_s / self._own.accel_rad_s2) ** 2 / np.maximum(ramp_s, 1e-9)


def maneuver_of(scenario: Scenario) -> RestToRest | Tracking:
    return (Tracking if scenario.satellite.maneuver == "tracking" else RestToRest)(scenario)
