"""The other files that users keep: events, shares, histories and what the commands write."""

import json
import shutil
from pathlib import Path

import pytest

import ground_sim
from ground_sim.simulate import read_events
from tests.compatibility.pictures import expected_in, keys_of, start_picture
from tests.compatibility.recorders.ground_files import REWRITTEN, WITH_HISTORY, read_table, run

FOLDERS = [path.parent for path in sorted(Path(__file__).parent.glob("version*/flown.json"))]
pytestmark = [
    pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.name),
    pytest.mark.filterwarnings("error::ground_sim.InputWarning"),
]


@pytest.mark.parametrize("name", WITH_HISTORY)
def test_a_history_leaves_the_same_orders_and_levels(folder, name):
    found = start_picture(ground_sim.load_scenario(folder / f"{name}.toml"))
    expected = expected_in(folder)[name]
    assert found.pop("wanted") == expected.pop("wanted")
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("name", ["plan.json", "flown.json", "logged.json"])
def test_a_plan_or_a_record_is_written_back_whole(folder, name, tmp_path):
    ground_sim.write_plan(ground_sim.read_plan(folder / name), tmp_path / name)
    old, new = (json.loads((each / name).read_bytes()) for each in (folder, tmp_path))
    assert keys_of(old) <= keys_of(new)
    assert {key: new["handover"][key] for key in old["handover"]} == old["handover"]


def test_the_events_are_all_read(folder):
    scenario = ground_sim.load_scenario(folder / "scenario.toml")
    events = read_events(folder / "events.toml", scenario)
    assert len(events) == (folder / "events.toml").read_text().count("[[")


def test_a_share_still_verifies(folder):
    plan = ground_sim.read_plan(folder / "share.plan.json")
    assert plan.observations
    assert plan.downlinks
    assert ground_sim.verify_plan(ground_sim.load_scenario(folder / "share.toml"), plan).ok


def test_exported_downlinks_are_read_as_booked_contacts(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    text = (copy / "scenario.toml").read_text().replace('contacts = "contacts.csv"\n', "")
    booked = text.replace("antennas = 1\n", 'contacts = "downlinks.csv"\n')
    (copy / "scenario.toml").write_text(booked)
    scenario = ground_sim.load_scenario(copy / "scenario.toml")
    station = scenario.stations[-1]
    spans = [
        [(time - scenario.start).total_seconds() for time in (each.start, each.end)]
        for each in ground_sim.read_plan(folder / "plan.json").downlinks
        if each.station == station.name
    ]
    assert spans
    assert [list(each) for each in station.contacts] == spans


def shape_of(path):
    """The keys or the columns, and what is listed."""
    if path.suffix == ".csv":
        table = read_table(path)
        return set(table[0]), [row.get("target") for row in table]
    document = json.loads(path.read_bytes())
    listed = document.get("observations") or document["features"]
    return keys_of(document), [each.get("target") for each in listed]


@pytest.mark.thorough
@pytest.mark.parametrize("command", REWRITTEN, ids=lambda command: command.split()[-1])
def test_an_output_still_has_every_row_and_column(folder, command, tmp_path):
    copy, name = shutil.copytree(folder, tmp_path / "copy"), command.split()[-1]
    (copy / name).unlink()
    run(copy, command)
    (old_keys, old_rows), (keys, rows) = shape_of(folder / name), shape_of(copy / name)
    assert old_keys <= keys
    assert old_rows == rows
