"""What a stereo order asks of its views: all of them in one pass, and far enough apart.

Views are placed along a track, by the angle that the Earth-fixed line of sight has swept. A stretch
of it that is shorter than the least convergence holds at most one view of a set, so at most one
half, or one third, of the views in that pass.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ground_sim.astro.geometry import angle_rad
from ground_sim.bound.access import Access
from ground_sim.bound.lattice import Cells
from ground_sim.bound.limits import Limit, Terms
from ground_sim.bound.starts import Choice, Starts
from ground_sim.orders.worth import middle_view
from ground_sim.scenario import Floats, Indices
from ground_sim.verify.verdict import ANGLE_TOLERANCE_DEG

_STRETCHES = 32  # on each track
_OVERLAP = 3  # the stretches that a view lies in
# Two windows are in different passes if the satellite is well under the horizon between them, for
# this share of the time that the target's windows span. The verifier's samples cannot miss that.
_DARK_SHARE = 0.01
_DARK_DEG = -1.0


class _Track(NamedTuple):
    """The open cells of one satellite's stereo orders, by set and then by time."""

    cell: Indices  # among all the starts
    set: Indices
    opens: Indices  # the place here of the first cell of the same set
    swept_rad: Floats  # it never falls, even from one set to the next
    doubt_rad: float  # for a start anywhere in the cell
    apart_rad: Floats  # the least convergence


def _sets(access: Access) -> Indices:
    """A number for each window of a stereo order, which those of one pass share; else -1."""
    scenario, own = access.scenario, np.flatnonzero(access.views > 1)
    own = own[np.argsort(access.target[own], kind="stable")]
    target = access.target[own]
    from_s, to_s = access.middles_s(own, access.first_s[own], access.last_s[own])
    # With this added, times rise from each target to the next.
    later_s = target * (scenario.duration_s + 1.0)
    to_s = np.maximum.accumulate(to_s + later_s) - later_s
    first, after = (np.searchsorted(target, target, side) for side in ("left", "right"))
    dark_s = _DARK_SHARE * (to_s[after - 1] - from_s[first])[1:]
    between_s = (to_s[:-1] + from_s[1:]) / 2 + np.linspace(-0.5, 0.5, 9)[:, None] * dark_s
    view = middle_view(scenario, target[1:], np.clip(between_s, 0.0, scenario.duration_s))
    is_parted = (view.elevation_deg < _DARK_DEG).all(axis=0) & (between_s[0] > to_s[:-1])
    sets = np.full(len(access), -1)
    sets[own] = np.cumsum(np.append(False, is_parted | (np.diff(target) > 0)))[: len(own)]
    return sets


def _track(starts: Starts, satellite: int, sets: Indices) -> _Track:
    access, own = starts.fleet[satellite], starts.of_satellite(satellite)
    cell = own.start + np.flatnonzero(
        (sets[starts.window[own]] >= 0) & np.isfinite(starts.reward[own])
    )
    from_s, to_s = access.middles_s(starts.window[cell], starts.first_s[cell], starts.last_s[cell])
    order = np.lexsort((from_s + to_s, sets[starts.window[cell]]))
    cell, window = cell[order], starts.window[cell[order]]
    target = access.target[window]
    sight = middle_view(access.scenario, target, (from_s + to_s)[order] / 2).fixed_line_of_sight
    return _Track(
        cell=cell,
        set=sets[window],
        opens=np.searchsorted(sets[window], sets[window]),
        swept_rad=np.append(0.0, angle_rad(sight[:-1], sight[1:])).cumsum()[: len(cell)],
        doubt_rad=access.sweep.relative_rad_s * (to_s - from_s).max(initial=0.0) / 2 + 1e-8,
        apart_rad=np.radians(
            access.scenario.targets.min_convergence_deg[target] - ANGLE_TOLERANCE_DEG
        ),
    )


def latest_view_before(starts: Starts, satellite: int, cells: Cells) -> Indices:
    """For each of a satellite's cells, the number of the latest that the view before may have."""
    own = starts.of_satellite(satellite)
    latest = np.full(own.stop - own.start, np.iinfo(np.int64).min)
    if (cells.access.views > 1).any():
        track = _track(starts, satellite, _sets(cells.access))
        most_rad = track.swept_rad - track.apart_rad + 2 * track.doubt_rad
        before = np.searchsorted(track.swept_rad, most_rad, "right") - 1
        before = np.minimum(before, np.arange(len(before)))
        found = before >= track.opens
        latest[track.cell[found] - own.start] = cells.at(starts.first_s[track.cell[before[found]]])
    return latest


class Stereo(Limit):
    """For each stretch of each track: the views in it, less their share of those in the pass."""

    def __init__(self, starts: Starts) -> None:
        cells, sets, stretches, count = [], [], [], 0
        for satellite, access in enumerate(starts.fleet):
            if (access.views > 1).any():
                own = _sets(access)
                track = _track(starts, satellite, own)
                cells.append(track.cell)
                sets.append(track.set + count)
                stretches.append(_stretches(track))
                count += own.max() + 1
        self._cell, self._set, stretch = map(np.concatenate, (cells, sets, stretches))
        # The last price stands for no stretch, and stays 0.
        self._row = np.where(stretch >= 0, self._set[:, None] * _STRETCHES + stretch, -1)
        self._place = np.full(len(starts), -1)
        self._place[self._cell] = np.arange(len(self._cell))
        self._share = 1 / starts.views[self._cell]
        self.prices, self.scale = np.zeros((2, count * _STRETCHES + 1))
        np.maximum.at(self.scale, self._row, starts.reward[self._cell, None] / _OVERLAP)
        self.scale[-1] = 0.0

    def resume(self, earlier: Stereo) -> None:
        self.prices = np.where(self.scale > 0, earlier.prices, 0.0)

    def charge(self, terms: Terms) -> None:
        by_set = self.prices[:-1].reshape(-1, _STRETCHES).sum(axis=1)
        own = self.prices[self._row].sum(axis=1)
        terms.reward[self._cell] += by_set[self._set] * self._share - own

    def excess(self, choice: Choice) -> Floats:
        place = self._place[choice.cells]
        place, excess = place[place >= 0], np.zeros(len(self.prices))
        np.add.at(excess, self._row[place], 1.0)
        sets = np.bincount(self._set[place], self._share[place], len(excess) // _STRETCHES)
        excess[:-1] -= sets.repeat(_STRETCHES)
        return excess


def _stretches(track: _Track) -> Indices:
    """For each cell, the stretches that hold every start in it, filled up with -1."""
    swept_rad = track.swept_rad - track.swept_rad[track.opens]
    whole_rad = swept_rad[np.searchsorted(track.set, track.set, "right") - 1]
    length_rad = track.apart_rad - 2 * track.doubt_rad
    step_rad = np.maximum(length_rad / _OVERLAP, whole_rad / (_STRETCHES - 1)) + 1e-9
    stretch = (swept_rad // step_rad).astype(np.int64)[:, None] - np.arange(_OVERLAP)
    inside = swept_rad[:, None] < stretch * step_rad[:, None] + length_rad[:, None]
    return np.where(inside & (stretch >= 0), stretch, -1)
