"""The handler as an integrator sets it up and calls it."""

import itertools

import pytest
from flight._core import ffi, lib

import flight
from ground_sim.sil import HandlerError, Processor, packets
from ground_sim.sil.constants import APID
from ground_sim.sil.host import Host
from ground_sim.sil.records import encode
from tests.ground_sim.sil import rigs

BYTES = 1 << 17
MEMORY, FIRST, SECOND, STAGE = [ffi.new("uint64_t[]", BYTES // 8) for _ in range(4)]
ODD = ffi.cast("uint8_t *", STAGE) + 4


def setup_with(**changes):
    blocks = {"workspaces": [FIRST, SECOND], "stage": STAGE}
    sizes = {"workspace_bytes": BYTES, "stage_bytes": BYTES}
    return ffi.new("slp_link_setup *", {"apid": APID} | blocks | sizes | changes)


def new_link(**changes):
    link = ffi.new("slp_link **")
    assert lib.slp_link_init(MEMORY, lib.SLP_LINK_BYTES, setup_with(**changes), link) == lib.SLP_OK
    return link[0]


def processor_with(**changes):
    """With no slots, unless they are given."""
    host = Host()
    host._link = new_link(**changes)
    return Processor("host", host)


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"memory": ffi.NULL}, lib.SLP_E_NULL),
        ({"setup": ffi.NULL}, lib.SLP_E_NULL),
        ({"link": ffi.NULL}, lib.SLP_E_NULL),
        ({"memory": ODD}, lib.SLP_E_MEMORY),
        ({"bytes": lib.SLP_LINK_BYTES - 1}, lib.SLP_E_MEMORY),
        ({"setup": setup_with(workspaces=[ffi.NULL, SECOND])}, lib.SLP_E_NULL),
        ({"setup": setup_with(workspaces=[FIRST, ffi.NULL])}, lib.SLP_E_NULL),
        ({"setup": setup_with(stage=ffi.NULL)}, lib.SLP_E_NULL),
        ({"setup": setup_with(workspaces=[ODD, SECOND])}, lib.SLP_E_MEMORY),
        ({"setup": setup_with(workspaces=[FIRST, ODD])}, lib.SLP_E_MEMORY),
        ({"setup": setup_with(stage=ODD)}, lib.SLP_E_MEMORY),
        ({"setup": setup_with(slots=[ODD, ODD], slot_bytes=16)}, lib.SLP_E_MEMORY),
        ({"setup": setup_with(slots=[ODD, ffi.NULL])}, lib.SLP_LINK_E_SETUP),
        ({"setup": setup_with(apid=lib.SLP_LINK_MAX_APID + 1)}, lib.SLP_LINK_E_SETUP),
    ],
)
def test_a_bad_setup_is_refused(changes, status):
    link = ffi.new("slp_link **")
    good = {"memory": MEMORY, "bytes": lib.SLP_LINK_BYTES, "setup": setup_with(), "link": link}
    assert lib.slp_link_init(*(good | changes).values()) == status
    assert link[0] == ffi.NULL


def test_a_null_pointer_does_nothing():
    link, packet = new_link(), ffi.new("uint8_t[512]")
    assert lib.slp_link_receive(ffi.NULL, b"x", 1) == lib.slp_link_receive(link, ffi.NULL, 1) == 0
    assert lib.slp_link_poll(ffi.NULL, 1, packet) == lib.slp_link_poll(link, 1, ffi.NULL) == 0
    assert lib.slp_link_running(ffi.NULL) == 0
    assert lib.slp_link_planner(ffi.NULL) == lib.slp_link_planner(link) == ffi.NULL
    assert lib.slp_link_store(ffi.NULL) == lib.SLP_E_NULL
    assert lib.slp_link_store(link) == lib.SLP_LINK_E_NO_PROBLEM


def test_without_slots_it_plans_but_has_nothing_to_recover():
    processor = processor_with()
    assert rigs.planned(processor).read_report() == rigs.planned_locally().read_report()
    assert processor.housekeeping().stored_generation == 0
    with pytest.raises(HandlerError, match="SLP_LINK_E_STORAGE"):
        processor.command("RECOVER")


def test_the_hooks_measure_each_slice_even_as_the_counter_wraps():
    ticks = itertools.count(2**32 - 20, 7)
    counter = ffi.callback("uint32_t(void)", lambda: next(ticks) % 2**32)
    stack = ffi.callback("uint32_t(void)", lambda: 1234)
    processor = processor_with(instructions=counter, stack_bytes=stack)
    planner = rigs.planned(processor, rigs.ENDLESS)
    for slice_work, slices in (300, 4), (10**9, 1):
        ticks = itertools.count(2**32 - 20, 7)
        processor.command("RUN", work=1000, slice_work=slice_work)
        run = processor.session.listen(1).get("RUN_STATE")["run"]
        assert (run["instructions"], run["longest_slice"]) == (7 * slices, 7)
        assert (run["longest_work_left"], run["work_left"]) == (1000, 0)
    assert processor.housekeeping().stack_bytes == 1234
    assert planner.read_report().work >= rigs.SEARCH.budget + 2000


def test_a_poll_with_no_work_answers_packets_and_leaves_the_run_waiting():
    processor = processor_with()
    rigs.planned(processor, rigs.ENDLESS)
    link, reply = processor.line._link, ffi.new("uint8_t[512]")
    packet = packets.command_packet(processor.session._count, encode("RUN", work=1, slice_work=0))
    assert lib.slp_link_receive(link, packet, len(packet)) == len(packet)
    assert [lib.slp_link_poll(link, 0, reply) > 0 for _ in range(3)] == [True, False, False]
    assert lib.slp_link_running(link) == 1
    assert lib.slp_link_poll(link, 1, reply) > 0
    assert lib.slp_link_running(link) == 0


def test_a_save_that_does_not_fit_the_stage_leaves_nothing_to_read():
    processor = processor_with(stage_bytes=1024)
    rigs.planned(processor)
    with pytest.raises(flight.CoreError, match="SLP_E_BUFFER"):
        processor.command("SAVE")
    with pytest.raises(HandlerError, match="SLP_LINK_E_ROWS"):
        processor.command("READ_SAVED", first=0)
