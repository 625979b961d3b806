"""Instructions on an emulated processor: to a first full plan, and to shares of the best known."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import flight
from ground_sim.bench.campaign import Campaign
from ground_sim.bench.cases import Case
from ground_sim.bench.findings import Findings, share
from ground_sim.bench.race import budgets
from ground_sim.bench.trials import AUTO, Trial, loaded, run_trial, verified_score
from ground_sim.sil import Processor, RemotePlanner

FAIR_SHARE, GOOD_SHARE = 0.9, 0.99

_FINE_STEP_WORK = 100


@dataclass(frozen=True, kw_only=True)
class Flown:
    """`instructions` are those inside `slp_step`, checksums included. `score` is the verifier's."""

    instructions: int
    score: float


def fly(case: Case, processor: Processor, budget: int, work: int) -> Flown:
    """Seed 1 at this budget, for so much work."""
    problem = case.scaled.problem
    planner = RemotePlanner.load(problem, flight.capacity_for(problem), processor=processor)
    planner.start(flight.Search(budget=budget))
    instructions = planner.run(work).instructions
    score = verified_score(case, planner.read_plan(), planner.read_downlinks())
    return Flown(instructions=instructions, score=score)


def _reports(case: Case) -> Iterator[tuple[int, flight.Report]]:
    """The work given so far and the report, in small steps through the default budget."""
    planner = loaded(flight.Planner, case, flight.Search())
    work, done = 0, False
    while not done:
        done = planner.step(_FINE_STEP_WORK)
        work += _FINE_STEP_WORK
        yield work, planner.read_report()


def first_plan_work(case: Case) -> int:
    """The work after which the plan of a whole sweep over the horizon can be read."""
    swept_work = 0
    for work, report in _reports(case):
        if report.done or (report.generations and report.best_work > swept_work):
            return work
        if not report.generations:
            swept_work = report.work
    raise AssertionError("the last report is done")


def fair_plan_work(case: Case) -> int | None:
    """The work after which the plan first has `FAIR_SHARE` of the best known, if it ever does."""
    if case.best is None:
        return None
    fair = FAIR_SHARE * case.best * case.scaled.scale
    return next((work for work, report in _reports(case) if report.score >= fair), None)


def good_budget(case: Case, campaign: Campaign, seeds: int) -> int | None:
    """The first of `budgets` at which every seed is good, up to ten times the default budget."""
    if case.best is None:
        return None
    most = 10 * run_trial(Trial(case, AUTO)).work
    for budget in takewhile(lambda budget: budget <= most, budgets()):
        runs = campaign.run(Trial(case, AUTO, seed, budget) for seed in range(1, seeds + 1))
        if min(run.score for run in runs.values()) >= GOOD_SHARE * case.best:
            return budget
    return None


def instruction_counts(
    cases: Sequence[Case], campaign: Campaign, seeds: int, processor_name: str
) -> Findings:
    """The host finds the work, as its plans are the same; the processor then does that work."""
    rows = []
    for case in cases:
        good = good_budget(case, campaign, seeds)
        marks = {  # the budget and the work
            "first full plan": (0, first_plan_work(case)),
            f"{100 * FAIR_SHARE:.0f} % of best": (0, fair_plan_work(case)),
            f"{100 * GOOD_SHARE:.0f} % of best on seeds 1 to {seeds}": (good or 0, good),
        }
        for mark, (budget, work) in marks.items():
            if work is None:
                rows.append(
                    [case.name, mark, "not reached" if case.best else "no best.csv", *"–––"]
                )
                continue
            campaign.show(f"{case.name}, {processor_name}", None)
            with Processor.boot(processor_name) as processor:
                flown = fly(case, processor, budget, work)
            cells = f"{work:,}", f"{flown.instructions:,}", f"{flown.score:,.1f}"
            rows.append([case.name, mark, *cells, share(flown.score, case.best)])
    findings = Findings()
    findings.add_text(f"auto on {processor_name}, seed 1.")
    findings.add_table(["scenario", "mark", "work", "instructions", "score", "of best"], rows)
    return findings
