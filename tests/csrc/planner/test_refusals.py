"""Each limit from both sides, and each refusal by name."""

from dataclasses import replace

import numpy as np
import pytest
from flight._core import lib

import flight
from flight import LIMITS
from flight.errors import checked
from flight.structs import search_struct
from tests.csrc.planner.rigs import (
    CAPACITY,
    MODEL,
    SEARCH,
    STATE,
    TRACK,
    at,
    loaded,
    refused,
    solved,
)

HORIZON_MS, CLOCK_MS = LIMITS["SLP_MAX_HORIZON_MS"], LIMITS["SLP_MAX_CLOCK_MS"]
VALUE, FLOW = LIMITS["SLP_MAX_VALUE"], LIMITS["SLP_MAX_FLOW"]
STILL = np.full((1, 4, 3), 2**24, np.int32)


def opened(**changes):
    """A planner with these members changed, in whichever struct has them."""

    def changed(record):
        return replace(record, **{k: v for k, v in changes.items() if hasattr(record, k)})

    stores = {"stores": (flight.Store(), changed(flight.Store(capacity=9)))}
    return flight.Planner(changed(CAPACITY), replace(changed(MODEL), **stores), changed(STATE))


def spans(*rows):
    return np.array(list(rows), flight.SUPPLY_SPAN)


@pytest.mark.parametrize(
    ("member", "limit", "status"),
    [
        ("targets", "SLP_MAX_TARGETS", "SLP_E_CAPACITY"),
        ("windows", "SLP_MAX_WINDOWS", "SLP_E_CAPACITY"),
        ("track_pieces", "SLP_MAX_TRACK_PIECES", "SLP_E_CAPACITY"),
        ("supply_spans", "SLP_MAX_SUPPLY_SPANS", "SLP_E_CAPACITY"),
        ("blackouts", "SLP_MAX_BLACKOUTS", "SLP_E_CAPACITY"),
        ("orbit_points", "SLP_MAX_ORBIT_POINTS", "SLP_E_CAPACITY"),
        ("genes", "SLP_MAX_GENES", "SLP_E_CAPACITY"),
        ("population", "SLP_MAX_POPULATION", "SLP_E_CAPACITY"),
        ("max_rate_nrad_s", "SLP_MIN_RATE_NRAD_S", "SLP_E_AGILITY"),
        ("max_accel_nrad_s2", "SLP_MIN_ACCEL_NRAD_S2", "SLP_E_AGILITY"),
        *((member, 0, "SLP_E_AGILITY") for member in ("settle_ms", "time_step_ms")),
        ("settle_ms", "SLP_MAX_SETTLE_MS", "SLP_E_AGILITY"),
        ("time_step_ms", "SLP_MAX_TIME_STEP_MS", "SLP_E_AGILITY"),
        *(
            (member, limit, "SLP_E_VALUE")
            for member in ("imaging_cost_per_s", "torque_cost_per_s")
            for limit in (0, "SLP_MAX_COST_PER_S")
        ),
        *(("capacity", limit, "SLP_E_STORE") for limit in (0, "SLP_MAX_LEVEL")),
        *(
            (member, limit, "SLP_E_STORE")
            for member in ("idle_flow", "imaging_flow", "slew_flow")
            for limit in (0, "SLP_MAX_FLOW")
        ),
        *(
            (member, limit, "SLP_E_TIME")
            for member in ("end_ms", "commit_ms")
            for limit in (0, "SLP_MAX_HORIZON_MS")
        ),
    ],
)
def test_init_at_a_limit_and_one_past(member, limit, status):
    edge = LIMITS.get(limit, 0)
    opened(**{member: edge}).check()
    with pytest.raises(flight.CoreError, match=status):
        opened(**{member: edge + (1 if "MAX" in str(limit) else -1)})


@pytest.mark.parametrize("sign", [1, -1])
def test_the_clock_at_its_limit_and_one_past(sign):
    state = replace(STATE, now_ms=sign * CLOCK_MS, end_ms=sign * CLOCK_MS + HORIZON_MS)
    plan = solved(loaded(replace(MODEL, time_step_ms=7), state)).read_plan()
    assert plan["id"].tolist() == [1, 2, 3]
    assert not (plan["start_ms"] % 7).any()
    with pytest.raises(flight.CoreError, match="SLP_E_TIME"):
        opened(now_ms=state.now_ms + sign, end_ms=state.now_ms + 1)


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"pointing": (0, 0, 0)}, "SLP_E_POINTING"),
        ({"levels": (0, 10)}, "SLP_E_STORE"),
        ({"levels": (0, -1)}, "SLP_E_STORE"),
        ({"now_ms": 2**63 - 1, "end_ms": 2**63 - 1}, "SLP_E_TIME"),
    ],
)
def test_a_bad_first_state(changes, status):
    with pytest.raises(flight.CoreError, match=status):
        opened(**changes)


