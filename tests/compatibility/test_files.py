"""The files of each format version, as that version wrote them."""

import json
from pathlib import Path

import pytest

import flight
import ground_sim
from tests.compatibility.pictures import (
    SEED,
    TO_THE_END,
    delivery_picture,
    expected_in,
    keys_of,
    later_picture,
    picture,
)
from tests.csrc.planner.rigs import forged

VERSIONS = sorted(Path(__file__).parent.glob("version*"))
SAVES = [path for folder in VERSIONS for path in sorted(folder.glob("*.save"))]
each_version = pytest.mark.parametrize("folder", VERSIONS, ids=lambda path: path.name)
each_save = pytest.mark.parametrize("path", SAVES, ids=lambda p: f"{p.parent.name}-{p.stem}")

SEED_TO_REVISION_BYTES = 48  # the seed, the budget, and the nine genetic settings


@each_version
def test_the_plan_still_verifies_and_is_written_back_with_every_key(folder, tmp_path):
    scenario = ground_sim.load_scenario(folder / "scenario.toml")
    plan = ground_sim.read_plan(folder / "plan.json")
    assert plan.observations
    assert ground_sim.verify_plan(scenario, plan).ok
    ground_sim.write_plan(plan, tmp_path / "plan.json")
    old, new = (json.loads((each / "plan.json").read_bytes()) for each in (folder, tmp_path))
    assert keys_of(old) <= keys_of(new)


@pytest.mark.parametrize("folder", VERSIONS[:1], ids=lambda path: path.name)
def test_the_scenario_still_gives_as_good_a_plan(folder):
    plan = ground_sim.plan_scenario(ground_sim.load_scenario(folder / "scenario.toml"))
    assert plan.score == pytest.approx(ground_sim.read_plan(folder / "plan.json").score, rel=0.005)


@pytest.mark.thorough
@pytest.mark.parametrize("folder", VERSIONS[1:], ids=lambda path: path.name)
def test_a_later_scenario_gives_as_good_a_plan_or_a_better_one(folder):
    """Its stored plan is not the best there is, so a better solver may pass it."""
    scenario = ground_sim.load_scenario(folder / "scenario.toml")
    plan = ground_sim.plan_scenario(scenario)
    assert ground_sim.verify_plan(scenario, plan).ok
    assert plan.score >= 0.995 * ground_sim.read_plan(folder / "plan.json").score


@pytest.mark.parametrize("folder", VERSIONS[1:], ids=lambda path: path.name)
def test_the_plan_of_a_fleet_still_verifies_and_is_written_back_with_every_key(folder, tmp_path):
    plan = ground_sim.read_fleet_plan(folder / "fleet.json")
    assert plan.score > 0
    assert ground_sim.verify_fleet(ground_sim.load_fleet(folder / "fleet.toml"), plan).ok
    ground_sim.write_fleet_plan(plan, tmp_path / "fleet.json")
    old, new = (json.loads((each / "fleet.json").read_bytes()) for each in (folder, tmp_path))
    assert keys_of(old) <= keys_of(new)


def assert_goes_on(planner, path):
    expected = expected_in(path.parent)[path.stem]
    assert picture(planner) == expected["saved"]
    if "later" in expected:
        assert later_picture(planner) == expected["later"]
    if "delivery" in expected:
        assert delivery_picture(planner) == expected["delivery"]
    assert planner.step(TO_THE_END)
    planner.check()
    ended = picture(planner)
    if path.stem.startswith("auto"):  # a later release may search differently
        assert ended["score"] >= expected["saved"]["score"]
        assert ended["windows"] == expected["ended"]["windows"]
    else:
        assert ended == expected["ended"]


@each_save
def test_a_save_opens_whole_and_goes_on(path):
    assert_goes_on(flight.Planner.restore(path.read_bytes()), path)


@each_save
@pytest.mark.parametrize("search_state", [b"", b"of another size and meaning " * 9])
def test_a_save_of_another_search_revision_opens_whole_and_searches_anew(path, search_state):
    saved = path.read_bytes()
    revision_at = saved.index(SEED.to_bytes(4)) + SEED_TO_REVISION_BYTES
    other = saved[:revision_at] + (2**31).to_bytes(4) + search_state + bytes(4)
    planner = flight.Planner.restore(forged(other, 8, len(other)))
    assert planner.read_report().work == 0
    assert_goes_on(planner, path)
