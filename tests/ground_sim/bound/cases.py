"""Random scenarios with every feature, and plans that use up the verifier's tolerances."""

from dataclasses import replace

import numpy as np

from ground_sim.astro.geometry import View
from ground_sim.astro.times import moment_at
from ground_sim.plan import Observation, Plan
from ground_sim.scenario import Battery, Blackout, Objective, Recorder, Station, Windows
from ground_sim.verify import battery_curve, plan_timeline, recorder_curve, verify_plan
from ground_sim.verify.sets import convergences_deg, view_sets
from tests.ground_sim.builders import (
    START,
    as_strips,
    circular,
    make_scenario,
    under_track,
    with_clouds,
    with_columns,
    with_satellite,
)

SLACK_S = 0.0049
SLACK_DEG = 0.0099


def random_scenario(random, count, maneuver, step_s=None, spread_s=120.0):
    """Targets in one pass. Each other feature is there about half the time."""

    def often():
        return random.random() < 0.5

    scenario = make_scenario(
        orbit=circular(random.uniform(400, 900), random.uniform(30, 100)),
        duration_s=700.0,
        maneuver=maneuver,
        time_step_s=step_s,
        max_rate_deg_s=random.uniform(2, 6),
        max_torque_nm=random.uniform(0.7, 4),
        settle_s=random.choice([0.0, 1.0, 3.0]),
        **({"max_off_nadir_deg": 40.0} if often() else {"max_roll_deg": 30, "max_pitch_deg": 35}),
    )
    scenario = under_track(
        scenario,
        250 + random.uniform(0, spread_s, count),
        random.uniform(-1.5, 1.5, count),
        value=random.uniform(20, 100, count),
        duration_s=random.integers(3000, 12000, count) / 1000,
        views=random.choice([1, 1, 2, 3], count) if often() else 1,
        min_convergence_deg=random.uniform(3, 15, count),
        max_convergence_deg=90,
    )
    if often():
        north_deg = np.where(random.random(count) < 0.5, random.uniform(-0.2, 0.2, count), np.nan)
        scenario = as_strips(scenario, north_deg, north_deg * random.uniform(-1, 1, count))
    if often():
        scenario = with_clouds(scenario, {t: random.uniform(0, 0.6) for t in range(0, 800, 50)})
        scenario = with_columns(scenario, max_cloud=random.choice([0.4, 1], count))
    if often():
        scenario = replace(scenario, blackouts=(Blackout(start_s=300.0, end_s=315.0),))
    weights = {"energy_weight": 0.1 * often(), "quality_weight": random.random() * often()}
    return replace(scenario, objective=Objective(**weights))


def plan_of(scenario, looks, shorter_s=0.0):
    """From (row, start, reversed) in time order."""
    targets = scenario.targets
    observations = tuple(
        Observation(
            **targets.piece(row),
            start=moment_at(START, start_s),
            end=moment_at(START, start_s + targets.duration_s[row] - shorter_s),
            reversed=bool(reverse),
        )
        for row, start_s, reverse in looks
    )
    return Plan(score=0.0, observations=observations, states_score=False)


def can_be_completed(verdict):
    """Nothing is wrong, but that a stereo set may still lack views."""
    return all(each.kind == "views" for each in verdict.violations)


def packed_plan(random, scenario):
    """A verified plan in which most observations are as early as the verifier lets them be."""
    targets, step_s = scenario.targets, scenario.satellite.time_step_s
    rows = np.repeat(np.arange(len(targets)), targets.views)
    grid_s = np.arange(0.0, scenario.duration_s)
    off_nadir_deg = View.of_targets(scenario, rows[:, None], grid_s).off_nadir_deg
    wanted_s = grid_s[off_nadir_deg.argmin(axis=1)] + random.uniform(-60, 40, len(rows))
    reverse, looks = targets.is_strip & (random.random(len(targets)) < 0.5), []

    def passes(row, start_s):
        plan = plan_of(scenario, [*looks, (row, start_s, reverse[row])], SLACK_S)
        return can_be_completed(verify_plan(scenario, plan))

    unit_s = step_s or 0.002
    for row, near_s in sorted(zip(rows, wanted_s, strict=True), key=lambda pair: pair[1]):
        free_s = looks[-1][1] + targets.duration_s[looks[-1][0]] if looks else 0.0
        low, high = int(free_s / unit_s) - 1, int(max(near_s, free_s + 25) / unit_s)
        if passes(row, high * unit_s):
            while high - low > 1 and random.random() < 0.98:
                middle = (low + high) // 2
                low, high = (low, middle) if passes(row, middle * unit_s) else (middle, high)
            looks.append((row, high * unit_s, reverse[row]))
    while True:
        done = np.bincount([row for row, *_ in looks], minlength=len(targets))
        looks = [look for look in looks if done[look[0]] == targets.views[look[0]]]
        if verify_plan(scenario, plan := plan_of(scenario, looks, SLACK_S)).ok:
            return plan
        looks.pop()


