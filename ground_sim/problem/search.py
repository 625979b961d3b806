"""Search settings in the user's units, and the same for the core."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import flight
from flight.problem import ALGORITHMS, Genetic, Search
from ground_sim.errors import InputError, InputWarning

_INT32_MAX = 2**31 - 1
_PPM = 1_000_000
_ZERO = -1  # SLP_NONE, as 0 asks the core for its default


@dataclass(frozen=True, kw_only=True)
class GeneticSettings:
    """Parameters of the paper's four algorithms. None takes the paper's value.

    `parents`, `mutation` and `cooling` are fractions. `temperature` is in the unit of the score.
    """

    genes: int | None = None
    population: int | None = None
    parents: float | None = None
    mutation: float | None = None
    neighbours: int | None = None
    tenure: int | None = None
    cooling: float | None = None
    patience: int | None = None
    temperature: float | None = None


def core_search(
    algorithm: str, seed: int, budget: int | None, genetic: GeneticSettings | None, scale: float
) -> Search:
    """Check the settings and convert them. `scale` is the problem's."""
    if algorithm not in ALGORITHMS:
        raise InputError(f"algorithm: there is no {algorithm!r}; use {', '.join(ALGORITHMS)}")
    _check("seed", seed, 0, 2**32 - 1)
    if budget is not None:
        _check("budget", budget, 1, flight.LIMITS["SLP_MAX_BUDGET"])
    genetic = genetic or GeneticSettings()
    if algorithm == "auto" and genetic != GeneticSettings():
        message = "the genetic settings do nothing with algorithm auto; choose one of the others"
        warnings.warn(message, InputWarning, stacklevel=2)
    return Search(
        algorithm=algorithm, seed=seed, budget=int(budget or 0), genetic=_genetic(genetic, scale)
    )


def _genetic(settings: GeneticSettings, scale: float) -> Genetic:
    def convert(name: str, low: float, high: float, per: float = 1) -> int:
        value: float | None = getattr(settings, name)
        if value is None:
            return 0
        _check(name, value, low, high)
        return min(round(value * per), _INT32_MAX) or _ZERO

    return Genetic(
        genes=convert("genes", 1, flight.LIMITS["SLP_MAX_GENES"]),
        population=convert("population", 1, flight.LIMITS["SLP_MAX_POPULATION"]),
        parents_ppm=convert("parents", 0, 1, _PPM),
        mutation_ppm=convert("mutation", 0, 1, _PPM),
        neighbours=convert("neighbours", 1, _INT32_MAX),
        tenure=convert("tenure", 0, _INT32_MAX),
        cooling_ppm=convert("cooling", 0, 1, _PPM),
        patience=convert("patience", 0, _INT32_MAX),
        temperature=convert("temperature", 0, _INT32_MAX / scale, scale),
    )


def _check(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name}: {value} is out of range; use {low:.10g} to {high:.10g}")
