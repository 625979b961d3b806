"""`slewplan budgets`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

from flight.problem import ALGORITHMS
from ground_sim.cli.console import progress_bar, say
from ground_sim.errors import InputError, PlanError
from ground_sim.examples import example_path
from ground_sim.inputs import load_scenario
from ground_sim.outputs.files import write_text
from ground_sim.outputs.markdown import markdown_table
from ground_sim.sil.budgets import Case, Figure, measure
from ground_sim.sil.ports import PORTS, find_port

_BUILT_IN = (("dense100", "auto"), ("paper100", "tssaga"))
TABLE = re.compile(r"^\| measure +\| +budget .*\n(?:\|.*\n)*", re.MULTILINE)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenarios",
        metavar="SCENARIO",
        type=Path,
        nargs="*",
        help="more scenarios to measure, beside dense100 with auto and paper100 with tssaga",
    )
    parser.add_argument(
        "--algorithm",
        type=str.lower,
        choices=ALGORITHMS,
        default="auto",
        help="for the scenarios given (default: auto)",
    )
    parser.add_argument(
        "--processor",
        type=str.lower,
        choices=PORTS,
        action="append",
        help="measure this one; may be repeated (default: all)",
    )
    parser.add_argument(
        "--update", metavar="PAGE", type=Path, help="also replace the table in this Markdown page"
    )


def run(arguments: argparse.Namespace) -> int:
    ports = [find_port(name) for name in dict.fromkeys(arguments.processor or PORTS)]
    for port in ports:
        port.require_tools()
    if arguments.update:
        _with_table(arguments.update, "")
    sources = [(example_path(name), algorithm) for name, algorithm in _BUILT_IN]
    sources += [(path, arguments.algorithm) for path in arguments.scenarios]
    cases = [Case.of(load_scenario(path), algorithm) for path, algorithm in sources]
    columns: dict[str, list[Figure]] = {}
    with progress_bar() as show:
        for port in ports:
            show(f"Measuring {port.name}", len(columns) / len(ports))
            columns[port.name] = measure(port, cases)
    table = _table(columns)
    say(*table)
    if arguments.update:
        write_text(arguments.update, _with_table(arguments.update, "\n".join(table) + "\n"))
    if misses := list(_misses(columns)):
        raise PlanError("\n".join(["over budget:", *misses]))
    return 0


def _with_table(page: Path, table: str) -> str:
    text, found = TABLE.subn(lambda _: table, page.read_text(encoding="utf-8"), count=1)
    if not found:
        raise InputError(f"{page}: no table begins with `| measure | budget |`; add that line")
    return text


def _table(columns: dict[str, list[Figure]]) -> list[str]:
    rows = []
    for figures in zip(*columns.values(), strict=True):
        cells = [f"{each.value:,}{' (over)' if each.missed else ''}" for each in figures]
        limits = {name: each.limit for name, each in zip(columns, figures, strict=True)}
        rows.append([figures[0].measure, _budget(limits), *cells])
    return markdown_table(["measure", "budget", *columns], rows)


def _budget(limits: dict[str, int | None]) -> str:
    given = {name: f"{limit:,}" for name, limit in limits.items() if limit is not None}
    if len(given) == len(limits):
        return max(given.values())
    return ", ".join(f"{limit} on {name}" for name, limit in given.items())


def _misses(columns: dict[str, list[Figure]]) -> Iterator[str]:
    for name, figures in columns.items():
        for each in figures:
            if each.missed:
                detail = f" ({each.detail})" if each.detail else ""
                yield f"{name}: {each.measure}: {each.value:,}, against {each.limit:,}{detail}"
