"""One run of one solver on one case: timed by the thread's CPU clock, and then verified."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import TypeVar

import flight
from flight.inspection import InspectedPlanner
from ground_sim.bench.baselines import BaselinePlanner
from ground_sim.bench.cases import Case
from ground_sim.errors import InputError, PlanError
from ground_sim.plan import Plan
from ground_sim.planning import exhaustion_error, verified
from ground_sim.problem.build import to_observations
from ground_sim.problem.downlinks import to_downlinks

AUTO, GREEDY, RUIN = "auto", "greedy", "ruin-and-recreate"
GENETIC = ("ga", "saga", "tsga", "tssaga")

_STEP_WORK = 2_000_000  # so that Ctrl-C does not wait

_Planner = TypeVar("_Planner", bound=flight.Planner)


@dataclass(frozen=True)
class Trial:
    """`effort` is the budget, where 0 is the default one, or the rounds of ruin-and-recreate."""

    case: Case
    solver: str
    seed: int = 1
    effort: int = 0


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`score` is the verifier's. `history` has (CPU seconds, score) after each generation."""

    score: float
    cpu_s: float
    work: int = 0
    generations: int = 0
    evaluations: int = 0
    history: tuple[tuple[float, float], ...] = ()


def loaded(kind: type[_Planner], case: Case, search: flight.Search) -> _Planner:
    """A started planner whose steps skip the checksums, so that their number costs nothing."""
    problem = case.scaled.problem
    model = replace(problem.model, skip_step_checks=True)
    planner = kind(flight.capacity_for(problem, search), model, problem.state)
    flight.load(planner, problem)
    planner.start(search)
    return planner


def run_trial(trial: Trial) -> Outcome:
    """PlanError if the verifier refuses the plan."""
    try:
        return _run_baseline(trial) if trial.solver in (GREEDY, RUIN) else _run_core(trial)
    except flight.ExhaustedError as error:
        raise exhaustion_error(trial.case.scaled.scenario, error) from None
    except (flight.CoreError, PlanError) as error:
        raise PlanError(f"{trial.case.name}, {trial.solver}, seed {trial.seed}: {error}") from None


def _run_baseline(trial: Trial) -> Outcome:
    if feature := trial.case.beyond_rivals:
        raise InputError(f"{trial.case.name}: {trial.solver} does not take {feature}")
    planner = loaded(BaselinePlanner, trial.case, flight.Search())
    began_s = time.thread_time()
    work = planner.ruin_and_recreate(trial.seed, trial.effort if trial.solver == RUIN else 0)
    cpu_s = time.thread_time() - began_s
    return Outcome(score=verified_score(trial.case, planner.read_plan()), cpu_s=cpu_s, work=work)


def _run_core(trial: Trial) -> Outcome:
    search = flight.Search(algorithm=trial.solver, seed=trial.seed, budget=trial.effort)
    planner = loaded(InspectedPlanner, trial.case, search)
    genetic = trial.solver in GENETIC
    history, cpu_s, done = [], 0.0, False
    while not done:
        began_s = time.thread_time()
        done = planner.step_generation() if genetic else planner.step(_STEP_WORK)
        cpu_s += time.thread_time() - began_s
        if genetic:
            history.append((cpu_s, planner.read_report().score / trial.case.scaled.scale))
    report = planner.read_report()
    return Outcome(
        score=verified_score(trial.case, planner.read_plan(), planner.read_downlinks()),
        cpu_s=cpu_s,
        work=report.work,
        generations=report.generations,
        evaluations=report.evaluations,
        history=tuple(history),
    )


def verified_score(
    case: Case, records: flight.problem.Records, downlinks: flight.problem.Records | None = None
) -> float:
    """The verifier's score of `OBSERVATION` and `DOWNLINK` records, or PlanError."""
    scenario = case.scaled.scenario
    plan = Plan(score=0, observations=to_observations(scenario, records))
    if downlinks is not None:
        plan = replace(plan, downlinks=to_downlinks(scenario, downlinks))
    return verified(scenario, plan).score
