"""The settings of the paper's algorithms, with every default taken."""

from __future__ import annotations

import math

from flight.problem import Search
from ground_sim.reference.mission import Mission

MILLION = 1_000_000
MOST_GENES = 1000
UNCAPPED_GENES = 100


class Rules:
    def __init__(self, mission: Mission, search: Search) -> None:
        given, values = search.genetic, [target.value for target in mission.targets.values()]
        cap = min(mission.model.max_observations, MOST_GENES)
        self.has_tabu = search.algorithm in ("tssaga", "tsga")
        self.anneals = search.algorithm in ("tssaga", "saga")
        self.genes = genes = min(_chosen(given.genes, cap or UNCAPPED_GENES), len(values))
        self.population = _chosen(given.population, 10 * genes)
        self.parents = max(self.population * _chosen(given.parents_ppm, 300_000) // MILLION, 1)
        self.mutation_ppm = _chosen(given.mutation_ppm, 90_000)
        self.neighbours = _chosen(given.neighbours, max(genes // 3, 1))
        self.tenure = _chosen(given.tenure, math.isqrt(genes * (genes - 1) // 2))
        self.cooling_ppm = _chosen(given.cooling_ppm, 900_000)
        self.patience = _chosen(given.patience, 15)
        sized = sum(values) * genes // (25 * len(values)) if values else 0
        self.temperature = _chosen(given.temperature, min(sized, 2**31 - 1))


def _chosen(setting: int, default: int) -> int:
    """0 takes the default, and -1 asks for zero."""
    return max(setting, 0) if setting else default
