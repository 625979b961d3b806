"""Setting up and adding to a planner, where those calls check less than an edit does."""

from dataclasses import replace

import numpy as np
import pytest

import flight
from tests.csrc.planner.rigs import CAPACITY, MODEL, STATE, loaded, solved


def test_a_capacity_past_its_limit_is_refused_before_the_memory_is_looked_at():
    capacity = replace(CAPACITY, outcomes=flight.LIMITS["SLP_MAX_OUTCOMES"] + 1)
    with pytest.raises(flight.CoreError, match="SLP_E_CAPACITY"):
        flight.Planner(capacity, MODEL, STATE, memory=np.zeros(8, np.uint8))


def test_a_target_that_renumbers_a_search_does_not_seal_in_a_flipped_bit():
    planner = solved(loaded())
    start_ms, slew_ms = planner.read_plan()[["start_ms", "slew_ms"]][0].tolist()
    planner.memory[planner.memory.tobytes().rindex(np.int32([start_ms, slew_ms]).tobytes())] ^= 1
    with pytest.raises(flight.CoreError, match="SLP_E_CORRUPT"):
        planner.add_target(0, 1, 1)
