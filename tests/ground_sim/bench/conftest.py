import functools

import pytest

from ground_sim.bench.cases import Case
from ground_sim.examples import example_path


@pytest.fixture(scope="session")
def built_in():
    """`built_in("dense100")` is that case, loaded once."""
    return functools.cache(lambda name: Case.load(example_path(name)))