def wrapped_round(random, scenario, plan):
    """The scenario with limits that the plan breaks, each by just under its tolerance."""
    timeline, count = plan_timeline(scenario, plan), len(scenario.targets)
    entry = np.arange(len(timeline))[:, None]
    view = timeline.view(scenario, entry, np.linspace(timeline.start_s, timeline.end_s, 200).T)

    def least(values, fill):
        column = np.full(count, np.inf)
        np.minimum.at(column, timeline.target, np.reshape(values, (len(timeline), -1)).min(axis=1))
        return np.where(np.isfinite(column), column, fill)

    columns = {
        "earliest_s": least(timeline.start_s, 0) + SLACK_S,
        "latest_s": -least(-timeline.end_s, 0) - SLACK_S,
        "min_convergence_deg": np.zeros(count),
    }
    for angle, low, high in (
        ("off_nadir", 0, 180),
        ("elevation", -90, 90),
        ("sun_elevation", -90, 90),
    ):
        angle_deg = getattr(view, f"{angle}_deg")
        columns[f"min_{angle}_deg"] = least(angle_deg + SLACK_DEG, low)
        columns[f"max_{angle}_deg"] = -least(SLACK_DEG - angle_deg, -high)
    for row, entries in view_sets(timeline).items():
        apart_deg = convergences_deg(scenario, row, timeline.middle_s[entries])
        columns["min_convergence_deg"][row] = apart_deg.min(initial=90) + SLACK_DEG
    scenario = with_columns(scenario, **columns)
    if random.random() < 0.3:
        edges_s = {"start_s": timeline.start_s + SLACK_S, "end_s": timeline.end_s - SLACK_S}
        scenario = replace(scenario, given_windows=Windows(target=timeline.target, **edges_s))
    if not scenario.satellite.max_off_nadir_deg:
        roll_deg, pitch_deg = (
            abs(each).max() - SLACK_DEG for each in (view.roll_deg, view.pitch_deg)
        )
        scenario = with_satellite(scenario, max_roll_deg=roll_deg, max_pitch_deg=pitch_deg)
    return with_tight_resources(random, scenario, plan)


def with_tight_resources(random, scenario, plan):
    """The scenario with a cap and stores that the plan uses up."""
    timeline = plan_timeline(scenario, plan)
    loads = {"idle_w": 20, "imaging_w": 400, "slew_w": 300, "charge_w": random.uniform(0, 200)}
    battery = Battery(capacity_wh=100, initial_wh=random.uniform(95, 100), **loads)
    recorder = Recorder(capacity_gbit=1e3, imaging_mbit_s=500, initial_gbit=random.uniform(0, 20))
    lat_deg, lon_deg = scenario.targets.lat_deg[0], scenario.targets.lon_deg[0]
    station = Station(
        name="S", lat_deg=lat_deg, lon_deg=lon_deg, rate_mbit_s=150, min_elevation_deg=40
    )
    scenario = replace(scenario, battery=battery, recorder=recorder, stations=(station,))
    floor_wh = battery_curve(scenario, timeline).level.min() + SLACK_S * 420 / 3600
    capacity_gbit = recorder_curve(scenario, timeline).level.max() - SLACK_S * 0.5
    return replace(
        scenario,
        battery=replace(battery, floor_wh=floor_wh),
        recorder=replace(recorder, capacity_gbit=capacity_gbit),
        objective=replace(scenario.objective, max_observations=len(timeline)),
    )


def best_by_exhaustion(scenario, starts_s):
    """The best plan that has each target's observations at some of its `starts_s`."""
    targets, best = scenario.targets, plan_of(scenario, [])
    choices = [
        (row, start_s, reverse)
        for row, own_s in enumerate(starts_s)
        for start_s in own_s
        for reverse in {False, bool(targets.is_strip[row])}
    ]
    open_plans = [[]]
    while open_plans:
        looks = open_plans.pop()
        verdict = verify_plan(scenario, plan := plan_of(scenario, looks))
        if verdict.ok and verdict.score > best.score:
            best = replace(plan, score=verdict.score)
        if can_be_completed(verdict):
            rows, after_s = [row for row, *_ in looks], looks[-1][1] if looks else -1
            open_plans += (
                [*looks, look]
                for look in choices
                if look[1] > after_s and rows.count(look[0]) < targets.views[look[0]]
            )
    return best
