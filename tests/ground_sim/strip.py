"""A short, crowded scenario for the tests of what is made from a plan."""

from dataclasses import replace

import numpy as np

from ground_sim.astro.geometry import sub_satellite_point
from ground_sim.scenario import Objective
from tests.ground_sim.builders import circular, make_scenario, make_targets

DATE_LINE_RAAN_DEG = 250.0
AWKWARD_NAMES = (
    '=HYPERLINK("x","y")',
    "</script><img src=x onerror=\"document.title='ran'\">",
    '<a href="x">link</a> &amp; <b>bold',
    "[red]{when} %{x} {{ 1 }}\x1b[2J",
    '北京, "Zürich"\n🌍',
)


def strip(count=24, *, names=(), raan_deg=0.0, seed=1, **limits):
    """Half an hour that runs into the Earth's shadow, with targets along part of the track."""
    random = np.random.default_rng(seed)
    orbit = circular(600.0, 30.0, raan_deg=raan_deg, arg_latitude_deg=80.0)
    scenario = make_scenario(None, orbit, 1800.0, **{"max_off_nadir_deg": 35.0} | limits)
    lat_deg, lon_deg = sub_satellite_point(scenario, random.uniform(300, 700, count))
    targets = make_targets(
        lat_deg + random.uniform(-3, 3, count),
        lon_deg,
        value=random.integers(10, 100, count),
        duration_s=random.integers(8, 25, count),
    )
    targets = replace(targets, ids=(*names, *targets.ids[len(names) :]))
    return replace(scenario, targets=targets, objective=Objective(energy_weight=0.1))


def with_targets(scenario, **columns):
    """Each column is one number for all the targets, or one for each."""
    count = len(scenario.targets)
    columns = {name: np.full(count, column, float) for name, column in columns.items()}
    return replace(scenario, targets=replace(scenario.targets, **columns))
