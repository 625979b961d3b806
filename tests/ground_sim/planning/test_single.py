from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import flight
import ground_sim
from flight.problem import ALGORITHMS, Genetic
from ground_sim import GeneticSettings, InputError, InputWarning, PlanError, plan_scenario
from ground_sim.examples import example_path
from ground_sim.problem.search import core_search
from ground_sim.scenario import Battery, Blackout, Objective, Recorder, Station
from ground_sim.verify import battery_curve, plan_timeline, recorder_curve, verify_plan
from tests.ground_sim.builders import ORBITS, circular, make_scenario, make_targets, under_track

CROWD = under_track(make_scenario(duration_s=900.0, max_off_nadir_deg=40.0), range(300, 500, 20))
BATTERY = Battery(capacity_wh=9, initial_wh=5, idle_w=0, imaging_w=360, slew_w=100, charge_w=0)


def maybe(strategy):
    return st.none() | strategy


@st.composite
def scenarios(draw):
    """Crowded targets near the ground track, with resources for only some of them."""
    circles = st.builds(
        circular, st.floats(200, 3000), st.floats(0, 180), raan_deg=st.floats(0, 360)
    )
    scenario = make_scenario(
        orbit=draw(circles | st.sampled_from(list(ORBITS.values()))),
        duration_s=draw(st.sampled_from([7000.0, 600.0004, 15_000.0])),
        max_rate_deg_s=draw(st.sampled_from([3.0, 0.4, 0.8, 1.5, 20.0])),
        max_torque_nm=draw(st.sampled_from([1.0, 0.03, 0.3, 40.0])),
        settle_s=draw(st.sampled_from([2.0, 0.0, 0.3333, 15.0])),
        time_step_s=draw(maybe(st.sampled_from([0.007, 1.0, 5.0]))),
        max_roll_deg=draw(maybe(st.floats(10, 60))),
        max_pitch_deg=draw(maybe(st.floats(10, 60))),
        max_off_nadir_deg=draw(maybe(st.floats(15, 60))),
        min_elevation_deg=draw(st.sampled_from([0.0, -1.0, 40.0])),
        min_sun_elevation_deg=draw(maybe(st.floats(-40, 10))),
    )
    random, count = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(2, 24))
    places = draw(st.sampled_from([count, 2]))  # with two, many targets share a place
    place = random.integers(0, places, count)
    times_s = random.choice([0.0, 400.0, scenario.duration_s], places) + random.normal(
        0, 60, places
    )
    scenario = under_track(
        scenario,
        times_s[place],
        random.normal(0, 2, places)[place],
        value=random.uniform(0, 100, count),
        duration_s=random.choice([0.001, 1.2345, 10, 40], count),
        height_m=random.uniform(0, 5000, places)[place],
        earliest_s=np.where(random.random(count) < 0.2, times_s[place] - 9.9999, -np.inf),
        latest_s=np.where(random.random(count) < 0.2, times_s[place] + 30.0005, np.inf),
    )
    battery = st.builds(
        Battery,
        capacity_wh=st.floats(6, 9),
        initial_wh=st.floats(4, 6),
        floor_wh=st.floats(0, 1),
        idle_w=st.floats(0, 0.7),
        imaging_w=st.floats(100, 700),
        slew_w=st.floats(0, 200),
        charge_w=st.floats(0, 300),
    )
    recorder = st.builds(
        Recorder,
        capacity_gbit=st.floats(1, 5),
        initial_gbit=st.floats(0, 1),
        imaging_mbit_s=st.floats(50, 300),
    )
    station = st.builds(
        Station,
        name=st.just("S"),
        lat_deg=st.sampled_from(scenario.targets.lat_deg.tolist()),
        lon_deg=st.sampled_from(scenario.targets.lon_deg.tolist()),
        rate_mbit_s=st.floats(0, 100),
        min_elevation_deg=st.floats(5, 70),
    )
    spans = draw(st.lists(st.tuples(st.floats(-50, 600), st.floats(0.001, 80)), max_size=4))
    return replace(
        scenario,
        objective=Objective(
            energy_weight=draw(st.sampled_from([0.0, 0.01, 0.1])),
            max_observations=draw(maybe(st.integers(1, 12))),
        ),
        battery=draw(maybe(battery)),
        recorder=draw(maybe(recorder)),
        stations=tuple(draw(st.lists(station, max_size=2))),
        blackouts=tuple(Blackout(start_s=at, end_s=at + length) for at, length in spans),
    )


@pytest.mark.parametrize("examples", [12, pytest.param(100, marks=pytest.mark.slow)])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_plan_passes_the_verifier(algorithm, examples):
    planned = []

    @settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )
    @given(scenarios(), st.integers(0, 2**32 - 1))
    def check(scenario, seed):
        plan = plan_scenario(scenario, algorithm=algorithm, seed=seed, budget=40_000)
        assert verify_plan(scenario, plan).violations == ()
        assert len(plan.observations) + len(plan.left_out) == len(scenario.targets)
        planned.append(len(plan.observations))

    check()
    assert sum(planned) > examples


