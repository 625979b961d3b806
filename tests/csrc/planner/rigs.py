"""A planner whose best plan is plain to see, and ways to watch a call on it."""

import contextlib
import zlib
from dataclasses import replace

import numpy as np
import pytest

import flight
from tests.problems import fly_by

MODEL = flight.Model(max_rate_nrad_s=50_000_000, max_accel_nrad_s2=10_000_000, settle_ms=1000)
STATE = flight.State(now_ms=0, end_ms=1_000_000, pointing=(0, 0, 1))
CAPACITY = flight.Capacity(targets=4, windows=4, track_pieces=5, supply_spans=2, blackouts=2)
SEARCH = flight.Search(budget=5000)
TRACK = fly_by(40_000, 0.1, 0.1, 0.005)
DURATION_MS = 10_000
GUARD_BYTES, GUARD = 4096, 0xA5


def loaded(model=MODEL, state=STATE, **room):
    """Targets 1, 2 and 3, worth 100 times that, each with 40 s from 100 s times that."""
    planner = flight.Planner(replace(CAPACITY, **room), model, state)
    for target in (1, 2, 3):
        add(planner, target, 100 * target, state.now_ms + 100_000 * target)
    return planner


def add(planner, target, value, open_ms, duration_ms=DURATION_MS):
    planner.add_target(target, value, duration_ms)
    planner.add_window(target, open_ms, open_ms + 40_000, TRACK)


def solved(planner, search=SEARCH):
    planner.start(search)
    assert planner.step(2**32 - 1)
    planner.check()
    return planner


def starts(planner):
    """Each planned target's start, in the plan's order."""
    return dict(planner.read_plan()[["id", "start_ms"]].tolist())


def at(now_ms, **changes):
    """A later state, pointing where the plan left it."""
    return replace(STATE, **{"now_ms": now_ms, "pointing": (0, 0, 0)} | changes)


@contextlib.contextmanager
def refused(planner, *statuses):
    """The call inside gives one of these errors, and changes nothing but that one's count."""
    before, counts = planner.save(), planner.read_report().refusals
    with pytest.raises(flight.CoreError) as caught:
        yield
    status = caught.value.status
    assert status in statuses
    assert planner.read_report().refusals == counts | {status: counts.get(status, 0) + 1}
    changed = [one != other for one, other in zip(before, planner.save(), strict=True)]
    assert sum(changed[:-4]) == 1  # the last four bytes are the CRC
    planner.check()


@contextlib.contextmanager
def guarded(capacity):
    """Memory of just the size needed, whose neighbours must be intact at the end."""
    size = flight.workspace_bytes(capacity)
    block = np.empty((size + 2 * GUARD_BYTES) // 8, np.uint64).view(np.uint8)
    block[:] = GUARD
    yield block[GUARD_BYTES:-GUARD_BYTES]
    assert (block[:GUARD_BYTES] == GUARD).all()
    assert (block[-GUARD_BYTES:] == GUARD).all()


def forged(saved, offset, number):
    """The save with another 32-bit number at `offset`, and a CRC to match."""
    body = saved[:offset] + number.to_bytes(4, "big") + saved[offset + 4 : -4]
    return body + zlib.crc32(body).to_bytes(4, "big")
