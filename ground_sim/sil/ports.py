"""The processors: each is a folder of `csrc/ports` with an `emulator.toml`."""

from __future__ import annotations

import re
import shlex
import shutil
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ground_sim.errors import InputError
from ground_sim.sil.errors import MissingToolError
from ground_sim.sil.sources import CSRC

HOST = "host"
PORTS = tuple(sorted(path.parent.name for path in CSRC.glob("ports/*/emulator.toml")))
PROCESSORS = (*PORTS, HOST)


@dataclass(frozen=True, kw_only=True)
class Port:
    """One emulated processor. `command` lacks only the path of the image."""

    name: str
    toolchain_file: Path
    tool_prefix: str
    command: tuple[str, ...]
    compiler_package: str
    emulator_package: str

    def require_tools(self, *, build: bool = True, emulate: bool = True) -> None:
        """Raise `MissingToolError`, naming every package that is missing."""
        packages = {}
        if build:
            packages[f"{self.tool_prefix}gcc"] = self.compiler_package
            packages |= {"cmake": "cmake", "make": "make"}
        if emulate:
            packages[self.command[0]] = self.emulator_package
        require_programs(self.name, packages)


def require_programs(purpose: str, packages: Mapping[str, str]) -> None:
    """Raise `MissingToolError` unless every program is on the PATH. Its value is its package."""
    missing = {program: name for program, name in packages.items() if not shutil.which(program)}
    if missing:
        raise MissingToolError(
            f"{purpose} needs {', '.join(missing)}, not found on the PATH. On Debian or Ubuntu:\n"
            f"sudo apt-get install --no-install-recommends {' '.join(missing.values())}"
        )


def find_port(name: str) -> Port:
    """The port of this name."""
    if name not in PORTS:
        raise InputError(f"there is no port for '{name}'; choose from {', '.join(PORTS)}")
    folder = CSRC / "ports" / name
    toolchain_file = folder / "toolchain.cmake"
    settings = tomllib.loads((folder / "emulator.toml").read_text(encoding="utf-8"))
    prefix = re.search(r"SLEWPLAN_TOOL_PREFIX (\S+)\)", toolchain_file.read_text(encoding="utf-8"))
    if prefix is None:
        raise InputError(f"{toolchain_file} does not set SLEWPLAN_TOOL_PREFIX; see another port's")
    return Port(
        name=name,
        toolchain_file=toolchain_file,
        tool_prefix=prefix[1],
        command=tuple(shlex.split(settings["command"])),
        compiler_package=settings["compiler_package"],
        emulator_package=settings["emulator_package"],
    )
