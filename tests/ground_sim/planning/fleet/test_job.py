from dataclasses import replace

import numpy as np
import pytest

from ground_sim import (
    InputError,
    InputWarning,
    PlanError,
    load_fleet,
    load_scenario,
    plan_fleet,
    plan_scenario,
    read_plan,
    verify_fleet,
    verify_plan,
    write_share,
)
from ground_sim.bench.fleet_sets import FLEET_SETS, write_fleet
from ground_sim.explain.fleet import explain_fleet_omissions
from ground_sim.fleet import Fleet
from ground_sim.orders.worth import middle_view
from ground_sim.planning.fleet import shortlist, tuning
from ground_sim.scenario import Battery, Objective
from tests.ground_sim.builders import circular, make_scenario, make_targets, under_track
from tests.ground_sim.fleets import convoy

QUICK = 200_000


def flown(plan):
    return {name: own.observations for name, own in plan.satellites.items()}


def test_a_plan_is_verified_accounts_for_every_order_and_keeps_to_its_budget():
    fleet = convoy()
    plan = plan_fleet(fleet, budget=QUICK)
    assert verify_fleet(fleet, plan).ok
    done = [each.target for own in plan.satellites.values() for each in own.observations]
    assert sorted(done + [each.target for each in plan.left_out]) == sorted(fleet.book.targets.ids)
    assert {order.target for order in plan.orders if order.state == "complete"} == set(done)
    assert all(own.observations for own in plan.satellites.values())
    assert plan.left_out == explain_fleet_omissions(fleet, plan) != ()
    assert plan.run.work == sum(own.run.work for own in plan.satellites.values())
    assert plan.run.work == pytest.approx(QUICK, rel=0.1)
    assert plan.run.history[-1] == (plan.run.work, plan.score)


def test_prices_leave_a_shared_order_to_the_satellite_that_has_nothing_else():
    base = make_scenario(duration_s=900.0, max_off_nadir_deg=10.0)
    both = under_track(base, [400.0, 401.0], value=[10, 9], duration_s=20)
    only_first = replace(both, name="second").with_targets(np.array([0]))
    fleet = Fleet(name="pair", satellites=(replace(both, name="first"), only_first))
    assert plan_fleet(fleet, budget=QUICK, prices=False).score == 10
    assert plan_fleet(fleet, budget=QUICK).score == 19


def test_an_order_goes_to_the_satellite_that_sees_it_best():
    best = replace(under_track(make_scenario(duration_s=900.0), [400.0]), name="overhead")
    best = replace(best, objective=Objective(quality_weight=1.0))
    aside = replace(best, name="aside", orbit=circular(raan_deg=6.0))
    for satellites in ((best, aside), (aside, best)):
        plan = plan_fleet(Fleet(name="pair", satellites=satellites), budget=QUICK)
        assert len(plan.of("overhead").observations) == 1


@pytest.mark.thorough
def test_with_time_to_spare_each_order_gets_the_best_view_however_slightly_better():
    base = make_scenario(duration_s=1500.0)
    base = under_track(base, np.arange(200.0, 1400.0, 100.0), np.tile([-0.8, 0.0, 0.8], 4))
    base = replace(base, objective=Objective(quality_weight=0.5))
    satellites = tuple(
        replace(base, name=f"S{raan_deg}", orbit=circular(raan_deg=raan_deg))
        for raan_deg in (-0.5, 0.0, 0.5)
    )
    fleet = Fleet(name="abreast", satellites=satellites)
    plan = plan_fleet(fleet)
    everything = np.arange(len(base.targets))
    time_s = np.arange(0.0, 1500.0)[:, None]
    nearest = [
        middle_view(each, *np.broadcast_arrays(everything, time_s)).range_km.min(axis=0)
        for each in satellites
    ]
    best = np.argmin(nearest, axis=0)
    assert len(set(best)) > 1
    for index, each in enumerate(satellites):
        taken = {seen.target for seen in plan.of(each.name).observations}
        assert taken == {base.targets.ids[row] for row in np.flatnonzero(best == index)}


def stages_of(fleet):
    stages = set()
    plan = plan_fleet(fleet, progress=lambda stage, _: stages.add(stage.split(",")[0]))
    return plan, stages


def test_with_room_for_all_no_prices_are_needed_and_little_work():
    fleet = convoy(4, 6)
    plan, stages = stages_of(fleet)
    assert plan.score == fleet.values.sum()
    assert "Sharing out" not in stages
    assert plan.run.work < 4 * tuning.WORK_PER_SATELLITE / 2


def test_a_satellite_with_a_final_level_keeps_its_whole_budget_where_all_fits():
    first, second = convoy(2, 3).satellites
    loads = {"idle_w": 1, "imaging_w": 1, "slew_w": 1}
    battery = Battery(capacity_wh=100, initial_wh=100, final_wh=50, **loads)
    plan, stages = stages_of(
        Fleet(name="pair", satellites=(replace(first, battery=battery), second))
    )
    assert "Sharing out" not in stages
    assert plan.of("S0").run.work > 10 * plan.of("S1").run.work


def test_an_order_that_is_left_out_displaces_one_that_another_satellite_has_room_for():
    base = make_scenario(duration_s=900.0, max_off_nadir_deg=10.0)
    both = under_track(base, [400.0, 401.0], value=[10, 9], duration_s=20)
    only_first = replace(both, name="second").with_targets(np.array([0]))
    for satellites in ((both, only_first), (only_first, both)):
        assert plan_fleet(Fleet(name="pair", satellites=satellites)).score == 19


