"""A short, crowded scenario for the tests of what is made from a plan."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from ground_sim import verify_plan
from ground_sim.geometry import sub_satellite_point
from ground_sim.orbits import CircularOrbit
from ground_sim.plan import Observation, Plan
from ground_sim.scenario import Objective, Satellite, Scenario, Targets
from ground_sim.times import moment_at

START = datetime(2026, 3, 20, 12, tzinfo=UTC)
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
    agility = {"max_rate_deg_s": 3.0, "max_torque_nm": 1.0, "inertia_kg_m2": 100.0, "settle_s": 2.0}
    scenario = Scenario(
        name="strip",
        start=START,
        duration_s=1800.0,
        orbit=CircularOrbit(
            start=START,
            altitude_km=600.0,
            inclination_deg=30.0,
            raan_deg=raan_deg,
            arg_latitude_deg=80.0,
        ),
        satellite=Satellite(**(agility | {"max_off_nadir_deg": 35.0} | limits)),
        targets=None,
        objective=Objective(energy_weight=0.1),
    )
    lat_deg, lon_deg = sub_satellite_point(scenario, random.uniform(300, 700, count))
    targets = Targets(
        ids=(*names, *(f"T{index}" for index in range(len(names), count))),
        lat_deg=lat_deg + random.uniform(-3, 3, count),
        lon_deg=lon_deg,
        height_m=np.zeros(count),
        value=random.integers(10, 100, count).astype(float),
        duration_s=random.integers(8, 25, count).astype(float),
        earliest_s=np.full(count, -np.inf),
        latest_s=np.full(count, np.inf),
    )
    return replace(scenario, targets=targets)


def with_targets(scenario, **columns):
    """Each column is one number for all the targets, or one for each."""
    count = len(scenario.targets)
    columns = {name: np.full(count, column, float) for name, column in columns.items()}
    return replace(scenario, targets=replace(scenario.targets, **columns))


def observation(scenario, name, start_s):
    end_s = start_s + scenario.targets.duration_s[scenario.targets.ids.index(name)]
    return Observation(target=name, start=moment_at(START, start_s), end=moment_at(START, end_s))


def plan_of(scenario, observations=()):
    """The observations in time order, with their true score."""
    plan = Plan(score=0.0, observations=tuple(sorted(observations, key=lambda each: each.start)))
    return replace(plan, score=verify_plan(scenario, plan).score)
