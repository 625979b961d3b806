"""What survives a reset."""

import pytest
from flight._core import lib

import flight
from ground_sim.sil import HandlerError, Processor, RemotePlanner, packets
from ground_sim.sil.edits import Load
from ground_sim.sil.records import encode
from tests.ground_sim.sil import rigs

SLOT_BYTES = 1 << 15


@pytest.fixture
def planner():
    return rigs.planned(rigs.on_host(slot_bytes=SLOT_BYTES))


@pytest.mark.parametrize("name", rigs.EVERY_PROCESSOR)
def test_a_reset_at_every_packet_of_a_load_loses_no_committed_plan(name, require_tools):
    require_tools(name)
    other = rigs.problem(15)
    capacity = flight.capacity_for(other)
    load = Load([encode("CONFIGURE", capacity=capacity, model=other.model, state=other.state)])
    flight.load(load, other)
    bodies = list(packets.bodies(load.commands()))
    assert len(bodies) > 3
    with Processor.boot(name) as processor:
        planner = rigs.planned(processor)
        plan, report = planner.read_plan().tolist(), planner.read_report()
        assert plan
        for sent in range(len(bodies)):
            processor.send(bodies[:sent])
            processor.reset()
            assert (planner.read_plan().tolist(), planner.read_report()) == (plan, report)
        processor.send(bodies)
        processor.reset()
        assert planner.read_report().used.targets == len(other.targets)


def test_every_acknowledged_edit_survives_and_the_search_goes_on_the_same():
    remote, local = rigs.planned(rigs.on_host(), rigs.ENDLESS), rigs.planned_locally(rigs.ENDLESS)
    calls = [("set_value", 3, 10**8), ("step", 900), ("cancel_target", 5), ("step", 1500)]
    for call, *arguments in calls:
        for planner in (remote, local):
            getattr(planner, call)(*arguments)
        remote.processor.reset()
        assert remote.read_report() == local.read_report()
    assert remote.read_plan().tolist() == local.read_plan().tolist()


def test_a_reset_in_the_middle_of_storing_leaves_the_old_state_or_the_new(planner):
    slots = planner.processor.line.slots
    before, old_state = [slot[:] for slot in slots], planner.save()
    planner.cancel_target(int(planner.read_plan()["id"][0]))
    after, new_state = [slot[:] for slot in slots], planner.save()
    (written,) = [index for index in range(2) if before[index] != after[index]]
    # The save is written first and the header last.
    header = lib.SLP_LINK_SLOT_HEADER
    end = header + len(new_state)
    parts = [slice(at, at + 199) for at in range(header, end, 199)]
    slots[written][:] = before[written]
    states = []
    for part in parts + [slice(at, at + 1) for at in range(header)]:
        slots[written][part] = after[written][part]
        planner.processor.reset()
        states.append(planner.save())
    assert set(states) == {old_state, new_state}
    assert states[-1] == new_state


def test_a_damaged_slot_falls_back_to_the_other_and_is_the_next_written(planner):
    slots = planner.processor.line.slots
    planner.add_target(98, 1, 1000)
    planner.add_target(99, 1, 1000)
    newest = max(slots, key=lambda slot: slot[:4])
    newest[100] ^= 1
    planner.processor.reset()
    assert planner.read_target(98) == 0
    with pytest.raises(flight.CoreError, match="UNKNOWN_TARGET"):
        planner.read_target(99)
    planner.add_target(97, 1, 1000)
    assert max(slots, key=lambda slot: slot[:4]) is newest
    planner.processor.reset()
    assert planner.read_target(97) == 0


def test_with_both_slots_damaged_the_handler_starts_empty(planner):
    for slot in planner.processor.line.slots:
        slot[100] ^= 1
    planner.processor.reset()
    health = planner.processor.housekeeping()
    assert (health.live, health.loading) == (0, 0)
    with pytest.raises(HandlerError, match="SLP_LINK_E_STORAGE"):
        planner.processor.command("RECOVER")


def test_a_load_too_large_to_store_does_not_go_live():
    processor = rigs.on_host(slot_bytes=2048)
    small = RemotePlanner(
        flight.Capacity(targets=1), rigs.problem().model, rigs.problem().state, processor=processor
    )
    small.add_target(99, 1, 1000)
    with pytest.raises(HandlerError, match=r"COMMIT.*SLP_LINK_E_STORAGE"):
        rigs.planned(processor)
    assert small.read_target(99) == 0
    processor.reset()
    assert small.read_target(99) == 0


def test_recover_cures_an_upset(planner):
    plan = planner.read_plan().tolist()
    for workspace in planner.processor.line.workspaces:
        workspace[200] ^= 1
    with pytest.raises(flight.CoreError, match="SLP_E_CORRUPT"):
        planner.read_plan()
    assert planner.processor.housekeeping().live
    planner.processor.command("RECOVER")
    assert planner.read_plan().tolist() == plan


def test_an_edit_that_no_longer_fits_a_slot_says_so_and_is_gone_after_a_reset():
    problem, capacity = rigs.problem(), flight.Capacity(targets=1)
    size = len(flight.Planner(capacity, problem.model, problem.state).save())
    processor = rigs.on_host(slot_bytes=lib.SLP_LINK_SLOT_HEADER + size)
    planner = RemotePlanner(capacity, problem.model, problem.state, processor=processor)
    with pytest.raises(HandlerError, match="SLP_LINK_E_STORAGE"):
        planner.add_target(99, 1, 1000)
    processor.reset()
    assert planner.read_report().used.targets == 0


def test_a_slot_that_claims_more_than_it_holds_is_passed_over(planner):
    host = planner.processor.line
    host.slots = tuple(bytearray(slot[:200]) for slot in host.slots)
    planner.processor.reset()
    assert not planner.processor.housekeeping().live
