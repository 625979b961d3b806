"""The order of stints: quick rounds, rounds under prices if those fall short, and closing ones.

Several stints run at once. A stint is told the results of all but the last few before it, and how
few depends on the fleet alone, so the plan is the same for any number of workers.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import flight
from flight.problem import Problem, Search
from ground_sim.planning.fleet import tuning
from ground_sim.planning.fleet.crew import Crew, Task
from ground_sim.planning.fleet.market import NOBODY, Market
from ground_sim.planning.fleet.pace import Pace
from ground_sim.planning.fleet.stints import Prepared, Standing, run_stint
from ground_sim.planning.satellite import ShowProgress
from ground_sim.scenario import Flags, Floats, Indices


class _Bid(NamedTuple):
    satellite: int
    effort: float
    progress: float


class Sharing:
    """`pieces` says, for each satellite, which piece each target in its core is.

    `standings` are always the best so far. They are a plan once every one of them is the last.
    """

    def __init__(
        self,
        satellites: Sequence[Prepared],
        pieces: Sequence[Indices],
        crew: Crew,
        show: ShowProgress,
    ) -> None:
        self._satellites, self._pieces, self._crew, self._show = satellites, pieces, crew, show
        self._searches = [each.search for each in satellites]
        self._everyone = list(range(len(satellites)))
        self._at_once = math.ceil(len(satellites) / tuning.SATELLITES_PER_STINT)
        self._random = np.random.RandomState(self._searches[0].seed)  # NumPy keeps its stream
        self._usual = _usual_budgets(satellites, pieces)
        self._generosity = self._searches[0].budget / int(self._usual.sum())  # 0 by default
        self._market = Market(satellites, pieces)
        self._stints = 0
        self.standings = [each.standing for each in satellites]
        self.work = [0] * len(satellites)
        self.solve_s = [0.0] * len(satellites)
        self.history: list[tuple[int, float]] = []

    def with_prices(self) -> None:
        bidders = self._market.bidders
        alone = [index for index in self._everyone if index not in bidders]
        self._close(alone, self._generosity, len(self._everyone), last=True)
        if not bidders:
            return
        if not self._generosity and self._fit_nearly_all(bidders):
            tending = [index for index in bidders if _tends_stores(self._satellites[index])]
            self._close(tending, 1.0, self._at_once, last=True)
            others = [index for index in bidders if index not in tending]
            self._close(others, tuning.QUICK_SHARE, self._at_once, last=True)
            return
        generosity = self._generosity or 1.0
        spent = self._cover_musts()
        self._bid(bidders, generosity * (1 - tuning.CLOSING_SHARE - spent))
        effort = generosity * tuning.CLOSING_SHARE / tuning.CLOSING_ROUNDS
        for left in reversed(range(tuning.CLOSING_ROUNDS)):
            order = self._random.permutation(bidders).tolist()
            self._close(order, effort, self._at_once, last=not left)

    def one_by_one(self) -> None:
        """One satellite after another, each taking what is left."""
        self._close(self._everyone, self._generosity * (1 - self._cover_musts()), 1, last=True)

    def after_interrupt(self) -> None:
        """The best that there is so far, without its repeats."""
        self._searches = [Search(seed=each.seed) for each in self._searches]  # `auto` keeps a plan
        waiting = [index for index in self._everyone if not self.standings[index].is_last]
        self._close(waiting, tuning.INTERRUPTED_SHARE, self._at_once, last=True)

    def _fit_nearly_all(self, bidders: list[int]) -> bool:
        """Quick rounds, in which a piece goes to the first that has room among its best viewers.

        One that is left out is offered for more each round. It then displaces another, for which
        some other satellite may have room. False, and no change, if prices have enough to win.
        """
        top_worth = self._market.top_worth
        before, random = list(self.standings), deepcopy(self._random)
        shared = np.unique(np.concatenate([self._pieces[at] for at in bidders]))
        bonus, best = np.zeros(len(top_worth)), before
        gap = whole = math.fsum(top_worth[shared])
        # The gap before each of the last stints. A round has fewer stints as more is planned.
        gaps = deque([math.inf], maxlen=len(bidders))
        while tuning.NEGLIGIBLE_GAP * whole < gap <= tuning.QUICK_CUT * gaps[0]:
            offers = [self._quick_offer(index, bonus) for index in self._everyone]
            order, stints = self._random.permutation(bidders).tolist(), self._stints
            self._close(order, tuning.QUICK_SHARE, self._at_once, last=False, offers=offers)
            if self._stints == stints:
                break
            gaps += [gap] * max(self._stints - stints, len(bidders) // tuning.QUICK_PATIENCE)
            bonus[self._holders() == NOBODY] += tuning.BONUS_STEP * whole / len(shared)
            if (now := whole - self._score(self.standings, bidders)) < gap:
                gap, best = now, list(self.standings)
        self.standings = best
        is_free = self._holders() == NOBODY
        musts = np.concatenate([self._pieces[at][self._satellites[at].musts] for at in bidders])
        in_views = gap - math.fsum(top_worth[shared[is_free[shared]]])  # a longer search wins this
        is_near = gap <= tuning.SMALL_GAP * whole and in_views <= tuning.NEGLIGIBLE_GAP * whole
        if is_near and not is_free[musts].any():
            return True
        self.standings, self._random = before, random
        return False

    def _quick_offer(self, index: int, bonus: Floats) -> Indices:
        own = self._satellites[index]
        values = own.values + np.ceil(bonus[self._pieces[index]] * own.scaled.scale)
        values = np.minimum(values, tuning.HIGHEST_BID).astype(np.int64)
        return np.where(self._market.sees_best(index) & (own.values > 0), values, 0)

    def _cover_musts(self) -> float:
        """Plans the musts alone, and returns the share of the budget that this took.

        Each satellite also takes all that it can of the others', which may free one of those for a
        must that only it can see.
        """
        effort, rounds = (self._generosity or 1.0) * tuning.MUST_SHARE, 0
        while rounds < tuning.MUST_ROUNDS and self._market.lacks_musts:
            for index in self._market.bidders_for_musts:
                musts, values = self._market.musts_of(index), self._satellites[index].values
                bids = self._random.randint(
                    tuning.HIGHEST_BID // 2, tuning.HIGHEST_BID, len(values)
                )
                values = np.where(musts, values, bids * self._satellites[index].musts)
                stint = self._stint(index, self.standings[index], values, musts, effort, last=False)
                (self.standings[index],) = self._crew.results([stint], 1)
                self._market.record(index, self.standings[index].taken)
                self._account(index, self.standings[index])
                self._show("Planning the musts", rounds / tuning.MUST_ROUNDS)
            rounds += 1
        return rounds * tuning.MUST_SHARE

    def _bid(self, bidders: list[int], effort: float) -> None:
        market, latest = self._market, list(self.standings)
        best, most_covered = 0.0, market.musts_borne
        pace = Pace(np.where(np.isin(self._everyone, bidders), self._usual, 0), effort)
        running: deque[_Bid] = deque()

        def stints() -> Iterator[Task[Standing]]:
            for progress, efforts in pace.rounds():
                waiting = self._random.permutation(bidders).tolist()
                while waiting:
                    busy = [each.satellite for each in running]
                    waiting.remove(index := next(each for each in waiting if each not in busy))
                    values, musts = market.offer(index, progress, busy, latest[index].values)
                    running.append(_Bid(index, efforts[index], progress))
                    yield self._stint(
                        index, latest[index], values, musts, efforts[index], last=False
                    )
                market.move_prices(progress)

        results = self._crew.results(stints(), min(self._at_once, len(bidders)))
        for done, standing in enumerate(results, 1):
            bid = running.popleft()
            latest[bid.satellite] = standing
            market.record(bid.satellite, standing.taken)
            pace.note(bid.satellite, bid.effort, standing.solution.report.generations)
            self._account(bid.satellite, standing)
            score, covered = (
                self._score(latest, self._everyone) - market.surplus(),
                market.musts_borne,
            )
            if (covered, score) >= (most_covered, best):
                most_covered, best, self.standings = covered, score, list(latest)
            if done % len(bidders) == 0:
                self.history.append((sum(self.work), best))
            self._show(f"Sharing out, score about {best:,.1f}", bid.progress)

    def _close(
        self,
        order: Sequence[int],
        effort: float,
        at_once: int,
        *,
        last: bool,
        offers: Sequence[Indices] | None = None,
    ) -> None:
        """A stint for each of these, with the pieces that it holds and those that are free.

        `offers` replace the true values. A satellite that is offered no free piece has no stint.
        """
        holder = self._holders()
        running: deque[int] = deque()

        def stints() -> Iterator[Task[Standing]]:
            for index in order:
                own, pieces = self._satellites[index], self._pieces[index]
                values, free = own.values, holder[pieces] == NOBODY
                if offers:
                    values = offers[index]
                    free &= values > 0
                    if not free.any():
                        continue
                holder[pieces[free]] = index  # until its stint is over
                held = holder[pieces] == index
                values, musts = np.where(held, values, 0), held & own.musts
                running.append(index)
                yield self._stint(index, self.standings[index], values, musts, effort, last=last)

        for standing in self._crew.results(stints(), at_once):
            self.standings[index := running.popleft()] = standing
            dropped = self._pieces[index][~standing.taken]
            holder[dropped[holder[dropped] == index]] = NOBODY
            self._account(index, standing)
            self._show("Planning each share", (order.index(index) + 1) / len(order))

    def _holders(self) -> Indices:
        """Who keeps each piece: one that has had its last stint, or else the best earner."""
        count = len(self._market.top_worth)
        holder, claim = np.full(count, NOBODY), np.full(count, -np.inf)
        for index, (standing, pieces) in enumerate(zip(self.standings, self._pieces, strict=True)):
            worth = self._satellites[index].worth + (np.inf if standing.is_last else 0.0)
            won = standing.taken & (worth > claim[pieces])
            holder[pieces[won]], claim[pieces[won]] = index, worth[won]
        return holder

    def _stint(
        self,
        index: int,
        standing: Standing,
        values: Indices,
        musts: Flags,
        effort: float,
        *,
        last: bool,
    ) -> Task[Standing]:
        """`effort` is a share of the usual budget. With 0, it plans as it would by itself."""
        search = replace(self._searches[index], budget=math.ceil(effort * self._usual[index]))
        if standing is not self._satellites[index].standing:  # the first has the caller's seed
            search = replace(search, seed=int(self._random.randint(2**31 - 1)))
        targets = self._satellites[index].scaled.problem.targets
        return partial(run_stint, standing, targets, values, musts, search, last=last)

    def _account(self, index: int, standing: Standing) -> None:
        self._stints += 1
        self.work[index] += standing.solution.report.work
        self.solve_s[index] += standing.solution.solve_s

    def _score(self, standings: Sequence[Standing], of: Sequence[int]) -> float:
        return math.fsum(
            standings[at].solution.report.score / self._satellites[at].scaled.scale for at in of
        )


def _tends_stores(own: Prepared) -> bool:
    """Whether it has downlinks or final levels to search for, whatever pieces it takes."""
    return bool(own.scaled.problem.downlinks) or any(own.scaled.problem.model.final_levels)


def _usual_budgets(satellites: Sequence[Prepared], pieces: Sequence[Indices]) -> Indices:
    """Each satellite's default, which grows with its windows only while the offers are few."""
    offers = np.concatenate(pieces)
    share = min(tuning.MOST_PAID_OFFERS * len(np.unique(offers)) / max(len(offers), 1), 1.0)
    windows = np.array([_weighted_windows(each.scaled.problem) for each in satellites])
    budgets: Indices = tuning.WORK_PER_SATELLITE + round(tuning.WORK_PER_WINDOW * share) * windows
    return budgets


def _weighted_windows(problem: Problem) -> int:
    is_hard = problem.model.maneuver == flight.TRACKING or problem.orders is not None
    return len(problem.windows) * (tuning.HARD_FACTOR if is_hard else 1)
