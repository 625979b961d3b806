"""`auto` at one budget over many seeds, against the best-known scores or the baseline."""

from __future__ import annotations

from collections.abc import Sequence

from ground_sim.bench.campaign import Campaign
from ground_sim.bench.cases import Case
from ground_sim.bench.findings import (
    OUTCOME_HEADER,
    Findings,
    mean_outcome,
    outcome_cells,
    seconds,
    share,
)
from ground_sim.bench.trials import AUTO, RUIN, Trial


def seed_scores(
    cases: Sequence[Case], campaign: Campaign, seeds: int, budget: int, rounds: int
) -> Findings:
    """With `rounds`, ruin-and-recreate runs too, on the same seeds."""
    efforts = {AUTO: budget, RUIN: rounds} if rounds else {AUTO: budget}

    def trials(case: Case, solver: str) -> list[Trial]:
        return [Trial(case, solver, seed, efforts[solver]) for seed in range(1, seeds + 1)]

    outcomes = campaign.run(t for case in cases for solver in efforts for t in trials(case, solver))
    header, rows = ["scenario", *OUTCOME_HEADER, "worst seed", "of best"], []
    for case in cases:
        runs = [outcomes[trial] for trial in trials(case, AUTO)]
        mean, worst = mean_outcome(runs), min(run.score for run in runs)
        row = [case.name, *outcome_cells(mean, case.best), f"{worst:,.1f}", share(worst, case.best)]
        if rounds:
            rival = mean_outcome(outcomes[trial] for trial in trials(case, RUIN))
            row += [f"{rival.score:,.1f}", seconds(rival.cpu_s), share(mean.score, rival.score)]
        rows.append(row)
    text = f"auto at {f'a budget of {budget:,}' if budget else 'its default budget'}, "
    text += f"mean of seeds 1 to {seeds}."
    if rounds:
        header += ["baseline", "its CPU s", "auto / baseline"]
        text += f" The baseline is {rounds:,} rounds of ruin-and-recreate."
    findings = Findings()
    findings.add_text(text)
    known = [i for i in range(len(header)) if any(row[i] != "–" for row in rows)]
    findings.add_table([header[i] for i in known], ([row[i] for i in known] for row in rows))
    return findings
