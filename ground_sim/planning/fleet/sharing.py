"""The order of turns: rounds under prices, and then a last one in which no piece is done twice.

Several turns run at once. A turn is told the results of all but the last few before it, and how
few depends on the fleet alone, so the plan is the same for any number of workers.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from flight.problem import Search
from ground_sim.planning.fleet.crew import Crew, Task
from ground_sim.planning.fleet.market import Market
from ground_sim.planning.fleet.turns import Prepared, Standing, take_turn
from ground_sim.planning.single import ShowProgress
from ground_sim.scenario import Indices

WORK_PER_WINDOW = 30_000  # the default budget, as for one satellite, is sized to the problem
WORK_PER_SATELLITE = 500_000
ROUNDS = 60  # at the default budget; they grow with the square root of the budget
FEWEST_ROUNDS = 4
LAST_TURN_SHARE = 0.15  # of a satellite's budget
SATELLITES_PER_TURN_AT_ONCE = 5  # more turns at once use more workers, on staler news
INTERRUPTED_SHARE = 0.002  # of the default budget, to fill the gaps that repeats leave

_NOBODY = -1


@dataclass(frozen=True)
class _Snapshot:
    score: float  # an estimate, since some pieces may be taken twice
    standings: tuple[Standing, ...]


class Sharing:
    """`pieces` says, for each satellite, which piece each target in its core is."""

    def __init__(
        self,
        satellites: Sequence[Prepared],
        pieces: Sequence[Indices],
        crew: Crew,
        show: ShowProgress,
    ) -> None:
        self._satellites, self._pieces = satellites, pieces
        self._searches = [each.search for each in satellites]
        search = self._searches[0]
        self._crew, self._show = crew, show
        self._count = max(int(each.max(initial=-1)) for each in pieces) + 1
        self._at_once = math.ceil(len(satellites) / SATELLITES_PER_TURN_AT_ONCE)
        self._random = np.random.RandomState(search.seed)  # whose stream NumPy never changes
        windows = [len(each.scaled.problem.windows) for each in satellites]
        self._usual = [WORK_PER_SATELLITE + WORK_PER_WINDOW * each for each in windows]
        self._given = [
            search.budget and max(search.budget * each // sum(self._usual), 1)
            for each in self._usual
        ]
        self._budgets = self._given if search.budget else self._usual
        self._best = _Snapshot(0.0, tuple(each.standing for each in satellites))
        self._last: dict[int, Standing] = {}
        self.work = [0] * len(satellites)
        self.solve_s = [0.0] * len(satellites)
        self.history: list[tuple[int, float]] = []

    def with_prices(self) -> list[Standing]:
        market = Market(self._pieces, [each.worth for each in self._satellites], self._count)
        bidders = [index for index in range(len(self._pieces)) if market.has_rivals(index)]
        rounds = max(
            round(ROUNDS * math.sqrt(sum(self._budgets) / sum(self._usual))), FEWEST_ROUNDS
        )
        if bidders:
            self._bid(market, bidders, rounds)
        budgets = list(self._given)  # one without rivals plans as it would alone
        for index in bidders:
            budgets[index] = max(self._budgets[index] - self.work[index], 1)
        return self._close(budgets, self._at_once)

    def in_turn(self) -> list[Standing]:
        """One satellite after another, each taking what is left."""
        return self._close(self._given, 1)

    def after_interrupt(self) -> list[Standing]:
        """The best that there is so far, without its repeats."""
        self._searches = [Search(seed=each.seed) for each in self._searches]  # `auto` keeps a plan
        budgets = [int(each * INTERRUPTED_SHARE) for each in self._usual]
        return self._close(budgets, self._at_once)

    def _bid(self, market: Market, bidders: list[int], rounds: int) -> None:
        standings, scores = list(self._best.standings), [0.0] * len(self._satellites)
        running: deque[int] = deque()
        at_once = min(self._at_once, len(bidders))

        def turns() -> Iterator[Task[Standing]]:
            for number in range(rounds):
                waiting = self._random.permutation(bidders).tolist()
                while waiting:
                    waiting.remove(index := next(each for each in waiting if each not in running))
                    yield self._bidding_turn(
                        market, index, standings[index], running, number, rounds
                    )
                market.move_prices(number / rounds)

        for done, standing in enumerate(self._crew.results(turns(), at_once), 1):
            index = running.popleft()
            standings[index], scores[index] = standing, _score(self._satellites[index], standing)
            market.record(index, standing.taken)
            self._account(index, standing)
            if (score := sum(scores) - market.surplus()) > self._best.score:
                self._best = _Snapshot(score, tuple(standings))
            if done % len(bidders) == 0:
                self.history.append((sum(self.work), self._best.score))
            share = done / (rounds * len(bidders))
            self._show(f"Sharing out, score about {self._best.score:,.1f}", share)
        # The last is nearly free of repeats, and so surer than an earlier, higher estimate.
        self._best = _Snapshot(score, tuple(standings))

    def _bidding_turn(
        self,
        market: Market,
        index: int,
        standing: Standing,
        running: deque[int],
        number: int,
        rounds: int,
    ) -> Task[Standing]:
        satellite = self._satellites[index]
        values = np.ceil(satellite.values * market.offer(index, number / (rounds - 1))).astype(int)
        if number:
            # Or two satellites that plan at once would both take a piece, and then both drop it.
            values = np.where(market.unsettled(index, running), standing.values, values)
        running.append(index)
        budget = int(self._budgets[index] * (1 - LAST_TURN_SHARE) / rounds) + 1
        search = replace(self._searches[index], seed=self._seed(), budget=budget)
        return partial(take_turn, standing, satellite.ids, values, search)

    def _close(self, budgets: Sequence[int], at_once: int) -> list[Standing]:
        """Each satellite's last turn, with the pieces that it holds and those that are free."""
        standings = [self._last.get(*each) for each in enumerate(self._best.standings)]
        holder = self._holders(standings)
        waiting = [index for index in range(len(standings)) if index not in self._last]

        def turns() -> Iterator[Task[Standing]]:
            for index in waiting:
                satellite, pieces = self._satellites[index], self._pieces[index]
                holder[pieces[holder[pieces] == _NOBODY]] = index  # until its turn is over
                search = replace(self._searches[index], budget=budgets[index])
                barred = holder[pieces] != index
                yield partial(
                    take_turn, standings[index], satellite.ids, satellite.values, search, barred
                )

        for index, standing in zip(waiting, self._crew.results(turns(), at_once), strict=True):
            dropped = self._pieces[index][~standing.taken]
            holder[dropped[holder[dropped] == index]] = _NOBODY
            self._last[index] = standing
            self._account(index, standing)
            self._show("Planning each share", len(self._last) / len(standings))
        return [self._last[index] for index in range(len(standings))]

    def _holders(self, standings: Sequence[Standing]) -> Indices:
        """Who keeps each piece: one that has had its last turn, or else the one that earns most."""
        holder, claim = np.full(self._count, _NOBODY), np.full(self._count, -np.inf)
        for index, (standing, pieces) in enumerate(zip(standings, self._pieces, strict=True)):
            worth = self._satellites[index].worth + (np.inf if index in self._last else 0.0)
            won = standing.taken & (worth > claim[pieces])
            holder[pieces[won]], claim[pieces[won]] = index, worth[won]
        return holder

    def _seed(self) -> int:
        return int(self._random.randint(2**31 - 1))

    def _account(self, index: int, standing: Standing) -> None:
        self.work[index] += standing.solution.report.work
        self.solve_s[index] += standing.solution.solve_s


def _score(satellite: Prepared, standing: Standing) -> float:
    """A plan's score with the prices given back."""
    paid = satellite.worth * (1 - standing.values / np.maximum(satellite.values, 1))
    priced = standing.solution.report.score / satellite.scaled.scale
    return priced + float(paid[standing.taken].sum())
