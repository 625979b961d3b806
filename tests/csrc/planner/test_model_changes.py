"""Changing the model in flight, and removing blackouts."""

from dataclasses import replace

import pytest

import flight
from tests.csrc.planner.rigs import MODEL, STATE, at, loaded, refused, solved, starts
from tests.problems import random_problem, started_planner

SLOWER = replace(MODEL, max_accel_nrad_s2=MODEL.max_accel_nrad_s2 // 4)


@pytest.mark.parametrize("algorithm", ["auto", "tssaga"])
def test_a_search_after_a_change_is_that_of_a_planner_loaded_so(algorithm):
    problem = random_problem(5, 20, [])
    model = replace(
        problem.model,
        max_accel_nrad_s2=problem.model.max_accel_nrad_s2 // 3,
        imaging_cost_per_s=7,
        torque_cost_per_s=11,
    )
    search = flight.Search(algorithm=algorithm, budget=20_000)
    changed, fresh = (
        started_planner(problem, search),
        started_planner(replace(problem, model=model), search),
    )
    changed.set_model(model)
    changed.step(35)
    changed.check()
    changed = flight.Planner.restore(changed.save())
    assert changed.step(10**6)
    assert fresh.step(10**6)
    assert changed.read_plan().tolist() == fresh.read_plan().tolist() != []


def test_a_lower_cap_cuts_the_plan_and_one_under_what_is_committed_withholds_it():
    planner = solved(loaded())
    planner.set_model(replace(MODEL, max_observations=2))
    assert list(starts(planner)) == [1, 2]
    planner.replan(at(0, commit_ms=250_000))
    planner.set_model(replace(MODEL, max_observations=1))
    assert planner.read_report().plan_status == "SLP_E_COMMITTED"


@pytest.mark.parametrize(("store", "kept"), [(flight.BATTERY, 2), (flight.RECORDER, 1)])
def test_a_smaller_battery_keeps_its_charge_and_a_smaller_recorder_its_data(store, kept):
    def model(capacity):
        stores = [flight.Store(), flight.Store()]
        stores[store] = flight.Store(capacity=capacity, imaging_flow=1)
        return replace(MODEL, stores=tuple(stores))

    levels = (30_000, 0) if store == flight.BATTERY else (0, 30_000)
    planner = solved(loaded(model(40_000), replace(STATE, levels=levels)))
    planner.set_model(model(20_000))
    assert len(starts(planner)) == kept
    planner.set_model(model(90_000))
    assert len(starts(solved(planner))) == kept


@pytest.mark.parametrize(
    ("model", "before_ms", "status"),
    [
        (SLOWER, 2000, "SLP_E_COMMITTED"),
        (SLOWER, 500, "SLP_OK"),
        (replace(MODEL, max_rate_nrad_s=2 * MODEL.max_rate_nrad_s), 2000, "SLP_OK"),
        (replace(MODEL, settle_ms=3000), 500, "SLP_E_COMMITTED"),
        (replace(MODEL, settle_ms=3000), -1, "SLP_OK"),
    ],
)
def test_a_slew_under_way_holds_only_if_the_new_model_can_finish_it(model, before_ms, status):
    planner = solved(loaded())
    planner.replan(at(starts(planner)[1] - before_ms))
    planner.set_model(model)
    assert flight.Planner.restore(planner.save()).read_report().plan_status == status


def test_the_time_step_stays_and_a_genetic_search_must_still_fit():
    capped = replace(MODEL, max_observations=2)
    planner = loaded(capped, genes=2, population=20)
    planner.start(flight.Search(algorithm="ga"))
    with refused(planner, "SLP_E_AGILITY"):
        planner.set_model(replace(capped, time_step_ms=2))
    with refused(planner, "SLP_E_POPULATION_FULL"):
        planner.set_model(MODEL)


@pytest.mark.parametrize(
    ("span_s", "planned"),
    [
        ((0, 900), [1, 2, 3]),
        ((0, 150), [1]),
        ((180, 250), [2]),
        ((280, 400), [3]),
        ((400, 500), []),
    ],
)
def test_any_part_of_a_blackout_can_be_removed(span_s, planned):
    planner = loaded()
    planner.add_blackout(50_000, 400_000)
    solved(planner).remove_blackout(*(1000 * each for each in span_s))
    assert planner.step(10**6)
    assert list(starts(planner)) == planned


def test_cutting_a_blackout_in_two_needs_room():
    planner = loaded(blackouts=1)
    planner.add_blackout(10, 90)
    with refused(planner, "SLP_E_BLACKOUTS_FULL"):
        planner.remove_blackout(40, 50)
    planner.remove_blackout(10, 90)
    assert planner.read_report().used.blackouts == 0
