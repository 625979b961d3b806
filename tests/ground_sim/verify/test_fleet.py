from dataclasses import replace

import pytest

from ground_sim import verify_fleet
from ground_sim.fleet import Fleet, FleetPlan
from tests.ground_sim.builders import make_plan, make_scenario, under_track

ONE = replace(under_track(make_scenario(max_off_nadir_deg=30.0), [400.0, 900.0]), name="one")
FLEET = Fleet(name="pair", satellites=(ONE, replace(ONE, name="two")))
FIRST, SECOND = make_plan(ONE, ("T0", 395, 405)), make_plan(ONE, ("T1", 895, 905))


def findings(score, **plans):
    verdict = verify_fleet(FLEET, FleetPlan(score=score, satellites=plans))
    return [(each.kind, each.satellite) for each in verdict.violations]


def test_shares_that_are_apart_pass_and_a_satellite_may_be_left_out():
    assert findings(20, one=FIRST, two=SECOND) == findings(10, two=FIRST) == []


def test_an_order_done_by_two_satellites_names_both():
    verdict = verify_fleet(FLEET, FleetPlan(score=20, satellites={"one": FIRST, "two": FIRST}))
    (said,) = map(str, verdict.violations)
    assert said.startswith("two: repeated_target: target 'T0'")
    assert said.endswith("'one' observes it too")


def test_made_up_ids_of_other_files_are_other_orders(tmp_path):
    apart = (replace(each, id_file=tmp_path / each.name) for each in FLEET.satellites)
    plan = FleetPlan(score=20, satellites={"one": FIRST, "two": FIRST})
    assert verify_fleet(Fleet(name="apart", satellites=tuple(apart)), plan).ok


@pytest.mark.parametrize(
    ("score", "plans", "expected"),
    [
        (21, {"one": FIRST, "two": SECOND}, ("score", None)),
        (10, {"one": replace(FIRST, score=11)}, ("score", "one")),
        (10, {"two": make_plan(ONE, ("T0", 500, 510))}, ("off_nadir", "two")),
        (0, {"three": FIRST}, ("unknown_satellite", "three")),
    ],
)
def test_each_fault_is_found_with_its_satellite(score, plans, expected):
    assert findings(score, **plans) == [expected]
