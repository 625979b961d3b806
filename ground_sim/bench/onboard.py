"""Instructions on an emulated processor: to a first full plan, and to 99 % of the best known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import flight
from ground_sim.bench.campaign import Campaign
from ground_sim.bench.cases import Case
from ground_sim.bench.findings import Findings, share
from ground_sim.bench.race import budgets
from ground_sim.bench.trials import AUTO, Trial, loaded, run_trial, verified_score
from ground_sim.sil import Processor, RemotePlanner

GOOD_SHARE = 0.99

_FINE_STEP_WORK = 100


@dataclass(frozen=True, kw_only=True)
class Flown:
    """`instructions` are those inside `slp_step`, checksums included. `score` is the verifier's."""

    work: int
    instructions: int
    score: float


def fly(case: Case, processor: Processor, budget: int, work: int) -> Flown:
    """Seed 1 at this budget, for so much work."""
    problem = case.scaled.problem
    planner = RemotePlanner.load(problem, flight.capacity_for(problem), processor=processor)
    planner.start(flight.Search(budget=budget))
    instructions = planner.run(work).instructions
    return Flown(
        work=work, instructions=instructions, score=verified_score(case, planner.read_plan())
    )


def first_plan_work(case: Case) -> int:
    """The work after which the plan of a whole sweep over the horizon can be read."""
    planner = loaded(flight.Planner, case, flight.Search())
    work, sweep_began = 0, 0
    while True:
        done = planner.step(_FINE_STEP_WORK)
        work += _FINE_STEP_WORK
        report = planner.read_report()
        if not report.generations:
            sweep_began = report.work
        if done or (report.generations and report.best_work > sweep_began):
            return work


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
    good = f"{100 * GOOD_SHARE:.0f} % of best on seeds 1 to {seeds}"
    rows = []
    for case in cases:
        marks = {"first full plan": (0, first_plan_work(case))}
        if budget := good_budget(case, campaign, seeds):
            marks[good] = budget, budget
        for mark, (budget, work) in marks.items():
            campaign.show(f"{case.name}, {processor_name}", None)
            with Processor.boot(processor_name) as processor:
                flown = fly(case, processor, budget, work)
            cells = f"{flown.work:,}", f"{flown.instructions:,}", f"{flown.score:,.1f}"
            rows.append([case.name, mark, *cells, share(flown.score, case.best)])
        if good not in marks:
            rows.append([case.name, good, "not reached" if case.best else "no best.csv", *"–––"])
    findings = Findings()
    findings.add_text(f"auto on {processor_name}, seed 1.")
    findings.add_table(["scenario", "mark", "work", "instructions", "score", "of best"], rows)
    return findings
