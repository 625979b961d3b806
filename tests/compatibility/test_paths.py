"""The names of the manual, and the types that released names take and return, import as before."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from ground_sim.moved import OLD_PATHS
from tests.compatibility.names import RELEASED_PATHS

RELEASED = RELEASED_PATHS.read_text().split()


def test_every_released_path_still_imports():
    places = (path.rpartition(".") for path in RELEASED)
    assert [(old, name) for old, _, name in places if not hasattr(import_module(old), name)] == []


@pytest.mark.parametrize(("old", "new"), OLD_PATHS.items())
def test_an_old_path_gives_the_very_same_module(old, new):
    assert import_module(old) is import_module(new)
    assert import_module(old).__spec__.name == new


def test_an_old_path_works_before_anything_else_is_imported():
    program = (
        "from ground_sim.export.aem import __name__ as inner\n"
        "import ground_sim.search\n"
        "print(inner, ground_sim.search.GeneticSettings is ground_sim.GeneticSettings)"
    )
    root = Path(__file__).parents[2]
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=root, text=True)
    assert printed.split() == ["ground_sim.outputs.export.aem", "True"]
