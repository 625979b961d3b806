"""The tests against a core with ASan, UBSan and asserts: python -m tests.assurance.sanitize ARGS

The arguments go to pytest, which runs in a copy of the tree. This module is also its plugin.
"""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from tests.assurance.building import BUILD, ROOT, SANITIZING

TREE = BUILD / "sanitized"


def pytest_collection():
    """Compilers, emulators and the browser that the tests start must not have ASan preloaded."""
    os.environ.pop("LD_PRELOAD", None)
    from flight import _core

    assert b"__asan_init" in Path(_core.__file__).read_bytes()


def main():
    shutil.rmtree(TREE, ignore_errors=True)
    shutil.copytree(ROOT, TREE, ignore=shutil.ignore_patterns(".*", "build", "*.so", "*.egg-info"))
    flags = {"CC": "gcc", "CFLAGS": shlex.join(SANITIZING)}
    building = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(building, cwd=TREE, env=os.environ | flags, check=True)
    # Python is not built with ASan, and a C++ extension needs libstdc++ loaded along with it.
    libraries = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    settings = {
        "LD_PRELOAD": " ".join(libraries),
        "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0:malloc_context_size=0",
        "PYTHONPATH": str(TREE),
    }
    # With the usual capture, a sanitizer's report would die with the process.
    testing = [sys.executable, "-m", "pytest", "-p", __spec__.name, "--capture=sys", *sys.argv[1:]]
    return subprocess.run(testing, cwd=TREE, env=os.environ | settings, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
