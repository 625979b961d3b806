"""From the packets of an uplink, through the handler, to the plan in a capture."""

import random
from functools import cache
from pathlib import Path

import pytest

import flight
from ground_sim.errors import InputError, InputWarning
from ground_sim.sil import packets
from ground_sim.sil.host import Host
from ground_sim.sil.records import encode
from ground_sim.sil.station import uplink
from ground_sim.sil.station.capture import captured_plan
from tests.ground_sim.sil import rigs

PROBLEM = rigs.long_problem()
READ = uplink.read_bodies(len(PROBLEM.targets))


def play(host, bodies, **options):
    """The telemetry packets that a session of these commands brings down."""
    host.write(b"".join(uplink.session_packets(bodies, **options)))
    return list(iter(lambda: host.read(60), b""))


def planned(search=rigs.SEARCH):
    host, capacity = Host(), flight.capacity_for(PROBLEM)
    play(host, uplink.load_bodies(uplink.checked_load(PROBLEM, capacity, search)))
    return host


@cache
def truth():
    plan = flight.solve(PROBLEM, rigs.SEARCH).observations.tolist()
    assert len(plan) > 28
    return plan


def plan_in(found):
    return captured_plan(b"".join(found), "pass.bin").tolist()


@pytest.mark.parametrize("one_record", [False, True])
def test_the_plan_comes_down_through_noise_repeats_and_other_packets(one_record):
    chance, other = random.Random(1), packets.command_packet(0, bytes(30), 100)
    found = play(planned(), READ, one_record=one_record, first_count=16_382)
    dirty = [chance.choice([b"", other, chance.randbytes(9), each]) + each for each in found]
    assert plan_in(dirty) == truth()


@pytest.mark.parametrize("one_record", [False, True])
def test_a_lost_packet_never_gives_a_wrong_plan(one_record):
    found, refused = play(planned(), READ, one_record=one_record), 0
    for lost in range(len(found)):
        try:
            assert plan_in(found[:lost] + found[lost + 1 :]) == truth()
        except InputError as error:
            refused += f"of the plan's {len(truth())} observations" in str(error)
    pages = -(-len(truth()) // 14)
    assert refused == pages + one_record * len(truth())


def test_pages_may_come_in_any_order():
    assert plan_in(reversed(play(planned(), READ))) == truth()


def test_the_last_whole_read_is_taken_and_pages_of_two_are_never_mixed():
    host = planned()
    old = play(host, READ)
    play(host, [encode("CANCEL_TARGET", id=truth()[0][2]), encode("READ_WINDOWS", id=1)])
    new = play(host, [*READ[1:], encode("SAVE"), encode("READ_WINDOWS", id=1)])
    assert truth()[0] not in plan_in(old + new)
    with pytest.warns(InputWarning, match="lacks pages, so this is an earlier one"):
        assert plan_in(old + new[:2]) == truth()
    with pytest.raises(InputError, match="lacks 14 of"):
        plan_in(old[:3] + new[2:])


def test_a_read_after_a_reset_is_another_read():
    host = planned()
    old = play(host, READ)
    host.reset()
    first, pinned = truth()[0], flight.TargetFlag.PINNED
    new = play(host, [encode("PIN", id=first[2], start_ms=first[0]), *READ[1:]])
    assert plan_in(old + new) == [(*first[:-1], first[-1] | pinned), *truth()[1:]]


def test_a_plan_that_is_read_too_early_comes_with_a_warning():
    host, load = Host(), uplink.checked_load(PROBLEM, flight.capacity_for(PROBLEM), rigs.SEARCH)
    found = play(host, [*packets.bodies(load.commands()), *READ])
    with pytest.warns(InputWarning, match="before its search had ended"):
        assert plan_in(found) == []


def test_a_capture_with_no_plan_says_why():
    with pytest.raises(InputError, match=r"has no plan.*SLP_LINK_E_NO_PROBLEM"):
        plan_in(play(Host(), READ))
    with pytest.raises(InputError, match="no telemetry packet of APID 691"):
        plan_in(uplink.session_packets(READ))


def test_a_capture_from_the_first_release_is_read():
    capture = Path(__file__).parents[3] / "compatibility/version1/downlink.bin"
    plan = captured_plan(capture.read_bytes(), "downlink.bin")
    assert len(plan) > 0
    assert (plan["start_ms"][1:] > plan["end_ms"][:-1]).all()


def test_pages_without_numbers_are_put_together_by_their_times():
    def unnumbered(packet):
        page = packet[:24] + bytes([0x85, 8]) + packet[26:30] + bytes(4) + packet[34:-2]
        return page + packets.crc_hqx(page, 0xFFFF).to_bytes(2)

    first, second, *others = map(unnumbered, play(planned(), READ[1:])[1:])
    assert plan_in([first, second, first, second, *others]) == truth()
    with pytest.raises(InputError, match="lacks 14 of"):
        plan_in([first, *others])