@pytest.mark.thorough
def test_where_orders_do_not_all_fit_prices_take_over():
    base = make_scenario(duration_s=900.0, max_off_nadir_deg=10.0)
    base = under_track(base, [400.0, 400.5, 401.0], value=[10, 9, 8], duration_s=20)
    plan, stages = stages_of(Fleet(name="pair", satellites=(base, replace(base, name="second"))))
    assert plan.score == 19
    assert "Sharing out" in stages


@pytest.mark.slow
def test_prices_beat_one_satellite_after_another():
    fleets = [convoy(4, 45, seed) for seed in range(3)]
    priced, one_by_one = (
        sum(plan_fleet(fleet, budget=1_000_000, prices=prices).score for fleet in fleets)
        for prices in (True, False)
    )
    assert priced > one_by_one


def test_a_fleet_of_one_plans_as_its_scenario_does():
    fleet = convoy(1, 12)
    alone = plan_scenario(fleet.satellites[0], budget=QUICK, seed=5)
    assert plan_fleet(fleet, budget=QUICK, seed=5).score == alone.score


@pytest.mark.parametrize("options", [{"budget": 1}, {"budget": 30_000, "algorithm": "tssaga"}])
def test_no_order_is_done_twice_with_any_search(options):
    fleet = convoy(6, 12)
    assert verify_fleet(fleet, plan_fleet(fleet, **options)).ok


def test_satellites_that_see_nothing_have_empty_plans():
    blind = replace(make_scenario(make_targets([-80], [0]), duration_s=300.0), name="blind")
    fleet = Fleet(name="pair", satellites=(blind, replace(blind, name="too")))
    plan = plan_fleet(fleet)
    assert (plan.score, plan.observation_count) == (0, 0)
    assert [each.reason for each in plan.left_out] == ["never_in_view"]


@pytest.mark.parametrize(
    ("stage", "share"), [("Sharing", 0.0), ("Sharing", 0.6), ("Planning each", 0.5)]
)
def test_ctrl_c_gives_a_verified_plan(stage, share):
    fleet, pressed = convoy(6), []

    def press_once(now, fraction):
        if now.startswith(stage) and fraction >= share and not pressed:
            pressed.append(now)
            raise KeyboardInterrupt

    plan = plan_fleet(fleet, budget=QUICK, progress=press_once)
    assert plan.run.interrupted
    assert verify_fleet(fleet, plan).ok
    assert plan.score >= max(1, 0.9 * share * plan_fleet(fleet, budget=QUICK).score)


def test_a_satellite_that_cannot_last_is_named():
    good, other = convoy(2, 5).satellites
    flat = Battery(capacity_wh=1, initial_wh=1, idle_w=99, imaging_w=1, slew_w=1, charge_w=0)
    with pytest.raises(PlanError, match="S1: the battery falls under its floor"):
        plan_fleet(Fleet(name="pair", satellites=(good, replace(other, battery=flat))))


def test_no_workers_is_refused():
    with pytest.raises(InputError, match="jobs: 0"):
        plan_fleet(convoy(), jobs=0)


@pytest.mark.slow
def test_the_plan_is_the_same_on_any_number_of_processes_and_their_warnings_are_heard():
    first, *others = convoy(7).satellites
    value = np.append(first.targets.value[:-1], 1e12)
    wide = (replace(each, targets=replace(first.targets, value=value)) for each in (first, *others))
    fleet, plans = Fleet(name="wide", satellites=tuple(wide)), []
    for jobs in (1, 2):
        with pytest.warns(InputWarning, match="too coarse"):
            plans.append(flown(plan_fleet(fleet, budget=QUICK, jobs=jobs)))
    assert plans[0] == plans[1]


def test_a_piece_is_offered_to_those_that_see_it_best():
    count = tuning.MOST_OFFERS + 5
    pieces = [np.array([0, 1, 2 + index]) for index in range(count)]
    worths = [np.array([1.0 + index, 1.0, 0.0]) for index in range(count)]
    ranked, equal, own = np.array(shortlist.shortlist(pieces, worths, seed=1)).T
    assert ranked.tolist() == [False] * 5 + [True] * tuning.MOST_OFFERS
    assert equal.sum() == tuning.MOST_OFFERS
    assert own.all()


def test_a_fleet_of_more_than_are_offered_a_piece_still_does_them_all():
    fleet = convoy(tuning.MOST_OFFERS + 3, 8)
    assert plan_fleet(fleet, budget=QUICK).score == fleet.values.sum()


@pytest.mark.slow
def test_every_kind_of_order_is_shared_out_with_tracking(tmp_path):
    fleet = load_fleet(write_fleet(tmp_path, FLEET_SETS["fleets"]["kinds"], seed=3))
    plan = plan_fleet(fleet)
    assert verify_fleet(fleet, plan).ok
    assert plan.score > plan_fleet(fleet, prices=False).score
    done = [(name, each) for name, own in plan.satellites.items() for each in own.observations]
    assert all(any(getattr(each, key) for _, each in done) for key in ("part", "period", "view"))
    for name in fleet.names:
        if plan.of(name).observations:
            scenario, *_, own = write_share(fleet, plan, name, tmp_path / "own.toml")
            assert verify_plan(load_scenario(scenario), read_plan(own)).ok


def test_ctrl_c_in_a_genetic_search_gives_a_verified_plan_too():
    fleet, stages = convoy(3, 12), []

    def press_once(stage, fraction):
        stages.append(stage)
        if stages.count("Planning each share") == 1:
            raise KeyboardInterrupt

    plan = plan_fleet(fleet, algorithm="ga", budget=30_000, progress=press_once)
    assert plan.run.interrupted
    assert verify_fleet(fleet, plan).ok
