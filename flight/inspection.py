"""`slewplan_inspect.h`: a genetic search, one generation at a time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flight._core import ffi, lib
from flight.planner import Planner

_MOST_WORK = 2**32 - 1


@dataclass(frozen=True, eq=False)
class Generation:
    """Target ids of shape (M, N), M scores, and the N by N tabu matrix of countdowns."""

    chromosomes: NDArray[np.uint32]
    scores: NDArray[np.int64]
    tabu: NDArray[np.uint32]
    temperature: int


class InspectedPlanner(Planner):
    """A planner whose population can be read."""

    def step_generation(self, work: int = _MOST_WORK) -> bool:
        """Like `step`, but stops at the end of the first population and of each generation."""
        return bool(self._call(lib.slp_step_generation, work) == lib.SLP_DONE)

    def read_generation(self) -> Generation | None:
        """The generation that has just ended, or None at any other moment."""
        genes, population = self.capacity.genes, self.capacity.population
        head = ffi.new("slp_generation *", {"genes": genes, "population": population})
        ids = ffi.new("uint32_t[]", population * genes)
        scores = ffi.new("int64_t[]", population)
        tabu = ffi.new("uint32_t[]", genes * genes)
        self._call(lib.slp_read_generation, head, ids, scores, tabu)
        genes, population = head.genes, head.population
        if population == 0:
            return None
        return Generation(
            np.frombuffer(ffi.buffer(ids), np.uint32, population * genes).reshape(-1, genes),
            np.frombuffer(ffi.buffer(scores), np.int64, population),
            np.frombuffer(ffi.buffer(tabu), np.uint32, genes * genes).reshape(-1, genes),
            head.temperature,
        )
