"""Valid missions, flown on any planner: the fuzzers' seeds, and the runs that upsets strike."""

import contextlib
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

import flight
from ground_sim.problem.build import build_problem
from ground_sim.problem.onboard import core_site
from ground_sim.windows import find_windows
from tests.assurance.spacecraft import whole_spacecraft
from tests.csrc.attitude.rigs import BATTERY, guided_problem, scenario_with
from tests.csrc.downlinks.rigs import fixed_scenario, problem_of, random_steered
from tests.csrc.geometry.finding import small_scenario, whole_table
from tests.extremes import CLOCK_MS, extreme_problem
from tests.ground_sim.builders import as_strips, with_clouds, with_columns
from tests.problems import FEATURES, random_problem

NEW_TARGET = 1
STEPS = 4  # in each search


@dataclass(frozen=True)
class Mission:
    """The planner itself finds the windows of a `sighted` scenario, and of the `sites`."""

    seed: int
    problem: flight.Problem
    search: flight.Search
    sighted: object = None
    sites: dict = field(default_factory=dict)

    @property
    def capacity(self):
        least = flight.capacity_for(self.problem, self.search)
        sized = replace(
            least,
            targets=least.targets + 1,
            windows=2 if self.sighted and self.seed % 2 else least.windows + 8,
            track_pieces=least.track_pieces + (48 if self.problem.orders else 16),
            blackouts=least.blackouts + 1,
            outcomes=4 * (self.problem.model.verdict_ms != 0),
            orbit_points=max(
                least.orbit_points, len(whole_table(self.sighted)[1]) if self.sighted else 0
            ),
        )
        if self.sites:
            sized = replace(
                sized,
                targets=sized.targets + 3,
                windows=sized.windows + len(self.sites),
                track_pieces=96,
                downlinks=4,
                files=8,
                outcomes=32,
                forecast_steps=1,
                cloud_reports=1,
            )
        return flight.size_population(self.problem.model, self.search, sized)


@cache
def _sighted():
    scenario = small_scenario(min_sun_elevation_deg=-80.0)
    problem = build_problem(scenario, find_windows(scenario)).problem
    return scenario, replace(problem, windows=problem.windows[:0], pieces=problem.pieces[:0])


@cache
def _tracking(targets, constrained):
    limits = {"battery": BATTERY, "sun_keep_out_deg": 30.0} if constrained else {}
    return guided_problem(scenario_with(targets, **limits)).problem


@cache
def _orders(targets, *, tracking, on_board):
    """Points, strips and stereo, with a quality weight and a forecast."""
    scenario = scenario_with(targets, maneuver="tracking" if tracking else "rest_to_rest")
    scenario = as_strips(scenario, np.resize([np.nan, 0.2, np.nan], targets), 0.0)
    scenario = with_columns(
        with_clouds(scenario, {0: 0.1, 500: 0.4, 1800: 0.4}),
        views=np.resize([1, 1, 2, 1, 2, 3], targets),
        max_cloud=np.resize([1, 1, 1, 0.3], targets),
        end_lon_deg=scenario.targets.end_lon_deg + 0 * scenario.targets.end_lat_deg,
    )
    scenario = replace(scenario, objective=replace(scenario.objective, quality_weight=0.5))
    problem = build_problem(scenario, find_windows(scenario)).problem
    if not on_board:
        return None, problem
    orders = replace(problem.orders, windows=problem.orders.windows[:0])
    bare = {"windows": problem.windows[:0], "pieces": problem.pieces[:0], "orders": orders}
    return scenario, replace(problem, **bare)


@cache
def _fixed(seed, targets):
    return problem_of(fixed_scenario(seed, targets))


def make_mission(seed, targets, budget, algorithm="auto", kind="usual"):
    """`kind` is "usual", "extreme", "sighted", "tracking", "orders", "steered", "fixed" or "whole".

    "steered" and "fixed" have loaded contacts. "whole" is that of `spacecraft.py`.
    """
    genetic = flight.Genetic(genes=6, population=8, mutation_ppm=500_000)
    search = flight.Search(algorithm=algorithm, seed=seed, budget=budget, genetic=genetic)
    scenario = None
    if kind == "whole":
        problem, sites = whole_spacecraft(seed, targets)
        return Mission(seed, problem, search, sites=sites)
    if kind == "sighted":
        scenario, problem = _sighted()
    elif kind == "tracking":
        problem = _tracking(targets, seed % 2)
    elif kind == "orders":
        scenario, problem = _orders(targets, tracking=seed % 2 == 1, on_board=seed % 4 >= 2)
    elif kind == "steered":
        problem = random_steered(seed, targets)
    elif kind == "fixed":
        problem = _fixed(seed % 2, targets)
    elif kind == "extreme":
        problem = extreme_problem(seed, targets)
    else:
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, targets, [each for each in FEATURES if rng.random() < 0.3])
    model = replace(problem.model, verdict_ms=600_000 * (seed % 3 != 2))
    return Mission(seed, replace(problem, model=model), search, scenario)


