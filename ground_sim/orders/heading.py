"""The direction of the ground track on the best pass over a place."""

from __future__ import annotations

import math

import numpy as np

from ground_sim.astro.geometry import (
    Sites,
    View,
    dot,
    gmst_rad,
    level_axes,
    turn_about_pole,
    unit,
)
from ground_sim.scenario import Floats, Scenario, Targets

_STEP_S = 30.0


class GroundTrack:
    """A scenario's orbit, as seen from the turning Earth."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        steps = int(scenario.duration_s / _STEP_S) + 1
        self._time_s = np.linspace(0.0, scenario.duration_s, steps + 1)
        position_km, _ = scenario.orbit.state(self._time_s)
        self._nadir = turn_about_pole(unit(position_km), -gmst_rad(scenario.start, self._time_s))
        self._velocity_rad_s = np.gradient(self._nadir, self._time_s, axis=0)

    def best_pass(self, up: Floats, orders: Targets, row: int) -> tuple[tuple[float, ...], float]:
        """The merit of the best pass over the vertical `up` for an order, and its heading.

        The best is the highest of those within the order's dates and Sun limits; or, failing any,
        within its dates; or of all.
        """
        nearness = np.pad(dot(self._nadir, up), 1, constant_values=-2.0)
        peak = np.flatnonzero((nearness[1:-1] >= nearness[:-2]) & (nearness[1:-1] >= nearness[2:]))
        velocity = self._velocity_rad_s[peak]
        ahead_s = dot(up - self._nadir[peak], velocity) / (dot(velocity, velocity) + 1e-30)
        time_s = self._time_s[peak] + np.clip(ahead_s, -_STEP_S, _STEP_S)
        time_s = np.clip(time_s, 0.0, self._scenario.duration_s)

        view = View(self._scenario, Sites.under(up, np.zeros(())), time_s)
        elevation_deg, sun_deg = view.elevation_deg, view.sun_elevation_deg
        dated = (orders.earliest_s[row] <= time_s) & (time_s <= orders.latest_s[row])
        dated &= elevation_deg > 0
        lit = dated & (sun_deg >= orders.min_sun_elevation_deg[row])
        lit &= sun_deg <= orders.max_sun_elevation_deg[row]
        if (least_deg := self._scenario.satellite.min_sun_elevation_deg) is not None:
            lit &= sun_deg >= least_deg
        best = np.lexsort((elevation_deg, dated, lit))[-1]
        east, north = (float(dot(velocity[best], axis)) for axis in level_axes(up))
        merit = float(lit[best]), float(dated[best]), float(elevation_deg[best])
        return merit, round(math.degrees(math.atan2(east, north)), 2)
