"""The coarsest relaxation, which fits any scenario: each piece takes its best cell, in no order."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ground_sim.bound.access import Access
from ground_sim.bound.starts import Choice, Starts, first_best
from ground_sim.ragged import spread
from ground_sim.scenario import Floats, Indices

_FINEST_S = 10.0
_CELL_WORK, _CALL_WORK = 12, 50_000  # in arcs


class Picks:
    """Observations may overlap here, so time must be given a price."""

    longest_slew_s = 0.0

    def __init__(self, fleet: Sequence[Access], most_cells: int) -> None:
        """Each window has one cell, and there are up to `most_cells` more."""
        total_s = sum((access.last_s - access.first_s).sum() for access in fleet)
        width_s = max(total_s / most_cells, _FINEST_S)
        self.starts = Starts.of(fleet, [_cells(access, width_s) for access in fleet])
        self.work = _CELL_WORK * len(self.starts) + _CALL_WORK
        self._by_piece = np.argsort(self.starts.piece, kind="stable")
        self._counts = np.unique(self.starts.piece, return_counts=True)[1]

    def best(self, reward: Floats, slew_price: Floats | None) -> Choice:
        whole = reward * self.starts.views
        cells = self._by_piece[first_best(whole[self._by_piece], self._counts)]
        cells = cells[whole[cells] > 0]
        views = np.repeat(cells, self.starts.views[cells])
        return Choice(float(whole[cells].sum()), views, np.zeros(len(views)))


def _cells(access: Access, width_s: float) -> tuple[Indices, Floats, Floats]:
    window, place = spread(((access.last_s - access.first_s) // width_s).astype(np.int64) + 1)
    first_s = access.first_s[window] + place * width_s
    return window, first_s, first_s + width_s
