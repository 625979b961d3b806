"""The whole job for a fleet: windows, sharing out, verifier, reasons."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from flight.problem import Search, Solution
from ground_sim.errors import InputError
from ground_sim.explain.fleet import explain_satellite, nearest_misses
from ground_sim.fleet import Fleet, FleetPlan
from ground_sim.plan import Omission, Plan, Run
from ground_sim.planning.fleet.crew import Crew
from ground_sim.planning.fleet.sharing import Sharing
from ground_sim.planning.fleet.shortlist import shortlist
from ground_sim.planning.fleet.turns import Prepared, Sighted, prepare, survey
from ground_sim.planning.single import ShowProgress, checked_plan
from ground_sim.problem.build import ScaledProblem, score_scale
from ground_sim.problem.search import GeneticSettings, core_search
from ground_sim.scenario import Flags, Scenario, Windows
from ground_sim.verify import Verdict
from ground_sim.verify.fleet import fleet_orders_met, repeats


def plan_fleet(
    fleet: Fleet,
    *,
    algorithm: str = "auto",
    seed: int = 1,
    budget: int | None = None,
    genetic: GeneticSettings | None = None,
    prices: bool = True,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: ShowProgress | None = None,
) -> FleetPlan:
    """The best plan found, which has passed the verifier. The rest is as for `plan_scenario`.

    `budget` is for the whole fleet. Without `prices`, and with the paper's algorithms, one
    satellite plans after another and takes what is left. `jobs` is the number of local processes;
    a script that asks for several must guard its work with `if __name__ == "__main__"`.
    `scheduler` is the address of a Dask scheduler to use instead. Neither changes the plan.
    """
    show = progress or (lambda stage, fraction: None)
    if jobs < 1:
        raise InputError(f"jobs: {jobs} is out of range; use 1 or more")
    searches = [
        core_search(algorithm, seed, budget, genetic, score_scale(each))
        for each in fleet.satellites
    ]
    prices = prices and algorithm == "auto"
    with Crew(min(jobs, len(searches)), scheduler) as crew:
        satellites = _prepare(fleet, searches, crew, show, all_offered=not prices)
        pieces = [
            own[each.sighted.rows[each.ids]]
            for own, each in zip(fleet.pieces, satellites, strict=True)
        ]
        sharing, interrupted = Sharing(satellites, pieces, crew, show), False
        try:
            (sharing.with_prices if prices else sharing.in_turn)()
        except KeyboardInterrupt:
            interrupted = True
            crew.dismiss()
            sharing.after_interrupt()

        done = np.zeros(len(fleet.values), bool)
        for own, standing in zip(pieces, sharing.standings, strict=True):
            done[own[standing.taken]] = True
        tasks = (
            partial(
                _finish,
                each.scaled,
                each.sighted.windows,
                _whole_solution(sharing, index, interrupted),
                each.search,
                ~done[fleet.pieces[index][each.sighted.rows]],
            )
            for index, each in enumerate(satellites)
        )
        plans, omissions = zip(*crew.all(tasks, len(satellites), "Verifying", show), strict=True)

    score = float(f"{math.fsum(each.score for each in plans):.9g}")
    plan = FleetPlan(score=score, satellites=dict(zip(fleet.names, plans, strict=True)))
    Verdict(repeats(fleet, plan), score).require_flyable("the fleet's plan")
    run = _whole_run([each.run for each in plans if each.run], sharing.history, score)
    left_out, orders = nearest_misses(fleet, plan, omissions), fleet_orders_met(fleet, plan)
    return replace(plan, run=run, left_out=left_out, orders=orders)


def _prepare(
    fleet: Fleet, searches: Sequence[Search], crew: Crew, show: ShowProgress, *, all_offered: bool
) -> list[Prepared]:
    tasks = (partial(survey, each) for each in fleet.satellites)
    sighted = list(crew.all(tasks, len(searches), "Finding windows", show))
    pieces = [own[each.rows] for own, each in zip(fleet.pieces, sighted, strict=True)]
    if not all_offered:
        offers = shortlist(pieces, [each.worth for each in sighted], searches[0].seed)
        sighted = list(map(Sighted.take, sighted, offers))
    scenarios = list(map(Scenario.with_targets, fleet.satellites, (each.rows for each in sighted)))
    loading = (partial(prepare, *each) for each in zip(scenarios, sighted, searches, strict=True))
    loaded = crew.all(loading, len(searches), "Fitting tracks", show)
    # What comes back from a worker has a copy of the orders and the forecast, which are large.
    return [
        replace(each, scaled=replace(each.scaled, scenario=scenario))
        for scenario, each in zip(scenarios, loaded, strict=True)
    ]


def _whole_solution(sharing: Sharing, index: int, interrupted: bool) -> Solution:
    """A satellite's last solution, with the work and the time of all its turns."""
    last = sharing.standings[index]
    return replace(
        last.solution,
        report=replace(last.solution.report, work=sharing.work[index]),
        solve_s=sharing.solve_s[index],
        interrupted=interrupted,
    )


def _finish(
    scaled: ScaledProblem, windows: Windows, solution: Solution, search: Search, left_out: Flags
) -> tuple[Plan, tuple[Omission, ...]]:
    plan = replace(checked_plan(scaled, solution, search), orders=())  # the fleet's plan has them
    return plan, explain_satellite(scaled.scenario, windows, plan, left_out)


def _whole_run(runs: Sequence[Run], history: Sequence[tuple[int, float]], score: float) -> Run:
    work = sum(each.work for each in runs)
    return replace(
        runs[0],
        work=work,
        solve_s=sum(each.solve_s for each in runs),
        workspace_bytes=max(each.workspace_bytes for each in runs),
        history=(*((at, min(round(so_far, 6), score)) for at, so_far in history), (work, score)),
    )