def test_the_python_api_plans_verifies_writes_and_reads(tmp_path):
    scenario = ground_sim.load_scenario(example_path("paper50"))
    stages = []
    plan = ground_sim.plan_scenario(scenario, budget=50_000, progress=lambda *at: stages.append(at))
    ground_sim.write_plan(plan, tmp_path / "plan.json")
    assert ground_sim.read_plan(tmp_path / "plan.json") == plan
    assert ground_sim.verify_plan(scenario, plan).ok
    assert len(plan.observations) == 20
    assert plan.run.history[-1][1] == pytest.approx(plan.score, rel=1e-5)
    assert any(stage.startswith("Planning") and share for stage, share in stages)
    assert all(hasattr(ground_sim, name) for name in dir(ground_sim))


def test_the_plan_that_is_written_is_the_one_verified_whenever_the_scenario_starts(tmp_path):
    scenario = replace(CROWD, start=CROWD.start.replace(microsecond=123_456))
    plan = plan_scenario(scenario, budget=10_000)
    ground_sim.write_plan(plan, tmp_path / "plan.json")
    assert plan.observations
    assert ground_sim.read_plan(tmp_path / "plan.json") == plan


def test_a_battery_or_a_recorder_that_binds_is_spent_but_not_overdrawn():
    recorder = Recorder(capacity_gbit=3, imaging_mbit_s=100)
    for changes, curve, low, high in (
        ({"battery": BATTERY}, battery_curve, 0, 1.5),
        ({"recorder": recorder}, recorder_curve, 2.999, 3.000001),
    ):
        scenario = replace(CROWD, **changes)
        timeline = plan_timeline(scenario, plan_scenario(scenario, budget=50_000))
        assert low <= curve(scenario, timeline).level[-1] <= high


def test_a_battery_that_fails_with_no_observation_is_reported_with_the_time():
    with pytest.raises(PlanError, match=r"battery .* at 2026-03-30T00:08:20\.00[01]Z even with no"):
        plan_scenario(replace(CROWD, battery=replace(BATTERY, idle_w=36)))


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (make_scenario(), "no targets"),
        (replace(CROWD, targets=make_targets([-70], [0])), "No target comes into view"),
        (under_track(CROWD, [300], duration_s=800), "No window is as long"),
        (replace(CROWD, objective=Objective(energy_weight=9.0)), "worth its energy"),
    ],
)
def test_an_empty_plan_gives_its_reason(scenario, reason):
    plan = plan_scenario(scenario, budget=10_000)
    assert (plan.observations, plan.score) == ((), 0)
    assert reason in plan.note


def test_a_plan_that_cannot_be_flown_is_never_returned():
    def too_agile(problem, search, *, progress):
        return flight.solve(replace(problem, model=replace(problem.model, settle_ms=0)), search)

    sluggish = replace(CROWD, satellite=replace(CROWD.satellite, settle_s=60.0))
    with pytest.raises(PlanError, match=r"refuses the core's plan:\nslew: target"):
        plan_scenario(sluggish, budget=20_000, solver=too_agile)


@pytest.mark.parametrize("cost", ["imaging_cost_per_s", "torque_cost_per_s"])
def test_a_core_that_scores_wrongly_is_caught(cost):
    def cheaper(problem, search, *, progress):
        model = replace(problem.model, **{cost: getattr(problem.model, cost) * 9 // 10})
        return flight.solve(replace(problem, model=model), search)

    scenario = replace(CROWD, objective=Objective(energy_weight=0.1))
    with pytest.raises(PlanError, match="the core scores its plan"):
        plan_scenario(scenario, budget=20_000, solver=cheaper)


def test_small_values_beside_a_huge_one_are_still_planned_with_a_warning():
    value = np.where(np.arange(len(CROWD.targets)) == 0, 1e12, 10.0)
    scenario = replace(CROWD, targets=replace(CROWD.targets, value=value))
    with pytest.warns(InputWarning, match="values from 10 to 1e.12 .* steps of 100000"):
        plan = plan_scenario(scenario, budget=50_000)
    assert len(plan.observations) == len(plan_scenario(CROWD, budget=50_000).observations)


def test_genetic_settings_reach_the_core_in_its_units():
    chosen = GeneticSettings(genes=5, parents=0.25, mutation=0.0, tenure=0, temperature=1.5)
    assert core_search("tsga", 1, None, chosen, 1000.0).genetic == Genetic(
        genes=5, parents_ppm=250_000, mutation_ppm=-1, tenure=-1, temperature=1500
    )
    with pytest.warns(InputWarning, match="do nothing with algorithm auto"):
        core_search("auto", 1, None, chosen, 1000.0)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("algorithm", {"algorithm": "best"}),
        ("seed", {"seed": -1}),
        ("budget", {"budget": 0}),
        ("cooling", {"genetic": GeneticSettings(cooling=float("nan"))}),
        ("temperature", {"genetic": GeneticSettings(temperature=1e9)}),
    ],
)
def test_a_bad_setting_is_named(name, options):
    with pytest.raises(InputError, match=f"^{name}: "):
        plan_scenario(CROWD, **{"algorithm": "ga"} | options)
