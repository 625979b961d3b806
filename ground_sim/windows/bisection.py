"""Finds every stretch in which some smooth margins are all at least zero.

A function whose second derivative is at most M strays from the chord of a cell of width h by at
most M h²/8, and by less toward the cell's ends. That proves most cells wholly inside or wholly
outside. The others are cut, down to one millisecond, so a stretch cannot hide between two samples.
Where a cell is cut changes only how soon the edges are found.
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
_STEEP = 2.0  # a chord that changes by this many sags is a better guide than halving
_LIKELY_SAG = 0.25  # of the bound, which is seldom approached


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

    def within(self, first_ms: Floats, last_ms: Floats) -> Cells:
        """The cells cut to each subject's first and last time."""
        start_ms = np.maximum(self.start_ms, first_ms[self.subject])
        end_ms = np.minimum(self.end_ms, last_ms[self.subject])
        kept = start_ms < end_ms
        return Cells(*(each[kept].astype(np.int64) for each in (self.subject, start_ms, end_ms)))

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
        sag = _sag(margins, at_start, at_end, end_ms - start_ms)
        inside, unsure = _judge(at_start[:, :-1], at_end[:, :-1], sag, end_ms - start_ms)
        found.append(Cells(subject[inside], start_ms[inside], end_ms[inside]))
        subject, start_ms, end_ms = subject[unsure], start_ms[unsure], end_ms[unsure]
        at_start, at_end = at_start[unsure], at_end[unsure]
        cuts_ms = start_ms + _cuts(at_start[:, :-1], at_end[:, :-1], sag[unsure], end_ms - start_ms)
        two = np.flatnonzero(cuts_ms[0] < cuts_ms[1])
        at_cuts = margins.sample(
            np.concatenate([subject, subject[two]]),
            np.concatenate([cuts_ms[0], cuts_ms[1, two]]) / 1000,
        )
        at_first = at_cuts[: len(subject)]
        at_last = at_first.copy()
        at_last[two] = at_cuts[len(subject) :]
        subject = np.concatenate([subject, subject[two], subject])
        start_ms = np.concatenate([start_ms, cuts_ms[0, two], cuts_ms[1]])
        end_ms = np.concatenate([cuts_ms[0], cuts_ms[1, two], end_ms])
        at_start = np.concatenate([at_start, at_first[two], at_last])
        at_end = np.concatenate([at_first, at_last[two], at_end])
    return Cells.join(found)


def _sag(margins: Margins, at_start: Floats, at_end: Floats, width_ms: Indices) -> Floats:
    """The most that each margin strays from its chord, which it can do only in the middle."""
    width_s = width_ms / 1000
    curvature = margins.curvature(at_start[:, -1] + at_end[:, -1], width_s)
    sag: Floats = curvature * (width_s**2 / 8)[:, None]
    sag[(sag < _RESOLUTION) | (width_ms <= 1)[:, None]] = 0.0
    return sag


def overshoot(first: Floats, last: Floats, sag: Floats) -> Floats:
    """How far a function can pass beyond its ends' values: not at all if its chord is steep."""
    excess = np.maximum(sag - np.abs(last - first) / 4, 0.0)
    beyond: Floats = excess**2 / np.maximum(sag, _RESOLUTION)
    return beyond


def _judge(first: Floats, last: Floats, sag: Floats, width_ms: Indices) -> tuple[Indices, Indices]:
    """The cells that are wholly inside, and those that must be cut."""
    beyond = overshoot(first, last, sag)
    inside = (np.minimum(first, last) >= beyond).all(axis=1)
    outside = (np.maximum(first, last) < -beyond).any(axis=1)
    return np.flatnonzero(inside), np.flatnonzero(~inside & ~outside & (width_ms > 1))


def _cuts(first: Floats, last: Floats, sag: Floats, width_ms: Indices) -> Indices:
    """Two offsets into each cell: either side of where a chord crosses zero, or both the middle."""
    cell = np.arange(len(first))
    drop = np.where((first < 0) != (last < 0), np.abs(first - last), 0.0)
    margin = drop.argmax(axis=1)
    drop, sag = drop[cell, margin], sag[cell, margin]
    steep = drop > _STEEP * sag
    drop[~steep] = 1.0
    crossing = np.abs(first[cell, margin]) / drop
    doubt = _LIKELY_SAG * sag / drop
    around = np.floor((crossing - doubt) * width_ms), np.ceil((crossing + doubt) * width_ms)
    cuts: Indices = np.where(steep, np.clip(around, 1, width_ms - 1), width_ms // 2).astype(
        np.int64
    )
    return cuts
