"""`slewplan init`: a scenario to start from."""

from __future__ import annotations

import argparse
import shlex
from importlib import resources
from pathlib import Path

from ground_sim.cli.console import say
from ground_sim.errors import InputError
from ground_sim.outputs.files import write_bytes

_TARGETS = "starter-targets.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        nargs="?",
        type=Path,
        default=Path(),
        metavar="PATH",
        help="a new .toml file, or a folder for scenario.toml (default: this folder)",
    )


def run(arguments: argparse.Namespace) -> int:
    path: Path = arguments.path
    scenario = path if path.suffix.lower() == ".toml" else path / "scenario.toml"
    templates = resources.files("ground_sim.examples")
    contents = {
        scenario.with_name(_TARGETS): (templates / _TARGETS).read_bytes(),
        scenario: (templates / "starter.toml").read_bytes(),
    }
    for file, content in contents.items():
        if file.exists() and not (file.is_file() and file.read_bytes() == content):
            raise InputError(f"{file}: already exists and is left as it is; give another folder")
    scenario.parent.mkdir(parents=True, exist_ok=True)
    for file, content in contents.items():
        write_bytes(file, content)
    word = f"./{scenario}" if str(scenario).startswith("-") else str(scenario)
    say(
        f"Wrote {scenario} and {scenario.with_name(_TARGETS)}. To plan it:",
        f"  slewplan plan {shlex.quote(word)} -o plan.json",
    )
    return 0
