"""Finds every stretch in which some smooth margins are all at least zero.

A function whose second derivative is at most M strays from the chord of a cell of width h by at
most M h²/8. That proves most cells wholly inside or wholly outside. The others are halved, down to
one millisecond, so a stretch cannot hide between two samples.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ground_sim.scenario import Floats, Indices

# Margins are sines and cosines. One that hugs zero is not chased below this, which is far under
# the accuracy of any orbit.
_RESOLUTION = 1e-10


class Margins(Protocol):
    """Conditions on numbered subjects. A sample is one row: the margins, then the range in km."""

    def sample(self, subject: Indices, time_s: Floats) -> Floats:
        """One row for each subject and time."""

    def curvature(self, range_sum_km: Floats, width_s: Floats) -> Floats:
        """For each cell, bounds on the margins' second derivatives, given its two ends' ranges."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Stretches of time, each of one subject."""

    subject: Indices
    start_ms: Indices
    end_ms: Indices

    @classmethod
    def join(cls, parts: Sequence[Cells]) -> Cells:
        """All the cells in order, with those that touch made one."""
        columns = [np.stack([part.subject, part.start_ms, part.end_ms]) for part in parts]
        table = np.concatenate([np.empty((3, 0), np.int64), *columns], axis=1)
        subject, start_ms, end_ms = table[:, np.lexsort((table[1], table[0]))]
        first = np.ones(len(subject), dtype=bool)
        first[1:] = (subject[1:] != subject[:-1]) | (start_ms[1:] != end_ms[:-1])
        return cls(subject[first], start_ms[first], end_ms[np.roll(first, -1)])


def stretches(margins: Margins, cells: Cells) -> Cells:
    """The parts of the cells in which every margin holds."""
    subject, start_ms, end_ms = cells.subject, cells.start_ms, cells.end_ms
    at_start = margins.sample(subject, start_ms / 1000)
    at_end = margins.sample(subject, end_ms / 1000)
    found = []
    while len(subject):
        inside, unsure = _judge(margins, at_start, at_end, end_ms - start_ms)
        found.append(Cells(subject[inside], start_ms[inside], end_ms[inside]))
        subject, start_ms, end_ms = subject[unsure], start_ms[unsure], end_ms[unsure]
        middle_ms = (start_ms + end_ms) // 2
        at_middle = margins.sample(subject, middle_ms / 1000)
        subject = np.concatenate([subject, subject])
        start_ms = np.concatenate([start_ms, middle_ms])
        end_ms = np.concatenate([middle_ms, end_ms])
        at_start = np.concatenate([at_start[unsure], at_middle])
        at_end = np.concatenate([at_middle, at_end[unsure]])
    return Cells.join(found)


def _judge(
    margins: Margins, at_start: Floats, at_end: Floats, width_ms: Indices
) -> tuple[Indices, Indices]:
    """The cells that are wholly inside, and those that must be halved."""
    width_s = width_ms / 1000
    curvature = margins.curvature(at_start[:, -1] + at_end[:, -1], width_s)
    stray = curvature * (width_s**2 / 8)[:, None]
    stray[(stray < _RESOLUTION) | (width_ms <= 1)[:, None]] = 0.0
    inside = (np.minimum(at_start, at_end)[:, :-1] >= stray).all(axis=1)
    outside = (np.maximum(at_start, at_end)[:, :-1] < -stray).any(axis=1)
    return np.flatnonzero(inside), np.flatnonzero(~inside & ~outside & (width_ms > 1))