@pytest.mark.parametrize(("first", "short"), [(0, 1), (4, 0)], ids=["small", "misaligned"])
def test_bad_memory_is_refused_and_left_alone(first, short):
    size = flight.workspace_bytes(CAPACITY)
    memory = np.ones(size // 8 + 1, np.uint64).view(np.uint8)[first : first + size - short]
    before = memory.tobytes()
    with pytest.raises(flight.CoreError, match="SLP_E_MEMORY"):
        flight.Planner(CAPACITY, MODEL, STATE, memory=memory)
    with pytest.raises(flight.CoreError, match="SLP_E_MEMORY"):
        flight.Planner.restore(loaded().save(), memory=memory)
    assert memory.tobytes() == before


# A call with one number left open; the last number that is taken; the first that is not.
EDGES = {
    "least value": (lambda p, n: p.add_target(4, n, 1), 0, -1, "SLP_E_VALUE"),
    "most value": (lambda p, n: p.add_target(4, n, 1), VALUE, VALUE + 1, "SLP_E_VALUE"),
    "least new value": (lambda p, n: p.set_value(1, n), 0, -1, "SLP_E_VALUE"),
    "most new value": (lambda p, n: p.set_value(1, n), VALUE, VALUE + 1, "SLP_E_VALUE"),
    "shortest": (lambda p, n: p.add_target(4, 1, n), 1, 0, "SLP_E_DURATION"),
    "longest": (lambda p, n: p.add_target(4, 1, n), 86_400_000, 86_400_001, "SLP_E_DURATION"),
    "id in use": (lambda p, n: p.add_target(n, 1, 1), 4, 3, "SLP_E_DUPLICATE_TARGET"),
    "no such id": (lambda p, n: p.add_window(n, 0, 9, STILL), 3, 4, "SLP_E_UNKNOWN_TARGET"),
    "backward window": (lambda p, n: p.add_window(1, 9, n, STILL), 9, 8, "SLP_E_TIME"),
    "early window": (
        lambda p, n: p.add_window(1, -HORIZON_MS - n, -9, STILL),
        *(0, 1, "SLP_E_TIME"),
    ),
    "late window": (lambda p, n: p.add_window(1, 9, HORIZON_MS + n, STILL), 0, 1, "SLP_E_TIME"),
    "long window": (lambda p, n: p.add_window(1, -n, HORIZON_MS, STILL), 0, 1, "SLP_E_TIME"),
    "no piece": (lambda p, n: p.add_window(1, 0, 9, STILL[:n]), 1, 0, "SLP_E_TRACK"),
    "no direction": (lambda p, n: p.add_window(1, 0, 9, STILL * n), 1, 0, "SLP_E_TRACK"),
    "bent track": (
        lambda p, n: p.add_window(1, 0, 9, STILL * np.array([[1], [n], [1], [1]])),
        *(1, -1, "SLP_E_TRACK"),
    ),
    "pieces": (lambda p, n: p.add_window(1, 0, 9, STILL.repeat(n, 0)), 2, 3, "SLP_E_TRACKS_FULL"),
    "store": (lambda p, n: p.set_supply(n, spans()), 1, 2, "SLP_E_STORE"),
    "least flow": (lambda p, n: p.set_supply(0, spans((0, 9, n))), 0, -1, "SLP_E_STORE"),
    "most flow": (lambda p, n: p.set_supply(0, spans((0, 9, FLOW + n))), 0, 1, "SLP_E_STORE"),
    "empty span": (lambda p, n: p.set_supply(0, spans((0, n, 1))), 1, 0, "SLP_E_TIME"),
    "overlap": (lambda p, n: p.set_supply(0, spans((0, 5, 1), (n, 9, 1))), 5, 4, "SLP_E_TIME"),
    "early span": (
        lambda p, n: p.set_supply(0, spans((-HORIZON_MS - n, 0, 1))),
        0,
        1,
        "SLP_E_TIME",
    ),
    "late span": (lambda p, n: p.set_supply(0, spans((0, HORIZON_MS + n, 1))), 0, 1, "SLP_E_TIME"),
    "spans": (
        lambda p, n: p.set_supply(0, spans(*((i, i + 1, 1) for i in range(n)))),
        *(2, 3, "SLP_E_SUPPLY_FULL"),
    ),
    "empty blackout": (lambda p, n: p.add_blackout(0, n), 1, 0, "SLP_E_TIME"),
    "early blackout": (lambda p, n: p.add_blackout(-HORIZON_MS - n, 0), 0, 1, "SLP_E_TIME"),
    "late blackout": (lambda p, n: p.add_blackout(0, HORIZON_MS + n), 0, 1, "SLP_E_TIME"),
    "early pin": (lambda p, n: p.pin(1, n), 100_000, 99_999, "SLP_E_NO_WINDOW"),
    "late pin": (lambda p, n: p.pin(1, n), 130_000, 130_001, "SLP_E_NO_WINDOW"),
    "far pin": (lambda p, n: p.pin(1, 100_000 + n), 0, 2**32, "SLP_E_NO_WINDOW"),
    "time going back": (lambda p, n: p.replan(at(n)), 0, -1, "SLP_E_TIME"),
    "far end": (lambda p, n: p.replan(at(5, end_ms=HORIZON_MS + n)), 5, 6, "SLP_E_TIME"),
    "level": (lambda p, n: p.replan(at(5, levels=(n, 0))), 0, 1, "SLP_E_STORE"),
    "abandon": (
        lambda p, n: p.replan(at(5, abandon=True, pointing=(n, 0, 0))),
        1,
        0,
        "SLP_E_POINTING",
    ),
    "least budget": (lambda p, n: p.start(flight.Search(budget=n)), 0, -1, "SLP_E_SEARCH"),
    "most budget": (lambda p, n: p.start(flight.Search(budget=10**15 + n)), 0, 1, "SLP_E_SEARCH"),
    "population": (
        lambda p, n: p.start(flight.Search(algorithm=n)),
        *("auto", "ga", "SLP_E_POPULATION_FULL"),
    ),
}


@pytest.mark.parametrize("name", EDGES)
def test_a_call_at_a_limit_and_one_past(name):
    call, taken, past, status = EDGES[name]
    planner = solved(loaded())
    with refused(planner, status):
        call(planner, past)
    call(planner, taken)
    planner.step(SEARCH.budget)
    planner.check()


def test_the_most_pieces_in_one_window():
    planner, most = loaded(track_pieces=2000), LIMITS["SLP_MAX_WINDOW_PIECES"]
    with refused(planner, "SLP_E_TRACK"):
        planner.add_window(1, 0, 50_000, STILL.repeat(most + 1, 0))
    planner.add_window(1, 0, 50_000, STILL.repeat(most, 0))
    assert solved(planner).read_report().used.track_pieces == most + 3


@pytest.mark.parametrize(
    ("call", "status"),
    [
        (lambda p, n: p.add_target(n, 1, 1), "SLP_E_TARGETS_FULL"),
        (lambda p, n: p.add_window(1, 0, n, TRACK), "SLP_E_WINDOWS_FULL"),
        (lambda p, n: p.add_blackout(2 * n, 2 * n + 1), "SLP_E_BLACKOUTS_FULL"),
    ],
)
def test_a_full_table(call, status):
    planner = solved(loaded(blackouts=1))
    call(planner, 4)
    with refused(planner, status):
        call(planner, 5)


@pytest.mark.parametrize(
    "call",
    [
        ("set_value", 1),
        ("cancel_target",),
        ("pin", 0),
        ("unpin",),
        ("mark_failed",),
        ("read_target",),
    ],
    ids=lambda call: call[0],
)
def test_an_unknown_target(call):
    planner = solved(loaded())
    with refused(planner, "SLP_E_UNKNOWN_TARGET"):
        getattr(planner, call[0])(9, *call[1:])


def test_calls_that_come_too_early():
    planner = loaded()
    with refused(planner, "SLP_E_NOT_STARTED"):
        planner.step(1)
    with refused(planner, "SLP_E_NOT_PLANNED"):
        planner.mark_failed(1)


def test_an_unknown_algorithm():
    planner, search = loaded(), search_struct(SEARCH)
    search.algorithm = len(flight.ALGORITHMS)
    with refused(planner, "SLP_E_SEARCH"):
        checked(lib.slp_start(planner._handle, search))
