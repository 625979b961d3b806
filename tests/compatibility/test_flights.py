"""A flight that an earlier release left in the middle of a pass, as after an upload of software."""

from pathlib import Path

import numpy as np
import pytest
from flight._core import lib

import flight
from flight import ExecutiveFlag, OutcomeKind
from tests.compatibility.pictures import command_picture, expected_in, rows
from tests.compatibility.recorders.flights import SETTINGS, TICK_MS, blocks

FOLDERS = [path.parent for path in sorted(Path(__file__).parent.glob("version*/journal.bin"))]
pytestmark = pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.name)


def segment_of(folder):
    return np.fromfile(folder / "segment.bin", ">u4").astype(np.uint32)


def restarted(folder, now_ms, lost=None):
    mailbox = flight.Mailbox()
    mailbox.publish(segment_of(folder))
    saved = (folder / "slot0.bin").read_bytes()[lib.SLP_SLOT_HEADER_BYTES :]
    retained = flight.Retained(flight.saved_capacity(saved))
    for name, block in blocks(retained).items():
        if name != lost:
            stored = np.fromfile(folder / name, np.uint8)
            block[: len(stored)] = stored
    executive = flight.Executive(mailbox, retained, SETTINGS)
    reports = (executive.tick(flight.Tick(now_ms=now_ms)) for _ in range(200))
    report = next(each for each in reports if not each.flags & ExecutiveFlag.RESTARTING)
    assert report.restores == 1
    return executive


def test_a_segment_commands_the_same(folder):
    commands = expected_in(folder)["flight"]["commands"]
    assert {"home", "downlink", "observing"} <= {phase for _, phase, *_ in commands}
    assert [command_picture(segment_of(folder), each[0]) for each in commands] == commands


@pytest.mark.parametrize("lost", [None, "slot0.bin", "slot1.bin"])
def test_either_slot_and_the_journal_open_whole_and_the_flight_goes_on(folder, lost):
    expected = expected_in(folder)["flight"]
    executive = restarted(folder, expected["now_ms"], lost)
    assert rows(executive.planner.read_outcomes()) == expected["outcomes"]
    assert rows(executive.planner.read_files()) == expected["files"]

    last_ms = max(end_ms for _, end_ms, _ in expected["committed"])
    for now_ms in range(expected["now_ms"], last_ms + TICK_MS + 1, TICK_MS):
        report = executive.tick(flight.Tick(now_ms=now_ms, work=2000))
    assert report.dropped == 0
    since = executive.planner.read_outcomes(len(expected["outcomes"]))
    assert set(since["kind"].tolist()) == {OutcomeKind.FLOWN}
    flown = rows(since[["time_ms", "id"]])
    assert all([start_ms, target] in flown for start_ms, _, target in expected["committed"])


def test_the_journal_knows_more_than_the_slots(folder):
    """Or the test above would pass with a journal that could no longer be read."""
    expected = expected_in(folder)["flight"]
    outcomes = restarted(folder, expected["now_ms"], "journal.bin").planner.read_outcomes()
    assert expected["outcomes"][-1] not in rows(outcomes)
