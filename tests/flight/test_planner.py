"""What the cffi layer adds to the core: conversions, exceptions and threads."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from flight._core import ffi

import flight
from tests.csrc.planner.rigs import CAPACITY, MODEL, STATE, TRACK, loaded, solved
from tests.problems import random_problem, started_planner

WIDE_SPANS = np.array([(0, 9, 2**32 + 1)], [(name, "i8") for name in flight.SUPPLY_SPAN.names])


def test_importing_it_pulls_in_numpy_and_cffi_only():
    code = "import sys; before = {*sys.modules}; import flight; print(*{*sys.modules} - before)"
    root = Path(flight.__file__).parents[1]
    modules = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=root).split()
    packages = {name.split(".")[0] for name in modules} - sys.stdlib_module_names
    assert packages - {"cffi"} == {"flight", "numpy", "_cffi_backend"}


def long_search():
    return started_planner(random_problem(1, 60), flight.Search(budget=2_000_000))


def test_python_runs_while_the_core_steps():
    planner = long_search()
    pictures = {planner.memory.tobytes()}
    with ThreadPoolExecutor(1) as pool:
        stepping = pool.submit(planner.step, 2_000_000)
        while not stepping.done() and len(pictures) < 3:
            pictures.add(planner.memory.tobytes())
    # With the GIL held, the workspace could be seen only before the step and after it.
    assert len(pictures) == 3


def test_threads_that_share_a_planner_take_turns():
    shared, alone = long_search(), long_search()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(shared.step, [2000] * 100))
    alone.step(200_000)
    assert shared.save() == alone.save()


@pytest.mark.parametrize(
    ("dtype", "struct"),
    [
        (flight.OBSERVATION, "slp_observation"),
        (flight.SUPPLY_SPAN, "slp_supply_span"),
        (flight.WINDOW_SPAN, "slp_window_span"),
    ],
)
def test_records_are_laid_out_as_their_structs(dtype, struct):
    members = {name: (m.offset, ffi.sizeof(m.type)) for name, m in ffi.typeof(struct).fields}
    assert {name: (at, kind.itemsize) for name, (kind, at) in dtype.fields.items()} == members
    assert dtype.itemsize == ffi.sizeof(struct)


@pytest.mark.parametrize(
    "name",
    ["Capacity", "Store", "Model", "State", "Genetic", "Search", "Report", "Ephemeris", "Site"],
)
def test_dataclasses_have_every_member_of_their_structs(name):
    members = {member for member, _ in ffi.typeof(f"slp_{name.lower()}").fields}
    assert {field.name for field in fields(getattr(flight, name))} == members


@pytest.mark.parametrize(
    "track",
    [TRACK.tolist(), TRACK.astype(float), TRACK.astype(">i4"), np.asfortranarray(TRACK)],
    ids=["list", "floats", "big-endian", "column-major"],
)
def test_a_track_may_be_any_array_of_whole_numbers(track):
    planners = loaded(), loaded()
    for planner, pieces in zip(planners, (TRACK, track), strict=True):
        planner.add_window(1, 0, 40_000, pieces)
    assert planners[0].save() == planners[1].save()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda p: p.add_window(1, 0, 9, TRACK[0]), ValueError, r"shape \(n, 4, 3\), not \(4, 3\)"),
        (lambda p: p.add_window(1, 0, 9, TRACK + 0.5), ValueError, "32-bit integers"),
        (lambda p: p.add_window(1, 0, 9, TRACK.astype(int) + 2**32), ValueError, "32-bit"),
        (lambda p: p.add_target(2**32 + 4, 1, 1), OverflowError, "4294967300"),
        (lambda p: p.add_target(4, 1.5, 1), TypeError, "integer"),
        (lambda p: p.step(-1), OverflowError, "negative"),
        (
            lambda p: p.start(flight.Search(algorithm="best")),
            ValueError,
            "unknown algorithm 'best'",
        ),
        (lambda p: p.replan(replace(STATE, commit_ms=2**31)), OverflowError, "slp_state.commit_ms"),
        (lambda p: p.set_supply(0, np.array([[0, 9, 1.5]])), ValueError, "SUPPLY_SPAN"),
        (lambda p: p.set_supply(0, WIDE_SPANS), (ValueError, OverflowError), "int32|fit"),
    ],
)
def test_what_does_not_fit_is_never_cut_to_size(call, error, words):
    planner = solved(loaded())
    before = planner.save()
    with pytest.raises(error, match=words):
        call(planner)
    assert planner.save() == before


def test_an_error_names_its_subject_its_cause_and_its_code():
    with pytest.raises(flight.CoreError, match=r"^target 2: \w.* \(SLP_E_DUPLICATE_TARGET\)$"):
        loaded().add_target(2, 1, 1)


@pytest.mark.parametrize("error", [flight.CoreError(19, "target 2"), flight.ExhaustedError(1, 99)])
def test_an_error_crosses_between_processes(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), vars(copy)) == (type(error), vars(error))


def test_read_only_memory_is_refused():
    memory = np.frombuffer(bytes(flight.workspace_bytes(CAPACITY)), np.uint8)
    with pytest.raises(ValueError, match="read-only"):
        flight.Planner(CAPACITY, MODEL, STATE, memory=memory)
