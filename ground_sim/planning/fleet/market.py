"""What each satellite is offered for a piece that several can see.

"At most once" is relaxed to a price, as in Lagrangian relaxation. A piece that is taken twice
gets more expensive, and one that nobody takes gets cheaper. Prices alone leave ties, so a pressure
grows beside them, which makes a piece worth less to a satellite while another has it that sees it
at least as well.

A must is a must only to its bearer, a satellite whose plan has it, or to all while it has none. So
it is never lost again. To the others its price is what the bearer earns. Once one of them has
taken it, the bearer is released and pays the same way.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ground_sim.planning.fleet import tuning
from ground_sim.planning.fleet.stints import Prepared
from ground_sim.scenario import Flags, Floats, Indices

NOBODY = -1


class Market:
    """`pieces` says, for each satellite, which piece each target in its core is.

    A sighting is one such target. The fleet's sightings are numbered, one satellite after another.
    """

    def __init__(self, satellites: Sequence[Prepared], pieces: Sequence[Indices]) -> None:
        self._satellites = satellites
        counts = [len(each) for each in pieces]
        self._satellite = np.repeat(np.arange(len(pieces)), counts)
        self._own = np.split(np.arange(sum(counts)), np.cumsum(counts)[:-1])
        self._piece = np.concatenate(pieces)
        self._worth = np.concatenate([each.worth for each in satellites])
        self._musts = np.flatnonzero(np.concatenate([each.musts for each in satellites]))
        self._rank = _ranks(self._piece, self._worth)
        self._taken = np.zeros(len(self._piece), bool)

        # These have an entry for each piece.
        self._contested = np.bincount(self._piece) > 1
        self.top_worth = np.zeros(len(self._contested))
        np.maximum.at(self.top_worth, self._piece, self._worth)
        self._price = tuning.FIRST_PRICE * self.top_worth * self._contested
        self._bearer = np.full(len(self._contested), NOBODY)  # a sighting
        # For each rank, the takers of that rank or a better one.
        self._rivals = np.zeros((len(self._contested), self._rank.max(initial=0) + 1), np.int64)

    @property
    def _takers(self) -> Indices:
        return self._rivals[:, -1]

    @property
    def bidders(self) -> list[int]:
        """The satellites that see a piece which another sees too."""
        return sorted(set(self._satellite[self._contested[self._piece]].tolist()))

    @property
    def bidders_for_musts(self) -> list[int]:
        shared = self._musts[self._contested[self._piece[self._musts]]]
        return sorted(set(self._satellite[shared].tolist()))

    @property
    def lacks_musts(self) -> bool:
        """Whether one of the `bidders_for_musts` sees a must that has no bearer."""
        lacking = self._musts[self._bearer[self._piece[self._musts]] == NOBODY]
        return bool(np.isin(self._satellite[lacking], self.bidders_for_musts).any())

    @property
    def musts_borne(self) -> int:
        return int((self._bearer != NOBODY).sum())

    def sees_best(self, satellite: int) -> Flags:
        """Its targets for which no other satellite would earn more."""
        best: Flags = self._rank[self._own[satellite]] == 0
        return best

    def offer(
        self, satellite: int, progress: float, busy: Sequence[int], before: Indices
    ) -> tuple[Indices, Flags]:
        """The values and the musts for its next stint. `before` are the values of its last one.

        The `busy` satellites are in a stint, so they may yet take or drop a piece.
        """
        own, prepared = self._own[satellite], self._satellites[satellite]
        pieces, is_must = self._piece[own], prepared.musts
        values = np.ceil(prepared.values * self._kept_share(own, progress)).astype(np.int64)
        if progress:  # or two that plan at once would both take a piece, and then both drop it
            seen = np.zeros(len(self._takers), bool)
            for other in busy:
                seen[self._piece[self._own[other]]] = True
            values = np.where(seen[pieces] & (self._takers[pieces] != 1), before, values)
        musts = self.musts_of(satellite, busy)
        if len(borne := np.flatnonzero(is_must & ~musts)):
            gain = self._worth[own[borne]] - self._worth[self._bearer[pieces[borne]]]
            bids = np.maximum(gain, 0.0) * prepared.scaled.scale + _free_bids(prepared, borne)
            values[borne] = np.ceil(np.minimum(bids, tuning.HIGHEST_BID))
        return np.where(musts, prepared.values, values), musts

    def _kept_share(self, own: Indices, progress: float) -> Floats:
        """Of each sighting's worth, after the price and the pressure."""
        pieces, pressure = self._piece[own], tuning.LAST_PRESSURE * progress**tuning.PRESSURE_POWER
        charge = self._price[pieces] / np.maximum(self._worth[own], np.finfo(float).tiny)
        elsewhere = self._rivals[pieces, self._rank[own]] > self._taken[own]
        share = np.where(elsewhere, (1 - charge) * (1 - pressure), 1 - charge * (1 - pressure**2))
        kept: Floats = np.clip(share, 0.0, 1.0)
        return kept

    def musts_of(self, satellite: int, busy: Sequence[int] = ()) -> Flags:
        """What it must put first, once the best of each must's other takers has relieved it."""
        own = self._own[satellite]
        others = self._musts[self._taken[self._musts]]
        others = others[~np.isin(self._satellite[others], [satellite, *busy])]
        others = others[np.isin(self._bearer[self._piece[others]], own)]
        others = others[np.argsort(self._rank[others], kind="stable")]
        relieved, best = np.unique(self._piece[others], return_index=True)
        self._bearer[relieved] = others[best]
        return self._answers_for(satellite)

    def _answers_for(self, satellite: int) -> Flags:
        own = self._own[satellite]
        bearer = self._bearer[self._piece[own]]
        musts: Flags = self._satellites[satellite].musts & ((bearer == own) | (bearer == NOBODY))
        return musts

    def record(self, satellite: int, taken: Flags) -> None:
        own = self._own[satellite]
        changed = own[taken != self._taken[own]]
        self._taken[own] = taken
        no_better = np.arange(self._rivals.shape[1]) >= self._rank[changed, None]
        change = np.where(self._taken[changed, None], 1, -1)
        self._rivals[self._piece[changed]] += change * no_better
        musts = own[self._answers_for(satellite)]
        self._bearer[self._piece[musts]] = np.where(self._taken[musts], musts, NOBODY)

    def move_prices(self, progress: float) -> None:
        """After a round in which every satellite has had a stint."""
        step = tuning.FIRST_STEP * (tuning.LAST_STEP / tuning.FIRST_STEP) ** progress
        excess = np.clip(self._takers - 1, -1, 1)
        self._price = np.clip(self._price + step * self.top_worth * excess, 0.0, self.top_worth)

    def surplus(self) -> float:
        """About what would be lost if each piece were left to only one of its takers."""
        return float((np.maximum(self._takers - 1, 0) * self.top_worth).sum())


def _ranks(piece: Indices, worth: Floats) -> Indices:
    """For each sighting, how many different worths its piece has above its own."""
    order = np.lexsort((-worth, piece))
    piece, worth, ranks = piece[order], worth[order], np.empty_like(order)
    level = np.cumsum(np.diff(worth, prepend=0.0) != 0)
    ranks[order] = level - level[np.searchsorted(piece, piece)]
    return ranks


def _free_bids(own: Prepared, targets: Indices) -> Indices:
    """For each of these targets, about enough to have it taken where it displaces nothing."""
    model, book, rows = own.scaled.problem.model, own.scaled.scenario.targets, own.ids[targets]
    cost = model.imaging_cost_per_s * book.duration_s[rows]
    cost += model.torque_cost_per_s * tuning.FREE_BID_TORQUE_S
    least = tuning.FREE_BID_SHARE * np.median(own.values) + 1
    bids: Indices = np.ceil(cost * book.views[rows] + least).astype(np.int64)
    return bids
