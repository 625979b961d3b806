"""`slewplan windows`."""

from __future__ import annotations

import argparse

import numpy as np

from ground_sim.astro.times import format_offset
from ground_sim.cli.console import count, progress_bar, say
from ground_sim.cli.options import add_output, add_scenario
from ground_sim.cli.summary import describe_scenario
from ground_sim.inputs import load_scenario
from ground_sim.outputs.files import check_output, write_csv
from ground_sim.problem.units import ceil_ms, floor_ms
from ground_sim.windows import find_windows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_output(parser, "windows.csv")


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    check_output(arguments.output, *scenario.files)
    with progress_bar() as show:
        windows = find_windows(scenario, lambda fraction: show("Finding windows", fraction))
    open_ms = ceil_ms(windows.start_s)
    close_ms = np.maximum(floor_ms(windows.end_s), open_ms)
    rows = (
        (
            scenario.targets.ids[target],
            format_offset(scenario.start, start_ms / 1000),
            format_offset(scenario.start, end_ms / 1000),
            (end_ms - start_ms) / 1000,
        )
        for target, start_ms, end_ms in zip(windows.target, open_ms, close_ms, strict=True)
    )
    write_csv(arguments.output, ("target", "start", "end", "length_s"), rows)
    seen = len(np.unique(windows.target))
    say(
        describe_scenario(scenario),
        f"Found {count(len(windows), 'window')} of {count(seen, 'target')}; "
        f"{len(scenario.targets) - seen:,} never in view",
        f"Wrote {arguments.output}",
    )
    return 0
