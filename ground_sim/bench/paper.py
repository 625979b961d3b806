"""The paper's experiment: groups of Monte Carlo runs of its four algorithms, and its claims."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import NormalDist

import numpy as np

from ground_sim.bench.campaign import Campaign
from ground_sim.bench.cases import Case
from ground_sim.bench.findings import Chart, Findings
from ground_sim.bench.trials import GENETIC, Outcome, Trial
from ground_sim.outputs.markdown import literal
from ground_sim.scenario import Floats

Runs = dict[str, list[Outcome]]

_Z95 = NormalDist().inv_cdf(0.975)
_MEASURES = {  # the member of Outcome: heading, factor, decimals
    "score": ("score", 1, 1),
    "generations": ("generations", 1, 1),
    "evaluations": ("evaluations", 1, 0),
    "cpu_s": ("CPU ms", 1000, 1),
}
# The least share of GA's time that counts as the paper's "about 40 %" and "20 to 30 %".
_CLAIMED_SAVINGS = {"tssaga": ("about 40 %", 0.35), "tsga": ("20 to 30 %", 0.2)}
_CLAIMED_SAVINGS["saga"] = _CLAIMED_SAVINGS["tsga"]
_CURVE_POINTS = 200


def paper_experiment(cases: Sequence[Case], campaign: Campaign, groups: int, runs: int) -> Findings:
    """The algorithms take turns, so that a busy moment on the machine slows all alike."""
    seeds = range(1, groups * runs + 1)
    outcomes = campaign.run(
        Trial(case, solver, seed) for case in cases for seed in seeds for solver in GENETIC
    )
    findings = Findings()
    for case in cases:
        by_solver = {
            name: [outcomes[Trial(case, name, seed)] for seed in seeds] for name in GENETIC
        }
        findings.add_text(
            f"**{literal(case.name)}**: {groups} groups of {runs} runs. "
            "Means to convergence, with 95 % confidence intervals."
        )
        header = ["algorithm", *(each[0] for each in _MEASURES.values()), "groups' mean scores"]
        findings.add_table(header, (_row(*each, groups) for each in by_solver.items()))
        findings.add_table(["claim", "measured", "groups", "verdict"], claims(by_solver, groups))
        findings.charts.append(_charts(case, by_solver))
    return findings


def _column(runs: list[Outcome], member: str) -> Floats:
    return np.array([getattr(run, member) for run in runs], np.float64)


def _group_means(values: Floats, groups: int) -> Floats:
    means: Floats = values.reshape(groups, -1).mean(axis=1)
    return means


def interval(values: Floats) -> tuple[float, float]:
    """The mean, and the half-width of its 95 % interval by the normal approximation."""
    spread = float(values.std(ddof=1)) if len(values) > 1 else np.inf
    return float(values.mean()), _Z95 * spread / len(values) ** 0.5


def saving(ours: Floats, theirs: Floats) -> tuple[float, float]:
    """1 − the ratio of the means of paired runs, and its half-width by the delta method."""
    if not theirs.mean():
        return 0.0, np.inf
    ratio = float(ours.mean() / theirs.mean())
    return 1 - ratio, interval(ours - ratio * theirs)[1] / float(theirs.mean())


def verdict(mean: float, half_width: float, least: float) -> str:
    """Whether the whole interval is past `least`, short of it, or neither."""
    if mean - half_width > least:
        return "holds"
    return "fails" if mean + half_width < least else "not shown"


def _row(solver: str, runs: list[Outcome], groups: int) -> list[str]:
    cells = [solver]
    for member, (_, factor, decimals) in _MEASURES.items():
        mean, half_width = interval(factor * _column(runs, member))
        cells.append(f"{mean:,.{decimals}f} ± {half_width:,.{decimals}f}")
    means = _group_means(_column(runs, "score"), groups)
    return [*cells, f"{means.min():,.0f} to {means.max():,.0f}"]


def claims(runs: Runs, groups: int) -> Iterator[list[str]]:
    """Each claim, what was measured, in how many groups it holds, and the verdict."""
    for rival in GENETIC[:-1]:
        lead = _column(runs["tssaga"], "score") - _column(runs[rival], "score")
        mean, half_width = interval(lead)
        yield [
            f"tssaga scores more than {rival}",
            f"{mean:+,.1f} ± {half_width:,.1f}",
            f"{(_group_means(lead, groups) > 0).sum()} of {groups}",
            verdict(mean, half_width, 0),
        ]
    for member, noun in (("cpu_s", "time"), ("generations", "generations")):
        for solver, (claimed, least) in _CLAIMED_SAVINGS.items():
            ours, theirs = _column(runs[solver], member), _column(runs["ga"], member)
            mean, half_width = saving(ours, theirs)
            way = "less" if mean > 0 else "more"
            met = _group_means(ours, groups) < (1 - least) * _group_means(theirs, groups)
            yield [
                f"{solver} saves {claimed} of ga's {noun}",
                f"{100 * abs(mean):.0f} ± {100 * half_width:.0f} % {way}",
                f"{met.sum()} of {groups}",
                verdict(mean, half_width, least),
            ]


def _charts(case: Case, by_solver: Runs) -> list[Chart]:
    by_generation, by_time = {}, {}
    for solver, runs in by_solver.items():
        histories = [np.array(run.history) for run in runs]
        scores = [history[:, 1] for history in histories]
        by_generation[solver] = _mean_curve(
            [np.arange(len(each), dtype=np.float64) for each in scores], scores
        )
        by_time[solver] = _mean_curve([1000 * history[:, 0] for history in histories], scores)
    return [
        Chart(title=case.name, x_label="generation", lines=by_generation),
        Chart(title=case.name, x_label="CPU ms", lines=by_time),
    ]


def _mean_curve(xs: Sequence[Floats], scores: Sequence[Floats]) -> list[tuple[float, float]]:
    """A run that has ended keeps its score. The curve ends when 95 % of them have."""
    begin, end = np.median([x[0] for x in xs]), np.quantile([x[-1] for x in xs], 0.95)
    grid = np.linspace(begin, end, _CURVE_POINTS)
    mean = np.mean([np.interp(grid, x, y) for x, y in zip(xs, scores, strict=True)], axis=0)
    return list(zip(grid.tolist(), mean.tolist(), strict=True))
