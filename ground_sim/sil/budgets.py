"""Measures what the core costs on each processor, and holds it to its budgets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import flight
from flight.problem import Problem, Search
from ground_sim.problem.build import build_problem
from ground_sim.scenario import Scenario
from ground_sim.sil.images import PARTS, Build, build_port, run_tool
from ground_sim.sil.planner import RemotePlanner
from ground_sim.sil.ports import Port
from ground_sim.sil.processor import Processor
from ground_sim.sil.stack import ENTRY, INTERRUPT, deepest_chain
from ground_sim.windows import find_windows

SMALLEST_IMAGE_BYTES = 64 << 10
WHOLE_IMAGE_BYTES = 192 << 10
PLAIN_STACK_BYTES = 5 << 9  # without attitude
WHOLE_STACK_BYTES = 5 << 10
# Where a processor cannot meet those; docs/appendices/budgets.md says why.
RAISED_IMAGE_BYTES = {"leon3": 258 << 10, "ppc750": 262 << 10, "rv32": 193 << 10}
RAISED_STACK_BYTES = {"leon3": 23 << 8}
READER_BYTES = 20 << 10
CONTROL_STACK_BYTES = 5 << 9
STEP_INSTRUCTIONS = {"leon3": 1_000_000}
WORKSPACE_BYTES = {
    ("dense100", "auto"): 64 << 10,
    ("paper100", "tssaga"): 128 << 10,
    ("cities1000", "auto"): 512 << 10,
}

# All that the library may need: three memory functions, and GCC's helpers for integers.
_ALLOWED_SYMBOL = re.compile(
    r"mem(cpy|set|move)"
    r"|__(u?(div|mod)di3|u?divmoddi4|(mul|ashl|ashr|lshr)di3|(u?cmp|neg)di2|c[lt]z[sd]i2)"
    r"|__aeabi_(u?ldivmod|lmul|lls[lr]|lasr|u?lcmp)"
    r"|_(save|rest)gpr_\d+(_x)?"
)
_MEASURED_GENERATIONS = 2  # the first plan, and the search that follows it
_PROBE_WORK = 1000
_CHECKED_STEPS = 100


@dataclass(frozen=True)
class Figure:
    """One cell of the table. It is missed when `value` is over `limit`."""

    measure: str
    value: int
    limit: int | None = None
    detail: str = ""

    @property
    def missed(self) -> bool:
        return self.limit is not None and self.value > self.limit


@dataclass(frozen=True)
class Case:
    """A problem and a search on which to measure."""

    scenario: Scenario
    problem: Problem
    search: Search

    @classmethod
    def of(cls, scenario: Scenario, algorithm: str) -> Self:
        problem = build_problem(scenario, find_windows(scenario)).problem
        return cls(scenario, problem, Search(algorithm=algorithm))

    @property
    def label(self) -> str:
        return f"{self.scenario.name} with {self.search.algorithm}"


def measure(port: Port, cases: Sequence[Case]) -> list[Figure]:
    """Every figure of one processor."""
    build = build_port(port)
    with Processor.boot(port.name, image=build.image) as processor:
        flown = [figure for case in cases for figure in _measure_case(processor, case)]
        painted_bytes = processor.housekeeping().stack_bytes
        for case in cases[:1]:
            _track(processor, case)
        tracking_bytes = processor.housekeeping().stack_bytes
    stack_limit = RAISED_STACK_BYTES.get(port.name, WHOLE_STACK_BYTES)
    needed = needed_symbols(port, build)
    foreign = [symbol for symbol in needed if not _ALLOWED_SYMBOL.fullmatch(symbol)]
    stack = _stack("image", build.call_graph, [ENTRY], stack_limit)
    plain_graph = build_port(port, without=("attitude",)).call_graph
    entries = ["slp_link_init", "slp_link_poll"]
    return [
        _image_code(port, "no optional part", PARTS, SMALLEST_IMAGE_BYTES),
        _image_code(port, "everything", (), RAISED_IMAGE_BYTES.get(port.name, WHOLE_IMAGE_BYTES)),
        Figure("code, core library, bytes", code_bytes(port, build.library)),
        Figure("code, reader alone, bytes", code_bytes(port, build.reader), READER_BYTES),
        _stack("image without attitude", plain_graph, [ENTRY], PLAIN_STACK_BYTES),
        stack,
        _stack("libraries", build.library_call_graph, entries, stack_limit),
        _stack("reader in its interrupt", build.call_graph, [INTERRUPT], CONTROL_STACK_BYTES),
        Figure("stack by painting, bytes", painted_bytes, PLAIN_STACK_BYTES),
        Figure("stack by painting, with tracking, bytes", tracking_bytes, WHOLE_STACK_BYTES),
        Figure("painted stack beyond the call graph's", max(tracking_bytes - stack.value, 0), 0),
        Figure("other symbols needed", len(foreign), 0, ", ".join(foreign)),
        *sorted(flown, key=lambda figure: not figure.measure.startswith("workspace")),
    ]


def needed_symbols(port: Port, build: Build) -> list[str]:
    """What the core library leaves for the linker to find."""

    def symbols(option: str) -> set[str]:
        lines = run_tool(f"{port.tool_prefix}nm", "-P", "-g", option, build.library).splitlines()
        return {line.split()[0] for line in lines if line and not line.endswith(":")}

    return sorted(symbols("--undefined-only") - symbols("--defined-only"))


def _stack(label: str, call_graph: Path, entries: Sequence[str], limit: int) -> Figure:
    graph = call_graph.read_text(encoding="utf-8")
    chains = [deepest_chain(graph, entry) for entry in entries]
    chain = max(chains, key=lambda each: each.stack_bytes)
    title = f"stack by the call graph, {label}, bytes"
    return Figure(title, chain.stack_bytes, limit, " > ".join(chain.calls))


def _image_code(port: Port, label: str, without: tuple[str, ...], limit: int) -> Figure:
    image = build_port(port, without=without).image
    return Figure(f"code, image with {label}, bytes", code_bytes(port, image), limit)


def code_bytes(port: Port, path: Path) -> int:
    """Instructions and constants."""
    return int(run_tool(f"{port.tool_prefix}size", "-t", path).splitlines()[-1].split()[0])


def _measure_case(processor: Processor, case: Case) -> list[Figure]:
    """Checks make every step of 1 cost a pass over the workspace, too slow to emulate throughout.

    So the longest step is found without them, and then that same step is measured with them.
    """
    unchecked = _started(processor, case, skip_step_checks=True)
    search = unchecked.run(_work_to_measure(case), slice_work=1)

    planner = _started(processor, case, skip_step_checks=False)
    early_work = min(_CHECKED_STEPS, search.work_before_longest)
    early = planner.run(early_work, slice_work=1)
    planner.run(search.work_before_longest - early_work)
    longest = max(early.longest_slice, planner.run(1).longest_slice)
    _call_the_rest(planner, case.problem)

    workspace_bytes = processor.housekeeping().workspace_bytes
    workspace_limit = WORKSPACE_BYTES.get((case.scenario.name, case.search.algorithm))
    step, step_limit = f"longest step, {case.label}", STEP_INSTRUCTIONS.get(processor.name)
    return [
        Figure(f"workspace, {case.label}, bytes", workspace_bytes, workspace_limit),
        Figure(f"{step}, instructions", longest, step_limit),
        Figure(f"{step} and skip_step_checks", search.longest_slice, step_limit),
    ]


def _track(processor: Processor, case: Case) -> None:
    """Plans the same scenario with tracking and a keep-out, for the painted stack to see."""
    tracking = Case.of(with_tracking(case.scenario), case.search.algorithm)
    planner = _started(processor, tracking, skip_step_checks=True)
    _call_the_rest(planner, tracking.problem)
    for observation in planner.read_plan()[:2]:
        planner.read_guidance(int(observation["start_ms"] - observation["slew_ms"]))


def with_tracking(scenario: Scenario) -> Scenario:
    """The scenario with tracking, and a keep-out of 30°."""
    satellite = replace(scenario.satellite, maneuver="tracking", sun_keep_out_deg=30.0)
    return replace(scenario, satellite=satellite)


def _started(processor: Processor, case: Case, *, skip_step_checks: bool) -> RemotePlanner:
    model = replace(case.problem.model, skip_step_checks=skip_step_checks)
    capacity = flight.capacity_for(case.problem, case.search)
    planner = RemotePlanner.load(replace(case.problem, model=model), capacity, processor=processor)
    planner.start(case.search)
    return planner


def _work_to_measure(case: Case) -> int:
    problem = case.problem
    planner = flight.Planner(
        flight.capacity_for(problem, case.search), problem.model, problem.state
    )
    flight.load(planner, problem)
    planner.start(case.search)
    work = _PROBE_WORK
    while (
        not planner.step(_PROBE_WORK) and planner.read_report().generations < _MEASURED_GENERATIONS
    ):
        work += _PROBE_WORK
    return work


def _call_the_rest(planner: RemotePlanner, problem: Problem) -> None:
    """The calls that a plain solve leaves out, so that the painted stack has seen them too."""
    planner.step(100 * _PROBE_WORK)
    for observation in planner.read_plan()[:1]:
        planner.pin(int(observation["id"]), int(observation["start_ms"]))
        planner.cancel_target(int(observation["id"]))
    planner.replan(problem.state)
    planner.check()
    planner.processor.command("RECOVER")
