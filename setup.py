"""Builds the C core into `flight._core`. Everything else is in pyproject.toml."""

import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py


class BuildOnEveryCore(build_ext):  # type: ignore[misc, unused-ignore]
    """`--parallel` shares out whole extensions, and we have only one. This shares out its files."""

    def build_extensions(self) -> None:
        compile_in_turn = self.compiler.compile

        def compile_at_once(sources: list[str], **options: Any) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return list(pool.map(lambda each: compile_in_turn([each], **options)[0], sources))

        self.compiler.compile = compile_at_once
        super().build_extensions()


class BuildWithSource(build_py):  # type: ignore[misc, unused-ignore]
    """Ships the CMake project in the package, for `slewplan sil` and users with no checkout."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            shipped = Path(self.build_lib, "ground_sim", "sil", "source")
            shutil.rmtree(shipped, ignore_errors=True)
            shutil.copytree("csrc", shipped / "csrc")
            for name in ("CMakeLists.txt", "CMakePresets.json"):
                shutil.copy(name, shipped)


def version() -> str:
    """The public header is the one home of the version."""
    header = Path("csrc/include/slewplan.h").read_text(encoding="utf-8")
    return str(re.findall(r'^#define SLP_VERSION "(.+)"$', header, re.MULTILINE)[0])


setup(
    version=version(),
    cffi_modules=["flight/build_core.py:builder"],
    cmdclass={"build_ext": BuildOnEveryCore, "build_py": BuildWithSource},
)
