"""Builds the C core into `flight._core`. Everything else is in pyproject.toml."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithSource(build_py):  # type: ignore[misc, unused-ignore]
    """Ships the CMake project in the package, so that `slewplan sil` can build images anywhere."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            shipped = Path(self.build_lib, "ground_sim", "sil", "source")
            shutil.rmtree(shipped, ignore_errors=True)
            shutil.copytree("csrc", shipped / "csrc")
            for name in ("CMakeLists.txt", "pyproject.toml"):
                shutil.copy(name, shipped)


setup(cffi_modules=["flight/build_core.py:builder"], cmdclass={"build_py": BuildWithSource})
