"""A coarse survey of the orbit: a grid of times, and bounds on how fast anything can change."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ground_sim.astro.geometry import (
    EARTH_MU_KM3_S2,
    EARTH_RADIUS_KM,
    EARTH_RATE_RAD_S,
    gmst_rad,
    norm,
    turn_about_pole,
    unit,
)
from ground_sim.scenario import Floats, Indices, Scenario

_SURVEY_STEP_MS = 2**16
_CELL_TURN_RAD = 0.1  # slow orbits get longer cells
_ALLOWANCE = 1.02  # for peaks between samples, and for forces other than central gravity


@dataclass(frozen=True, kw_only=True, eq=False)
class Motion:
    """The satellite at the cells' edges, and bounds that hold over the whole scenario."""

    edges_ms: Indices
    direction: Floats  # of the satellite from the Earth's centre, Earth-fixed
    top_radius_km: Floats  # for each cell
    low_radius_km: float
    speed_km_s: float
    gravity_km_s2: float
    turn_rad_s: float  # of the orbit frame, and at least the Earth's


def survey(scenario: Scenario) -> Motion:
    """Sample the orbit from the scenario's start to the first whole millisecond of its end."""
    end_ms = max(math.ceil(round(scenario.duration_s * 1000, 6)), 1)
    time_ms = np.append(np.arange(0, end_ms, _SURVEY_STEP_MS), end_ms)
    position_km, velocity_km_s = scenario.orbit.state(time_ms / 1000)
    radius_km = norm(position_km)

    # No bound orbit has a radial acceleration beyond surface gravity.
    sag_km = EARTH_MU_KM3_S2 / EARTH_RADIUS_KM**2 * (_SURVEY_STEP_MS / 1000) ** 2 / 8
    low_km = float(radius_km.min()) - sag_km
    speed_km_s = float(norm(velocity_km_s).max()) * _ALLOWANCE
    gravity_km_s2 = EARTH_MU_KM3_S2 / low_km**2 * _ALLOWANCE
    turn_rad_s = max(speed_km_s / low_km, math.sqrt(gravity_km_s2 / low_km), EARTH_RATE_RAD_S)

    stride = max(int(_CELL_TURN_RAD / (turn_rad_s * _SURVEY_STEP_MS / 1000)), 1)
    edges = np.append(np.arange(0, len(time_ms) - 1, stride), len(time_ms) - 1)
    top_km = np.maximum.reduceat(np.maximum(radius_km[:-1], radius_km[1:]), edges[:-1]) + sag_km
    gmst = gmst_rad(scenario.start, time_ms[edges] / 1000)
    return Motion(
        edges_ms=time_ms[edges],
        direction=turn_about_pole(unit(position_km[edges]), -gmst),
        top_radius_km=top_km,
        low_radius_km=low_km,
        speed_km_s=speed_km_s,
        gravity_km_s2=gravity_km_s2,
        turn_rad_s=turn_rad_s,
    )
