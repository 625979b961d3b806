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


def build(name, compiler, sources, flags_for):
    """The program `name` from these sources, each compiled with `flags_for(source)`.

    It is linked with the flags of the first.
    """
    headers = sorted(
        path for top in (CSRC, HARNESS) for path in top.rglob("*.*") if path.suffix != ".c"
    )
    shared = b"".join(path.read_bytes() for path in headers)
    (BUILD / "objects").mkdir(parents=True, exist_ok=True)

    def compiled(source):
        command = [compiler, "-std=gnu99", "-Wall", "-Wextra", *flags_for(source), "-c", source]
        key = hashlib.sha256(repr(command).encode() + shared + source.read_bytes()).hexdigest()
        output = BUILD / "objects" / f"{key[:20]}.o"
        if not output.exists():
            includes = [f"-I{folder}" for folder in (CSRC, CSRC / "include")]
            subprocess.run([*command, *includes, "-o", output], check=True)
        return output

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        objects = list(pool.map(compiled, sources))
    subprocess.run([compiler, *flags_for(sources[0]), *objects, "-o", BUILD / name], check=True)
    return BUILD / name
