"""Free flight under the Earth's central gravity and J2. A state is km and km/s in TEME."""

from __future__ import annotations

import numpy as np

from ground_sim.astro.geometry import EARTH_MU_KM3_S2, EARTH_RADIUS_KM, norm
from ground_sim.astro.orbits import EARTH_J2
from ground_sim.scenario import Floats


def coast(states: Floats, duration_s: Floats, steps: int) -> Floats:
    """Flies each row for its own duration, in equal steps. The shape is (steps + 1, rows, 6)."""
    from scipy.integrate import solve_ivp

    def change(_: float, flat: Floats) -> Floats:
        position_km, velocity_km_s = np.hsplit(flat.reshape(-1, 6), 2)
        rates = np.hstack([velocity_km_s, _gravity_km_s2(position_km)])
        return (rates * duration_s[:, None]).ravel()

    shares = np.linspace(0, 1, steps + 1)
    flown = solve_ivp(change, (0, 1), states.ravel(), "DOP853", shares, rtol=1e-11, atol=1e-9)
    return np.asarray(flown.y.T.reshape(steps + 1, -1, 6))


def _gravity_km_s2(position_km: Floats) -> Floats:
    # Gravity stops growing under the surface, so that a path through the centre has a solution.
    radius_km = np.maximum(norm(position_km), 0.9 * EARTH_RADIUS_KM)[:, None]
    bulge = 1.5 * EARTH_J2 * (EARTH_RADIUS_KM / radius_km) ** 2
    shape = np.array([1.0, 1.0, 3.0]) - 5 * (position_km[:, 2:] / radius_km) ** 2
    return np.asarray(-EARTH_MU_KM3_S2 * position_km / radius_km**3 * (1 + bulge * shape))
