"""`csrc/baselines/baselines.h`: greedy insertion, and plain ruin-and-recreate."""

from __future__ import annotations

import numpy as np
from flight._core import ffi, lib

import flight

_ROUNDS_A_CALL = 200  # so that Ctrl-C does not wait


class BaselinePlanner(flight.Planner):
    """A planner that a baseline can fill."""

    def ruin_and_recreate(self, seed: int, rounds: int) -> int:
        """Plan, and return the work. With no rounds this is the greedy plan."""
        self.read_plan()  # raises if a store runs out with no observation
        block = np.empty(lib.slp_baseline_bytes(self._handle) // 8 + 1, np.uint64)
        search = lib.slp_baseline_begin(self._handle, ffi.from_buffer(block), seed, rounds)
        for _ in range(0, rounds, _ROUNDS_A_CALL):
            lib.slp_baseline_run(search, _ROUNDS_A_CALL)
        return int(lib.slp_baseline_finish(search))
