"""A handler that does one command or one slice in a poll."""

import pytest
from flight._core import ffi, lib

import flight
from ground_sim.sil import RemotePlanner, packets, records
from ground_sim.sil.records import encode
from tests.ground_sim.sil import rigs
from tests.ground_sim.sil.test_planner import a_busy_pass

PROBLEM = rigs.problem(400)  # large enough that a save takes several slices
PACKET = ffi.new("uint8_t[]", lib.SLP_LINK_MAX_PACKET)


def loaded(**choices):
    capacity = flight.capacity_for(PROBLEM)
    planner = RemotePlanner.load(PROBLEM, capacity, processor=rigs.on_host(**choices))
    planner.start(rigs.ENDLESS)
    planner.step(5000)
    return planner


def polls_to_answer(planner, body, between=lambda link: None):
    """Polls with no work until the reply comes. Returns how many polls that took, and its ACK."""
    link, session = planner.processor.line._link, planner.processor.session
    packet = packets.command_packet(session._count, body)
    session._count += 1
    assert lib.slp_link_deliver(link, packet, len(packet)) == lib.SLP_OK
    polls = 1
    while not (size := lib.slp_link_poll(link, 0, PACKET)):
        assert lib.slp_link_busy(link) == lib.slp_link_running(link) == 1
        between(link)
        polls += 1
    assert lib.slp_link_busy(link) == lib.slp_link_running(link) == 0
    return polls, dict(records.decode(packets.body_of(bytes(PACKET)[:size])))["ACK"]["ack"]


@pytest.mark.parametrize("choices", [{"sliced": 1}, {"sliced": 0, "one_record": 1}])
def test_every_call_has_the_same_outcome(choices):
    processor = rigs.on_host(sliced=choices["sliced"])
    processor.command("HELLO", one_record=choices.get("one_record", 0))
    remote = rigs.planned(processor)
    assert list(a_busy_pass(remote)) == list(a_busy_pass(rigs.planned_locally()))


def test_slices_store_save_and_restore_the_same_bytes():
    whole, sliced = loaded(), loaded(sliced=1)
    saved = whole.save()
    assert sliced.save() == saved
    sliced.processor.reset()
    assert sliced.save() == saved
    sliced.processor.command("RECOVER")
    assert sliced.save() == saved
    assert RemotePlanner.restore(saved, processor=sliced.processor).save() == saved


@pytest.mark.parametrize(
    "body",
    [encode("SAVE"), encode("CHECK"), encode("RECOVER"), encode("UNPIN", id=1), encode("NOOP") * 3],
    ids=["save", "check", "recover", "store", "commands"],
)
def test_only_a_sliced_handler_takes_several_polls(body):
    (one, whole), (several, sliced) = (polls_to_answer(loaded(sliced=n), body) for n in (0, 1))
    assert one == 1 < several
    assert whole == sliced
    assert sliced["status"] == 0


def test_an_edit_is_answered_only_once_it_is_stored():
    planner = loaded(sliced=1)
    slots = planner.processor.line.slots

    def newest():
        return max(slot[:4] for slot in slots)

    before, seen = newest(), set()
    polls_to_answer(planner, encode("CANCEL_TARGET", id=1), lambda link: seen.add(newest()))
    assert seen == {before} != {newest()}
    planner.processor.reset()
    with pytest.raises(flight.CoreError, match="UNKNOWN_TARGET"):
        planner.read_target(1)


def test_reading_between_slices_does_not_hold_up_a_store():
    def read(link):
        flags = ffi.new("uint32_t *")
        assert lib.slp_read_target(lib.slp_link_planner(link), 2, flags) == lib.SLP_OK

    edit = encode("UNPIN", id=1)
    assert polls_to_answer(loaded(sliced=1), edit, read) == polls_to_answer(loaded(sliced=1), edit)


def test_an_edit_on_board_between_slices_is_stored_too():
    planner, edits = loaded(sliced=1), [2, None]

    def edit(link):
        if edits and (target := edits.pop()):
            assert lib.slp_cancel_target(lib.slp_link_planner(link), target) == lib.SLP_OK

    assert polls_to_answer(planner, encode("CANCEL_TARGET", id=1), edit)[1]["status"] == 0
    planner.processor.reset()
    assert planner.read_report().used.targets == len(PROBLEM.targets) - 2


def test_edits_between_all_slices_do_not_keep_the_ground_waiting():
    def edit(link):
        assert lib.slp_unpin(lib.slp_link_planner(link), 2) == lib.SLP_OK

    planner = loaded(sliced=1)
    assert polls_to_answer(planner, encode("SAVE"), edit)[1]["status"] == lib.SLP_E_CHANGED
    planner.check()


@pytest.mark.parametrize("sliced", [0, 1])
def test_software_on_board_has_its_edit_stored(sliced):
    planner = loaded(sliced=sliced)
    link = planner.processor.line._link
    assert lib.slp_cancel_target(lib.slp_link_planner(link), 1) == lib.SLP_OK
    assert lib.slp_link_store(link) == lib.SLP_OK
    assert lib.slp_link_running(link) == sliced
    while lib.slp_link_running(link):
        assert lib.slp_link_poll(link, 0, PACKET) == 0
    planner.processor.reset()
    assert planner.read_report().used.targets == len(PROBLEM.targets) - 1
