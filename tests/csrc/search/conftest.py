"""The inner functions and structs of the default solver, for tests that call them one by one."""

import ctypes
import re
import subprocess
from pathlib import Path

import cffi
import pytest

from flight import _core
from tests.checkout import ROOT

CSRC = ROOT / "csrc"
PROBE = Path(__file__).with_name("probe.c")
LAYERS = ("math", "geometry", "attitude", "model", "serial", "search/auto")
COMPILER = "cc", "-ffreestanding", f"-I{CSRC}", f"-I{CSRC}/include"


@pytest.fixture(scope="session")
def probe_library(tmp_path_factory):
    """The path of probe.c as a library, with the solver and all that it calls.

    The usual extension hides those. One for coverage, sanitizers or mutants does not, and is used.
    """
    library = tmp_path_factory.mktemp("probe") / "probe.so"
    parts = [path for layer in LAYERS for path in sorted((CSRC / layer).rglob("*.c"))]
    parts += [CSRC / "search/random.c", CSRC / "search/order.c"]
    if hasattr(ctypes.CDLL(_core.__file__), "slp_auto_advance"):
        parts = [_core.__file__]
    subprocess.run([*COMPILER, "-shared", "-fPIC", PROBE, *parts, "-o", library], check=True)
    return str(library)


class Core:
    """Has each function, enumerator and whole-number macro that probe.c sees as an attribute."""

    def __init__(self, library):
        command = [*COMPILER, "-E", "-dD", "-D__attribute__(x)=", PROBE]
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        files = re.split(r'^# \d+ "(.*)".*\n', output, flags=re.MULTILINE)[1:]
        pairs = zip(files[::2], files[1::2], strict=True)
        text = "".join(part for path, part in pairs if path.startswith(str(ROOT)))
        for name, number in re.findall(r"#define (SLP_\w+) \(?(-?(?:0x[\dA-F]+|\d+))U?\)?\n", text):
            setattr(self, name, int(number, 0))
        for pattern, kept in [
            (r"^#.*?$|^typedef char slp_assert_.*?;", ""),
            (r"\) \{$.*?^}", ");"),
            (r"^ *static .*?;", ""),
            (r"\(1 != 0\) \? (.*?) : \w+", r"\1"),  # a size that depends on the build
        ]:
            text = re.sub(pattern, kept, text, flags=re.MULTILINE | re.DOTALL)
        self.ffi = cffi.FFI()
        self.ffi.cdef(text)
        self.library = self.ffi.dlopen(library)
        assert self.ffi.sizeof("slp_planner") == self.probe_planner_bytes()

    def __getattr__(self, name):
        return getattr(self.library, name)

    def new(self, kind, *contents):
        return self.ffi.new(kind if kind.endswith("]") else f"{kind} *", *contents)


@pytest.fixture(scope="session")
def core(probe_library):
    return Core(probe_library)
