"""Builds the C core into `flight._core`. Everything else is in pyproject.toml."""

import re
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
            shutil.copy("CMakeLists.txt", shipped)


def version() -> str:
    """The public header is the one home of the version."""
    header = Path("csrc/include/slewplan.h").read_text(encoding="utf-8")
    return str(re.findall(r'^#define SLP_VERSION "(.+)"$', header, re.MULTILINE)[0])


setup(
    version=version(),
    cffi_modules=["flight/build_core.py:builder"],
    cmdclass={"build_py": BuildWithSource},
)
