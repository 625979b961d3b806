"""The files of each format version, as that version wrote them."""

import json
from pathlib import Path

import pytest

import flight
import ground_sim
from ground_sim.sil.host import Host
from ground_sim.sil.records import LAYOUTS
from tests.compatibility.record import SEED, TO_THE_END, later_picture, picture
from tests.csrc.planner.rigs import forged

VERSIONS = sorted(Path(__file__).parent.glob("version*"))
SAVES = [path for folder in VERSIONS for path in sorted(folder.glob("*.save"))]
each_version = pytest.mark.parametrize("folder", VERSIONS, ids=lambda path: path.name)
each_save = pytest.mark.parametrize("path", SAVES, ids=lambda p: f"{p.parent.name}-{p.stem}")

SEED_TO_REVISION_BYTES = 48  # the seed, the budget, and the nine genetic settings

# How many bytes of each record must stay the same. The rest count work and memory, or are new.
FIXED_BYTES = {
    "ACK": 8,
    "RUN_STATE": 4,
    "REPORT": 8,
    "TOTAL": 4,
    "OBSERVATION": 32,
    "TARGET": 4,
    "WINDOW": 16,
    "REFUSALS": 192,
    "HEALTH": 20,
}
FIXED_BYTES_SINCE_VERSION_2 = {"OUTCOME": 20, "GUIDANCE": 56, "ORDER_WINDOW": 28}


def keys_of(value, path=""):
    if isinstance(value, dict):
        return {key for name, each in value.items() for key in keys_of(each, f"{path}.{name}")}
    if isinstance(value, list):
        return {path} | {key for each in value for key in keys_of(each, path)}
    return {path}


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
    expected = json.loads(path.with_name("expected.json").read_text())[path.stem]
    assert picture(planner) == expected["saved"]
    if "later" in expected:
        assert later_picture(planner) == expected["later"]
    assert planner.step(TO_THE_END)
    planner.check()
    ended = picture(planner)
    if path.stem == "auto":  # a later release may search differently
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


def packets_of(stream):
    while stream:
        size = int.from_bytes(stream[4:6]) + 7
        yield stream[:size]
        stream = stream[size:]


def fixed_parts(stream):
    """Read from the bytes, not through `packets.def`, so that a changed layout shows."""
    sizes = {
        LAYOUTS[name].code: size
        for name, size in (FIXED_BYTES | FIXED_BYTES_SINCE_VERSION_2).items()
    }
    for packet in packets_of(stream):
        body = packet[6:-2]
        while body:
            if body[0] in sizes:
                yield body[0], body[2 : 2 + body[1]].ljust(255, b"\0")[: sizes[body[0]]].hex()
            body = body[2 + body[1] :]


@each_version
def test_the_captured_commands_get_the_same_answers(folder):
    host, downlink = Host(), b""
    for packet in packets_of((folder / "uplink.bin").read_bytes()):
        host.write(packet)
        downlink += b"".join(iter(lambda: host.read(60), b""))
    captured = list(fixed_parts((folder / "downlink.bin").read_bytes()))
    records = FIXED_BYTES | ({} if folder.name == "version1" else FIXED_BYTES_SINCE_VERSION_2)
    assert {code for code, _ in captured} == {LAYOUTS[name].code for name in records}
    assert list(fixed_parts(downlink)) == captured
