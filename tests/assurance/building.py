"""Compiling the core together with a harness."""

import hashlib
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build/assurance"
HARNESS = Path(__file__).resolve().with_name("harness")
CSRC = ROOT / "csrc"

SANITIZING = (
    *("-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"),
    *("-include", str(HARNESS / "asserting.h")),
)


def core_sources():
    """The core and the packet handler."""
    lines = (CSRC / "sources.txt").read_text().splitlines()
    core = [CSRC / line.split()[0] for line in lines if line[:1].isalpha()]
    return core + sorted((CSRC / "link").rglob("*.c"))


def _joined(paths):
    return b"".join(path.read_bytes() for path in paths)


def build(name, compiler, sources, flags_for):
    """The program `name` from these sources, each compiled with `flags_for(source)`.

    It is linked with the flags of the first.
    """
    headers = sorted(path for path in CSRC.rglob("*.*") if path.suffix != ".c")
    of_core = _joined([*headers, HARNESS / "asserting.h", HARNESS / "unguided.txt"])
    of_harness = of_core + _joined(sorted(HARNESS.glob("*.h")))
    (BUILD / "objects").mkdir(parents=True, exist_ok=True)

    def compiled(source):
        command = [compiler, "-std=gnu99", "-Wall", "-Wextra", *flags_for(source), "-c", source]
        shared = of_harness if source.parent == HARNESS else of_core
        key = hashlib.sha256(repr(command).encode() + shared + source.read_bytes()).hexdigest()
        output = BUILD / "objects" / f"{key[:20]}.o"
        if not output.exists():
            includes = [f"-I{folder}" for folder in (CSRC, CSRC / "include")]
            subprocess.run([*command, *includes, "-o", output], check=True)
        return output

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        objects = list(pool.map(compiled, sources))
    linking = [compiler, *flags_for(sources[0]), *objects, "-lm", "-o", BUILD / name]
    subprocess.run(linking, check=True)
    return BUILD / name
