"""A link that other APIDs share, as a stream of bytes or a packet at a time."""

import pytest
from flight._core import ffi, lib
from spacepackets.ccsds.spacepacket import SpacePacketHeader
from spacepackets.ecss.tc import PusTc

from ground_sim.sil.constants import APID, IDLE_FILL
from ground_sim.sil.host import Host
from ground_sim.sil.packets import command_packet
from ground_sim.sil.records import encode
from tests.ground_sim.sil.rigs import outcome, replies_to

NOOP = encode("NOOP")
FIRST = command_packet(1, NOOP)
TIME_TAGGED = bytes(PusTc(11, 4, apid=100, app_data=b"\x01\x7f\0\0\0" + FIRST).pack())


def greeted(**choices):
    host = Host(**choices)
    replies_to(host, command_packet(0, encode("HELLO")))
    return host


def packet_of(header, apid, data):
    return bytes(header(apid, 0, len(data) - 1).pack()) + data


def idle(data):
    return packet_of(SpacePacketHeader.tm, 2047, data)


def outcomes(host, data=b""):
    return [outcome(reply) for reply in replies_to(host, data)]


def counted(host):
    """The packets that were carried out so far, the other packets, and the noise."""
    (reply,) = replies_to(host, command_packet(9, encode("HELLO") + encode("HOUSEKEEPING")))
    counters = reply.get("HEALTH")["counters"]
    return counters["packets"] - 2, counters["other_packets"], counters["noise_bytes"]


def deliver(host, packet):
    return lib.slp_link_deliver(host._link, packet, len(packet))


@pytest.mark.parametrize("cut", [1, 5, 4096])
def test_other_packets_are_skipped_whole_however_they_are_cut(cut):
    others = [
        TIME_TAGGED,
        packet_of(SpacePacketHeader.tc, 100, bytes.fromhex("12b3c00001f0")),
        packet_of(SpacePacketHeader.tm, APID, FIRST),
        packet_of(SpacePacketHeader.tc, 0, (FIRST * 200)[:1994]),
    ]
    host, stream = greeted(other_packet_bytes=2000), IDLE_FILL[:3].join(others) + FIRST
    seen = [each for at in range(0, len(stream), cut) for each in outcomes(host, stream[at:][:cut])]
    assert seen == [0]
    assert counted(host) == (1, len(others), 0)


@pytest.mark.parametrize(("longest", "carried_out"), [(0, 1), (len(TIME_TAGGED), 0)])
def test_only_the_setup_makes_a_command_inside_another_packet_data(longest, carried_out):
    host = greeted(other_packet_bytes=longest)
    outcomes(host, TIME_TAGGED + IDLE_FILL)
    assert counted(host)[0] == carried_out


def test_a_header_that_claims_more_than_the_setup_allows_is_noise():
    host = greeted(other_packet_bytes=100)
    assert outcomes(host, bytes.fromhex("1064c0ffffff") + FIRST) == [0]
    assert counted(host) == (1, 0, 6)


def test_idle_fill_ends_the_skipping_of_a_packet_that_was_cut():
    host = greeted(other_packet_bytes=512)
    assert outcomes(host, packet_of(SpacePacketHeader.tc, 100, bytes(500))[:9] + FIRST) == []
    assert outcomes(host, IDLE_FILL + FIRST) == [0]


@pytest.mark.parametrize("header", [SpacePacketHeader.tc, SpacePacketHeader.tm])
@pytest.mark.parametrize("size", [1, 20, 506, 507, 3000])
def test_an_idle_packet_is_never_noise(header, size):
    host = greeted()
    assert outcomes(host, packet_of(header, 2047, (b"\0\x12\7" * size)[:size]) + FIRST) == [0]
    assert counted(host) == (1, 1, 0)


def test_a_command_inside_an_idle_packet_is_data():
    assert outcomes(greeted(), idle(FIRST)) == []


def test_noise_that_looks_like_a_long_idle_packet_hides_no_command():
    host = greeted()
    assert outcomes(host, idle(bytes(60_000))[:8] + FIRST + b"noise") == [0]
    assert counted(host) == (1, 1, 5)


def test_a_whole_packet_is_taken_and_another_apids_is_passed_over():
    host = greeted()
    for other in (TIME_TAGGED, idle(FIRST), FIRST[:5], b"", command_packet(1, NOOP, APID + 1)):
        assert deliver(host, other) == lib.SLP_DONE
    assert outcomes(host) == []
    assert deliver(host, FIRST) == lib.SLP_OK
    assert outcomes(host) == [0]
    assert counted(host) == (1, 5, 0)


def test_a_whole_packet_waits_for_the_one_before():
    host, second = greeted(), command_packet(2, NOOP)
    assert [deliver(host, FIRST), deliver(host, second)] == [lib.SLP_OK, lib.SLP_LINK_E_BUSY]
    assert lib.slp_link_receive(host._link, second, len(second)) == 0
    assert outcomes(host) == [0]
    assert (deliver(host, second), outcomes(host)) == (lib.SLP_OK, [0])


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (command_packet(1, FIRST)[:-1] + b"x", "CRC"),
        (command_packet(1, FIRST + NOOP)[:-1], "LENGTH"),
        (FIRST + FIRST, "LENGTH"),
        (FIRST[:6], "LENGTH"),
        (command_packet(1, FIRST * 60), "LENGTH"),
        (command_packet(1, NOOP * 252) + FIRST, "LENGTH"),
    ],
    ids=["damaged", "short", "two", "header", "too long", "full and more"],
)
def test_a_bad_whole_packet_is_refused_with_all_that_it_holds(packet, cause):
    host = greeted()
    assert (deliver(host, packet), outcomes(host)) == (lib.SLP_OK, [cause])
    assert counted(host) == (0, 0, 0)


def test_a_null_pointer_delivers_nothing():
    assert lib.slp_link_deliver(ffi.NULL, FIRST, len(FIRST)) == lib.SLP_E_NULL
    assert lib.slp_link_deliver(greeted()._link, ffi.NULL, 0) == lib.SLP_E_NULL
