"""A copy of the tree whose `flight._core` is compiled with other flags, or from changed sources."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor

from tests.assurance.building import BUILD, CSRC, ROOT, core_sources
from tests.checkout import copy_checkout

COVERAGE = ("-O0", "--coverage")


class Variant:
    def __init__(self, name, flags):
        self.tree, self.flags = BUILD / name, flags
        self.sources = [str(path.relative_to(ROOT)) for path in core_sources()]
        shutil.rmtree(self.tree, ignore_errors=True)
        copy_checkout(self.tree)
        emit = "import runpy; runpy.run_path('flight/build_core.py')['builder'].emit_c_code('w.c')"
        self.run(sys.executable, "-c", emit)
        self.others = ["w.c", *(f"csrc/baselines/{p.name}" for p in CSRC.glob("baselines/*.c"))]
        self._compile(self.others, f"-I{sysconfig.get_path('include')}")
        self.rebuild(self.sources)

    def run(self, *command):
        return subprocess.run(command, cwd=self.tree, check=True, capture_output=True).stdout

    def rebuild(self, sources):
        self._compile(sources, *self.flags)
        objects = map(self._object, self.others + self.sources)
        self.run("gcc", "-shared", *self.flags, *objects, "-o", "flight/_core.so")

    def take_counts(self, sources=None):
        """Each source, with each line of it or its headers as gcov counted since the last call."""
        objects = map(self._object, sources or self.sources)
        output = self.run("gcov", "-b", "--json-format", "-t", *objects)
        for counts in self.tree.rglob("*.gcda"):
            counts.unlink()
        for unit in map(json.loads, output.splitlines()):
            source = unit["data_file"].removesuffix(".o") + ".c"
            for file in unit["files"]:
                for line in file["lines"]:
                    yield source, file["file"], line

    def _compile(self, sources, *flags):
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda source: self.run(*self._compiling(source), *flags), sources))

    def _compiling(self, source):
        return "gcc", "-fPIC", "-Icsrc", "-Icsrc/include", "-c", source, "-o", self._object(source)

    @staticmethod
    def _object(source):
        return source.removesuffix(".c") + ".o"
