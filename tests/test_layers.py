"""Imports and includes run one way only."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# The folders of csrc whose headers each may include, beside its own and the public ones.
C_BELOW = {
    "include": set(),
    "model": set(),
    "search": {"model"},
    "planner": {"search", "model"},
    "baselines": {"planner", "search", "model"},
    "link": {"model"},
    "ports": set(),
    "example": set(),
}
# What the core's calls are behind. The reference's `comparison` holds the two side by side.
CORE_CALLS = {"flight", "flight._core", "flight.planner", "flight.inspection"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which this test cannot follow"
            yield node.module


def ground_graph():
    """Each module or package at the top of ground_sim, and the others that it imports."""
    graph = {}
    for path in (ROOT / "ground_sim").rglob("*.py"):
        part = path.relative_to(ROOT).parts[1].removesuffix(".py")
        names = [name.split(".") for name in imports(path)]
        used = {name[1] for name in names if name[0] == "ground_sim" and len(name) > 1}
        used |= {name[0] for name in names if name[0] in ("flight", "tests")}
        graph.setdefault(part, set()).update(used - {part})
    return graph


def reached(graph, part):
    return {each for used in graph.get(part, ()) for each in (used, *reached(graph, used))}


def test_no_include_runs_back():
    files = [path for path in (ROOT / "csrc").rglob("*") if path.suffix in (".c", ".h")]
    homes = {path.name: path.relative_to(ROOT / "csrc").parts[0] for path in files}
    for path in files:
        layer = path.relative_to(ROOT / "csrc").parts[0]
        for name in re.findall(r'#include "(.+)"', path.read_text(encoding="utf-8")):
            if not path.with_name(Path(name).name).exists() or "/" in name:
                home = name.split("/")[0] if "/" in name else homes[name]
                assert home in {layer, "include", *C_BELOW[layer]}, f"{path} includes {name}"
            if name == "slewplan_link.h":
                assert layer in ("link", "ports"), f"{path} knows of packets"


def test_flight_imports_nothing_of_the_ground():
    used = {name.split(".")[0] for path in (ROOT / "flight").glob("*.py") for name in imports(path)}
    assert "numpy" in used
    assert not used & {"ground_sim", "tests"}


def test_the_ground_has_no_cycle_and_only_its_entry_point_uses_the_command_line():
    graph = ground_graph()
    assert "tests" not in TopologicalSorter(graph).static_order()
    assert [part for part, used in graph.items() if "cli" in used] == ["__main__"]


@pytest.mark.parametrize(
    ("part", "later"),
    [
        ("inputs", {"windows", "flight", "plan"}),
        ("windows", {"flight", "plan", "verify"}),
        ("problem", {"verify", "reference", "explain"}),
        ("verify", {"flight", "windows", "reference", "explain"}),
        ("reference", {"scenario", "verify"}),
        ("planning", {"report", "export", "sil"}),
    ],
)
def test_data_goes_one_way(part, later):
    graph = ground_graph()
    assert graph[part]
    assert not reached(graph, part) & later


def test_the_reference_never_calls_the_core():
    paths = (ROOT / "ground_sim/reference").rglob("*.py")
    assert [path.name for path in paths if CORE_CALLS & set(imports(path))] == ["comparison.py"]
