"""Lagrange and Hermite interpolation, each time through the points nearest to it.

SciPy's interpolators fit one polynomial to all the points, or a spline, and an ephemeris asks for
neither.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ground_sim.scenario import Floats, Indices


@dataclass(frozen=True)
class Method:
    """How many points a polynomial passes through, and whether it has their slopes too."""

    points: int
    hermite: bool = False

    def first_points(self, nodes_s: Floats, time_s: Floats) -> tuple[Indices, int]:
        """Where the points for each time begin, and how many they are."""
        points = min(self.points, len(nodes_s))
        first = np.searchsorted(nodes_s, time_s, side="right") - (points + 1) // 2
        return np.clip(first, 0, len(nodes_s) - points), points

    def error_on_circle(self, nodes_s: Floats, rate_rad_s: Floats) -> Floats:
        """The error in the middle of each step, in radii of a circle that is flown at this rate."""
        middle_s = (nodes_s[:-1] + nodes_s[1:]) / 2
        first, points = self.first_points(nodes_s, middle_s)
        turns = np.abs(nodes_s[first + np.arange(points)[:, None]] - middle_s) * rate_rad_s
        uses = 2 if self.hermite else 1
        error: Floats = turns.prod(axis=0) ** uses / float(math.factorial(uses * points))
        return error


class Interpolant:
    """Polynomials in Newton's form. One table of divided differences serves them all."""

    def __init__(self, method: Method, nodes_s: Floats, values: Floats, slopes: Floats) -> None:
        """`values` and `slopes` have a row for each node. Only Hermite's method reads `slopes`."""
        self._method, self._nodes_s = method, nodes_s
        self._uses = 2 if method.hermite else 1
        self._knots_s = np.repeat(nodes_s, self._uses)
        self._differences = [np.repeat(values, self._uses, axis=0)]
        for order in range(1, self._uses * min(method.points, len(nodes_s))):
            width_s = (self._knots_s[order:] - self._knots_s[:-order])[:, None]
            difference = np.diff(self._differences[-1], axis=0) / np.where(width_s, width_s, 1.0)
            if method.hermite and order == 1:
                difference[::2] = slopes
            self._differences.append(difference)

    def __call__(self, time_s: Floats, with_slopes: bool = False) -> Floats:
        """A row of values for each of a list of times. The slopes, if asked for, follow them."""
        first = self._uses * self._method.first_points(self._nodes_s, time_s)[0]
        value = self._differences[-1].take(first, axis=0)
        slope = np.zeros_like(value)
        for order in reversed(range(len(self._differences) - 1)):
            since_s = (time_s - self._knots_s[first + order])[:, None]
            if with_slopes:
                slope = slope * since_s + value
            value = value * since_s + self._differences[order].take(first, axis=0)
        return np.hstack([value, slope]) if with_slopes else value


def smooth_step(share: Floats) -> Floats:
    """Rises from 0 to 1 as `share` does, with no slope or curvature at either end."""
    x = np.clip(share, 0.0, 1.0)
    return x**3 * (10 + x * (6 * x - 15))
