"""The tests against a core with ASan, UBSan and asserts: python -m tests.assurance.sanitize ARGS

The arguments go to pytest, which runs in a copy of the tree.
"""

import os
import shlex
import subprocess
import sys

from tests.assurance.building import SANITIZING
from tests.assurance.variant import Variant

# Python keeps memory at exit, and sgp4 copies a string onto itself. The core does neither.
ASAN_OPTIONS = (
    "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16:"
    "replace_str=0:intercept_strlen=0:intercept_strchr=0:intercept_strndup=0"
)

# A write one past the end of the plan's array, which must be caught.
CONTROL = """
from flight._core import ffi, lib
from tests.csrc.planner.rigs import loaded, solved
planner = solved(loaded())
lib.slp_read_plan(planner._handle, 0, ffi.new("slp_observation[2]"), 3, ffi.new("uint32_t *"))
"""


def write_launcher(variant):
    """Python is not built with ASan, and C++ extensions need libstdc++ loaded along with it."""
    launcher = variant.tree / "python"
    libraries = [
        variant.run("gcc", f"-print-file-name={name}").decode().strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    folders = variant.tree, variant.tree / "tests/assurance/preloaded"
    words = [
        f"LD_PRELOAD={' '.join(libraries)}",
        f"ASAN_OPTIONS={ASAN_OPTIONS}",
        f"PYTHONPATH={os.pathsep.join(map(str, folders))}",
        f"SANITIZED_PYTHON={launcher}",
        sys.executable,
    ]
    launcher.write_text(f'#!/bin/sh\nexec /usr/bin/env {shlex.join(words)} "$@"\n')
    launcher.chmod(0o755)
    return launcher


def main():
    variant = Variant("sanitized", ("-O1", *SANITIZING))
    python = write_launcher(variant)
    control = subprocess.run([python, "-c", CONTROL], cwd=variant.tree, capture_output=True)
    if b"heap-buffer-overflow" not in control.stderr:
        sys.exit(f"ASan missed an overflow that was made on purpose\n{control.stderr.decode()}")
    # With the usual capture, a sanitizer's report would die with the process.
    testing = [python, "-m", "pytest", "-q", "--capture=sys", *sys.argv[1:]]
    return subprocess.run(testing, cwd=variant.tree).returncode


if __name__ == "__main__":
    sys.exit(main())
