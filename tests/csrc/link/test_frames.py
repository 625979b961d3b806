"""Bytes in, packets out: framing, order and repeats."""

import random
from binascii import crc_hqx

import pytest
from spacepackets.ccsds.spacepacket import PacketType, SpacePacketHeader

from ground_sim.sil.constants import APID, IDLE_FILL
from ground_sim.sil.host import Host
from ground_sim.sil.packets import command_packet
from ground_sim.sil.records import encode
from tests.ground_sim.sil.rigs import outcome, replies_to

NOOP = encode("NOOP")


@pytest.fixture
def host():
    """A handler that wants sequence count 1 next."""
    line = Host()
    replies_to(line, command_packet(0, encode("HELLO")))
    return line


def outcomes(host, data):
    return [outcome(reply) for reply in replies_to(host, data)]


def counters(host, count):
    (reply,) = replies_to(host, command_packet(count, encode("HOUSEKEEPING")))
    return reply.get("HEALTH")["counters"]


def test_telemetry_is_ccsds_with_a_running_count():
    host = Host()
    host.write(command_packet(9, encode("HELLO")))
    for count in range(2):
        packet = host.read(0)
        header = SpacePacketHeader.unpack(packet)
        assert (header.ccsds_version, header.packet_type, header.apid) == (0, PacketType.TM, APID)
        assert (header.seq_count, header.packet_len) == (count, len(packet))
        assert crc_hqx(packet[:-2], 0xFFFF).to_bytes(2) == packet[-2:]


def test_only_hello_opens_the_link():
    start_up, refused, taken = replies_to(
        Host(), command_packet(5, NOOP) + command_packet(77, encode("HELLO"))
    )
    assert start_up.get("HEALTH")["health"]["live"] == 0
    assert (outcome(refused), outcome(taken), taken.ack["next_count"]) == ("RESTARTED", 0, 78)


def test_a_packet_may_arrive_a_byte_at_a_time(host):
    packet = command_packet(1, NOOP * 252)
    assert len(packet) == 512
    replies = [reply for byte in packet for reply in replies_to(host, bytes([byte]))]
    assert [reply.ack["accepted"] for reply in replies] == [252]


def test_a_repeat_is_answered_alike_and_not_carried_out(host):
    first, second = replies_to(host, command_packet(1, NOOP + encode("HOUSEKEEPING")) * 2)
    assert first == second
    seen = counters(host, 2)
    assert (seen["repeats"], seen["commands"]) == (1, 3)


@pytest.mark.parametrize("count", [0, 2, 16383])
def test_a_packet_out_of_order_is_refused_with_the_count_wanted(host, count):
    (reply,) = replies_to(host, command_packet(count, NOOP))
    assert (outcome(reply), reply.ack["next_count"]) == ("SEQUENCE", 1)


def test_hello_with_any_count_frees_a_ground_that_only_counts_upward(host):
    sent = [(2, "NOOP"), (3, "HELLO"), (4, "NOOP"), (4, "HELLO"), (0, "HELLO"), (1, "NOOP")]
    stream = b"".join(command_packet(count, encode(name)) for count, name in sent)
    assert outcomes(host, stream) == ["SEQUENCE", 0, 0, 0, 0, 0]
    assert counters(host, 2)["repeats"] == 0


def test_an_exact_repeat_of_hello_is_not_carried_out(host):
    first, second = replies_to(host, command_packet(7, encode("HELLO") + NOOP) * 2)
    assert first == second
    seen = counters(host, 8)
    assert (seen["repeats"], seen["commands"]) == (1, 3)


def test_one_record_to_a_packet_lasts_until_the_next_hello(host):
    def names(count, body, times=1):
        replies = replies_to(host, command_packet(count, body) * times)
        return [[name for name, _ in reply.records] for reply in replies]

    ask = encode("HOUSEKEEPING")
    assert names(1, encode("HELLO", one_record=1)) == [["ACK"]]
    assert names(2, ask, times=2) == [["HEALTH"], ["RUN_STATE"], ["ACK"]] * 2
    assert names(3, encode("HELLO") + ask) == [["ACK", "HEALTH", "RUN_STATE"]]


def test_the_count_wraps():
    host = Host()
    replies_to(host, command_packet(16383, encode("HELLO")))
    assert outcomes(host, command_packet(0, NOOP)) == [0]


def test_no_flipped_bit_gets_through_or_loses_the_framing(host):
    for bit in range(8 * 12):
        packet = command_packet(bit + 1, NOOP * 2)
        damaged = (int.from_bytes(packet) ^ 1 << bit).to_bytes(len(packet))
        *refused, taken = outcomes(host, damaged + packet + IDLE_FILL)
        assert taken == 0
        assert set(refused) <= {"CRC", "CUT", "LENGTH"}
    assert counters(host, 97)["packets"] == 98


def test_a_packet_cut_anywhere_costs_only_itself(host):
    for kept in range(1, 28):
        packet = command_packet(kept, NOOP * 10)
        *refused, taken = outcomes(host, packet[:kept] + packet + IDLE_FILL)
        assert taken == 0
        assert kept < 6 or refused == ["CUT"]


@pytest.mark.parametrize("length_field", [0, 2, 506, 65535])
def test_an_impossible_length_is_refused_at_once(host, length_field):
    header = command_packet(1, NOOP)[:4] + length_field.to_bytes(2)
    assert outcomes(host, header) == ["LENGTH"]


@pytest.mark.parametrize("first_word", [0x32B3, 0x02B3, 0x1AB3, 0x12B4])
def test_another_version_type_secondary_header_or_apid_is_noise(host, first_word):
    packet = first_word.to_bytes(2) + command_packet(1, NOOP)[2:-2]
    assert outcomes(host, packet + crc_hqx(packet, 0xFFFF).to_bytes(2)) == []
    assert counters(host, 1)["noise_bytes"] == 10


def test_noise_is_counted_and_idle_fill_is_not(host):
    noise = random.Random(1).randbytes(3000).replace(IDLE_FILL[:1], b"")
    assert outcomes(host, noise + IDLE_FILL + command_packet(1, NOOP)) == [0]
    assert counters(host, 2)["noise_bytes"] == len(noise)


def test_counters_can_be_reset(host):
    replies_to(host, b"noise" + command_packet(9, NOOP))
    assert any(counters(host, 1)["refusals"])
    replies_to(host, command_packet(2, encode("RESET_COUNTERS")))
    seen = counters(host, 3)
    assert (seen["noise_bytes"], seen["packets"], any(seen["refusals"])) == (0, 1, False)
