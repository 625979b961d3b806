"""The rate and acceleration that turns may use, and the scenarios that tracking cannot take."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ground_sim.astro.geometry import EARTH_RADIUS_KM, angle_rad, norm, sun_direction
from ground_sim.astro.times import format_offset
from ground_sim.errors import InputError
from ground_sim.scenario import Satellite, Scenario

# No Earth orbit's frame turns faster, or changes its rate faster.
_FRAME_RATE_RAD_S = 1.75e-3
_FRAME_ACCEL_RAD_S2 = 2e-6
_RATES_RAD_S = (2.2e-3, 0.5)
_ACCELS_RAD_S2 = (2e-5, 0.5)
_SUN_STEP_S = 10.0


class Agility(NamedTuple):
    rate_rad_s: float
    accel_rad_s2: float

    @classmethod
    def of(cls, satellite: Satellite) -> Agility:
        """The satellite's own limits."""
        accel_rad_s2 = satellite.max_torque_nm / satellite.inertia_kg_m2
        return cls(math.radians(satellite.max_rate_deg_s), accel_rad_s2)

    def for_turns(self) -> Agility:
        """Held to the range that turns are defined for."""
        rate_rad_s = min(max(self.rate_rad_s, _RATES_RAD_S[0]), _RATES_RAD_S[1])
        return Agility(
            rate_rad_s, min(max(self.accel_rad_s2, _ACCELS_RAD_S2[0]), _ACCELS_RAD_S2[1])
        )

    def in_orbit_frame(self) -> Agility:
        """What is left for a turn that is made within the orbit frame, which turns too."""
        frame = _FRAME_RATE_RAD_S
        rate_rad_s = min(self.rate_rad_s - frame, self.accel_rad_s2 / (4 * frame))
        carried_rad_s2 = (rate_rad_s + 2 * frame) * frame + _FRAME_ACCEL_RAD_S2
        return Agility(rate_rad_s, self.accel_rad_s2 - carried_rad_s2)

    def longest_home_s(self) -> float:
        """No turn home is longer: a brake from the top rate, and half a circle."""
        rate_rad_s, accel_rad_s2 = self.in_orbit_frame()
        return math.pi / rate_rad_s + 2 * (rate_rad_s + _FRAME_RATE_RAD_S) / accel_rad_s2


def check_attitude_limits(scenario: Scenario) -> None:
    """InputError if the satellite is to track, but could not even stay in the orbit frame."""
    satellite = scenario.satellite
    if satellite.maneuver != "tracking":
        if satellite.sun_keep_out_deg is not None:
            raise _refusal(scenario, "sun_keep_out_deg", 'it needs maneuver = "tracking"')
        return
    agility = Agility.of(satellite)
    if agility.rate_rad_s < _RATES_RAD_S[0]:
        least = f"{math.ceil(math.degrees(_RATES_RAD_S[0]) * 1000) / 1000} deg/s"
        raise _refusal(scenario, "max_rate_deg_s", f"tracking needs at least {least}")
    if agility.accel_rad_s2 < _ACCELS_RAD_S2[0]:
        least = f"{_ACCELS_RAD_S2[0] * satellite.inertia_kg_m2:.3g} N·m at this inertia"
        raise _refusal(scenario, "max_torque_nm", f"tracking needs at least {least}")
    if satellite.sun_keep_out_deg is not None:
        time_s, nearest_deg = _nearest_sun(scenario)
        if nearest_deg < satellite.sun_keep_out_deg:
            raise _refusal(
                scenario,
                "sun_keep_out_deg",
                f"the orbit frame itself points {nearest_deg:.1f}° from the Sun near "
                f"{format_offset(scenario.start, time_s)}; use a keep-out smaller than that",
            )


def _nearest_sun(scenario: Scenario) -> tuple[float, float]:
    """When the nadir is nearest to a Sun that the Earth does not hide, and how near."""
    time_s = np.linspace(0.0, scenario.duration_s, int(scenario.duration_s / _SUN_STEP_S) + 2)
    position_km, _ = scenario.orbit.state(time_s)
    sun_rad = angle_rad(-position_km, sun_direction(scenario.start, time_s))
    limb_rad = np.arcsin(np.minimum(EARTH_RADIUS_KM / norm(position_km), 1.0))
    lit = sun_rad >= limb_rad
    # The Sun comes out at the limb, between a sample in the shadow and one outside it.
    counts = lit | np.append(lit[1:], False) | np.append(False, lit[:-1])
    seen_rad = np.where(counts, np.maximum(sun_rad, limb_rad), np.inf)
    return float(time_s[seen_rad.argmin()]), math.degrees(seen_rad.min())


def _refusal(scenario: Scenario, key: str, problem: str) -> InputError:
    return InputError(f"{scenario.source}: satellite.{key}: {problem}")