def load(planner, mission):
    flight.load(planner, mission.problem)
    if mission.sighted:
        planner.set_ephemeris(*whole_table(mission.sighted))
        for target in mission.problem.targets["id"].tolist():
            planner.add_site(target, core_site(mission.sighted, target))
    for target, site in mission.sites.items():
        planner.add_site(target, site)
    planner.start(mission.search)


def fly(planner, mission, after_step=lambda: None):
    """Loads and plans; then edits, replans and plans again."""
    rng = np.random.default_rng(mission.seed)
    load(planner, mission)

    def search():
        for _ in range(STEPS):
            planner.step(int(rng.integers(2 * mission.search.budget // STEPS)))
            after_step()
        return planner.read_plan()

    with contextlib.suppress(flight.ExhaustedError):
        for name, *arguments in _edits(rng, mission, search()):
            with contextlib.suppress(flight.CoreError):
                getattr(planner, name)(*arguments)
        if planner.read_report().plan_status == "SLP_OK":
            search()


def spacecraft_edits(mission, target, time_ms):
    """Of whichever parts it has, about this target and time."""
    problem = mission.problem
    if problem.orders:
        yield "set_musts", [target]
    if site := mission.sites.get(target):
        corner = {"south_udeg": site.lat_udeg - 3_000_000, "west_udeg": site.lon_udeg - 6_000_000}
        cells = {"cell_lat_udeg": 4_000_000, "cell_lon_udeg": 4_000_000}
        report = flight.CloudReport(time_ms=problem.state.now_ms, **corner, **cells)
        yield "report_cloud", report, [[0, 40, flight.CLOUD_UNSEEN], [100, 10, 70]]
        yield "set_unknown_cover", 200_000
    if problem.downlinks:
        station = int(problem.downlinks.stations["id"][0])
        yield "set_deadline", target, flight.NO_DEADLINE, 300_000
        yield "set_file", flight.File(id=99, start_ms=problem.state.now_ms - 9000, bits=400_000)
        yield "lose_contact", station, time_ms + 60_000, time_ms + 90_000
    if problem.panels:
        yield "set_panels", problem.panels[:1]
    if problem.model.wheels.each:
        yield "fail_wheel", mission.seed % 4


def _edits(rng, mission, plan):
    problem = mission.problem
    if len(plan) == 0:
        return
    first, pinned, other = plan[0].tolist(), rng.choice(plan).tolist(), rng.choice(plan).tolist()
    yield "pin", pinned[2], pinned[0]
    yield "set_value", other[2], int(problem.targets["value"].max())
    yield "set_values", [first[2], pinned[2]], [int(problem.targets["value"].min())] * 2
    if problem.orders:
        views = plan[plan["id"] == other[2]]
        reverse = bool(views["flags"][0] & flight.TargetFlag.REVERSED)
        yield "pin_views", other[2], views["start_ms"].tolist(), reverse
        yield "set_forecast", pinned[2], np.array([(pinned[0], 350_000)], flight.CLOUD_STEP)
    yield "mark_failed", other[2]
    yield "add_blackout", other[1], other[1] + other[3]
    yield "add_target", NEW_TARGET, *rng.choice(problem.targets).tolist()[1:]
    if len(problem.windows):
        _, open_ms, close_ms, count = problem.windows[0].tolist()
        yield "add_window", NEW_TARGET, open_ms, close_ms, problem.pieces[:count]
    yield "remove_blackout", other[1], other[1] + other[3] // 2 + 1
    yield "unpin", other[2]
    yield "cancel_target", int(rng.choice(problem.targets["id"]))
    yield from spacecraft_edits(mission, other[2], first[0])
    now_ms = min(int(rng.choice([first[0] - first[3], first[0], first[1]])), CLOCK_MS)
    yield "replan", replace(problem.state, now_ms=now_ms, pointing=(0, 0, 0), commit_ms=other[3])
    yield "retry", first[2], first[1] + other[3]
    model = problem.model
    yield "set_model", replace(model, max_accel_nrad_s2=model.max_accel_nrad_s2 * 7 // 8)
    if problem.ephemeris is not None:
        yield "read_guidance", now_ms + other[3]
        yield "set_ephemeris", problem.ephemeris, problem.orbit_points + 50
    if mission.sighted:
        ephemeris, points = whole_table(mission.sighted)
        yield "set_ephemeris", replace(ephemeris, earth_angle=ephemeris.earth_angle - 9000), points
    if mission.seed % 4 == 3:
        yield "replan", replace(problem.state, now_ms=min(first[1], CLOCK_MS), outage_ms=first[3])
