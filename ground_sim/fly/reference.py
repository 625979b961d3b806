"""What the controller is told to follow, made from the samples of an attitude file alone."""

from __future__ import annotations

import numpy as np

from ground_sim.astro.geometry import unit
from ground_sim.attitude.pointing import Motion
from ground_sim.attitude.rotations import vector_between
from ground_sim.scenario import Floats


class SampledAttitude:
    """Quaternions with no jump of sign, joined by straight lines."""

    def __init__(self, time_s: Floats, attitude: Floats) -> None:
        self._time_s, self._attitude = time_s, attitude
        self._middle_s = (time_s[:-1] + time_s[1:]) / 2
        self._rate_rad_s = vector_between(attitude[:-1], attitude[1:]) / np.diff(time_s)[:, None]

    def attitude(self, time_s: Floats) -> Floats:
        return unit(_between(time_s, self._time_s, self._attitude))

    def motion(self, time_s: Floats, step_s: float) -> Motion:
        """The acceleration is the mean over the next step, for which the torque will be held."""
        rate_rad_s = _between(time_s, self._middle_s, self._rate_rad_s)
        next_rad_s = _between(time_s + step_s, self._middle_s, self._rate_rad_s)
        return Motion(self.attitude(time_s), rate_rad_s, (next_rad_s - rate_rad_s) / step_s)


def _between(at_s: Floats, time_s: Floats, rows: Floats) -> Floats:
    return np.column_stack([np.interp(at_s, time_s, column) for column in rows.T])
