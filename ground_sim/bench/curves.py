"""Score against work and time, for every solver."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ground_sim.bench.campaign import Campaign
from ground_sim.bench.cases import Case
from ground_sim.bench.findings import OUTCOME_HEADER, Chart, Findings, mean_outcome, outcome_cells
from ground_sim.bench.peer import PYVRP, Peer
from ground_sim.bench.trials import AUTO, GENETIC, GREEDY, RUIN, Outcome, Trial
from ground_sim.outputs.markdown import literal

Curves = dict[str, list[Outcome]]

_BUDGETS = (100_000, 1_000_000, 0)


def score_curves(
    cases: Sequence[Case], campaign: Campaign, seeds: int, rounds: int, peer: Peer | None
) -> Findings:
    """Each point is a run of its own to that budget, since the search is paced by the budget."""
    efforts: dict[str, Sequence[int]] = {
        AUTO: (100_000, 300_000, 1_000_000, 3_000_000, 0),
        RUIN: sorted({max(rounds // part, 1) for part in (100, 10, 1)}),
        GREEDY: (0,),
        **dict.fromkeys(GENETIC, _BUDGETS),
    }

    def trials(case: Case, solver: str, effort: int) -> list[Trial]:
        return [Trial(case, solver, seed, effort) for seed in range(1, seeds + 1)]

    def points(case: Case) -> list[tuple[str, int]]:
        left_out = (RUIN, GREEDY) if case.beyond_rivals else ()
        return [(s, effort) for s in efforts if s not in left_out for effort in efforts[s]]

    outcomes = campaign.run(t for case in cases for at in points(case) for t in trials(case, *at))
    findings, rows = Findings(), []
    for case in cases:
        curves: Curves = {solver: [] for solver, _ in points(case)}
        if case.beyond_rivals:
            findings.add_text(
                f"The baselines skip {literal(case.name)}: they do not take {case.beyond_rivals}."
            )
        for solver, effort in points(case):
            curves[solver].append(mean_outcome(outcomes[t] for t in trials(case, solver, effort)))
        if peer and (runs := peer.runs(case, findings, campaign.show)):
            curves[PYVRP] = max(runs.values(), key=lambda run: run[-1].score)
        rows += [_row(case, solver, curve, efforts.get(solver)) for solver, curve in curves.items()]
        findings.charts.append(
            [
                _chart(case, curves, "work", lambda point: point.work),
                _chart(case, curves, "CPU s", lambda point: point.cpu_s),
            ]
        )
    findings.add_text(
        f"Mean of seeds 1 to {seeds}. A whole run is the default budget of auto, {rounds:,} rounds "
        "of ruin-and-recreate, or a genetic algorithm's convergence."
    )
    short = [f"at {budget:,}" for budget in _BUDGETS[:-1]]
    findings.add_table(["scenario", "solver", *short, "whole run", *OUTCOME_HEADER[1:]], rows)
    return findings


def _row(case: Case, solver: str, curve: list[Outcome], efforts: Sequence[int] | None) -> list[str]:
    by_budget = dict(zip(efforts, curve, strict=True)) if efforts and solver != RUIN else {}
    short = [
        f"{by_budget[each].score:,.1f}" if each in by_budget else "–" for each in _BUDGETS[:-1]
    ]
    return [case.name, solver, *short, *outcome_cells(curve[-1], case.best)]


def _chart(case: Case, curves: Curves, x_label: str, x_of: Callable[[Outcome], float]) -> Chart:
    """A run too short to have a plan is left out, as it would flatten the rest."""
    lines = {
        solver: sorted((x_of(point), point.score) for point in curve if x_of(point) and point.score)
        for solver, curve in curves.items()
    }
    return Chart(title=case.name, x_label=x_label, lines=lines, best=case.best, log_x=True)
