"""A plan as arrays, with the slew that leads to each observation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ground_sim.astro.geometry import Sites, View, angle_rad, unit
from ground_sim.astro.times import seconds_after
from ground_sim.attitude import Looks, Phase, Profile, attitude_profile
from ground_sim.plan import Plan
from ground_sim.scenario import Flags, Floats, Indices, Satellite, Scenario
from ground_sim.verify.verdict import Violation


@dataclass(frozen=True, kw_only=True, eq=False)
class Timeline:
    """One entry for each observation of a known target, in time order.

    Its slew turns from `slew_from` to `slew_to` (TEME unit vectors), beginning at `slew_start_s`;
    settling then lasts until `start_s`. With `tracking`, a turn home may follow `end_s` for
    `home_s`, and `torque_s` covers that too.
    """

    listed: Indices  # its place in `Plan.observations`
    target: Indices
    names: tuple[str, ...]
    start_s: Floats
    end_s: Floats
    slew_from: Floats
    slew_to: Floats
    slew_angle_rad: Floats
    slew_s: Floats
    torque_s: Floats
    slew_start_s: Floats
    reversed: Flags = field(default_factory=lambda: np.zeros(0, bool))
    home_s: Floats | float = 0.0

    def __len__(self) -> int:
        return len(self.target)

    @property
    def middle_s(self) -> Floats:
        return (self.start_s + self.end_s) / 2

    def view(self, scenario: Scenario, entry: Indices, time_s: Floats) -> View:
        """The aimed points of these entries. The shapes broadcast.

        The orbit may not exist outside the scenario, so a time there is taken at its edge.
        """
        elapsed_s = time_s - self.start_s[entry]
        sites = Sites.aimed(scenario.targets, self.target[entry], elapsed_s, self.reversed[entry])
        return View(scenario, sites, np.clip(time_s, 0.0, scenario.duration_s))

    def profile(self, scenario: Scenario) -> Profile:
        """The attitude through the plan."""
        start_s = np.clip(self.start_s, 0.0, scenario.duration_s)
        end_s = np.clip(self.end_s, start_s, scenario.duration_s)
        return attitude_profile(scenario, Looks(self.target, start_s, end_s, self.reversed))

    def violations(
        self, kind: str, size: Floats, unit: str, tolerance: float
    ) -> Iterator[Violation]:
        """One for each observation whose `size` is past the tolerance, or is not a number."""
        for index in np.flatnonzero(~(size <= tolerance)):
            yield Violation(kind, self.names[index], float(size[index]), unit)


def slew_times(satellite: Satellite, angle: Floats) -> tuple[Floats, Floats]:
    """Seconds for a rest-to-rest turn through `angle` radians, and the part under torque."""
    accel = satellite.max_torque_nm / satellite.inertia_kg_m2
    rate = math.radians(satellite.max_rate_deg_s)
    torque_s = np.minimum(2 * np.sqrt(angle / accel), 2 * rate / accel)
    return torque_s + np.maximum(angle / rate - rate / accel, 0.0), torque_s


def plan_timeline(scenario: Scenario, plan: Plan) -> Timeline:
    """Work out the plan's slews. The first leaves from the nadir direction at the start."""
    targets, seen = scenario.targets, plan.observations
    rows = [targets.find(each.target, each.part, each.period) for each in seen]
    listed = [place for place, row in enumerate(rows) if row is not None]
    listed.sort(key=lambda place: seen[place].start)
    names = tuple(seen[place].label for place in listed)
    target = np.array([rows[place] for place in listed], np.int64)
    reverse = np.array([seen[place].reversed for place in listed], bool) & targets.is_strip[target]
    start_s = np.array([seconds_after(scenario.start, seen[place].start) for place in listed])
    end_s = np.array([seconds_after(scenario.start, seen[place].end) for place in listed])

    # The orbit may not exist outside the scenario, and being there is a violation anyway.
    ends_s = np.clip([start_s, end_s], 0.0, scenario.duration_s)
    at_ends = View.of_observations(scenario, target, ends_s[0], ends_s, reverse)
    slew_to, leaving = at_ends.line_of_sight
    nadir = -unit(scenario.orbit.state(np.zeros(1))[0])
    slew_from = np.concatenate([nadir, leaving])[:-1]
    angle = angle_rad(slew_from, slew_to)
    slew_s, torque_s = slew_times(scenario.satellite, angle)
    timeline = Timeline(
        listed=np.array(listed, np.int64),
        target=target,
        names=names,
        start_s=start_s,
        end_s=end_s,
        slew_from=slew_from,
        slew_to=slew_to,
        slew_angle_rad=angle,
        slew_s=slew_s,
        torque_s=torque_s,
        slew_start_s=start_s - scenario.satellite.settle_s - slew_s,
        reversed=reverse,
    )
    return _tracking(scenario, timeline) if scenario.satellite.maneuver == "tracking" else timeline


def _tracking(scenario: Scenario, timeline: Timeline) -> Timeline:
    """The same observations, with the turns that the whole attitude makes."""
    profile = timeline.profile(scenario)
    slew_s = profile.time_in(Phase.TURN_OUT, Phase.DIRECT_TURN)
    return replace(
        timeline,
        slew_s=slew_s,
        torque_s=profile.torque_s(),
        slew_start_s=timeline.start_s - scenario.satellite.settle_s - slew_s,
        home_s=profile.time_in(Phase.TURN_HOME),
    )
