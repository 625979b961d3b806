"""CCSDS space packets with a CRC-16."""

from __future__ import annotations

from binascii import crc_hqx
from collections.abc import Iterable, Iterator

from spacepackets.ccsds.spacepacket import (
    CCSDS_HEADER_LEN,
    SequenceFlags,
    SpacePacket,
    SpacePacketHeader,
)

from ground_sim.sil.constants import APID, MAX_PACKET_BYTES

COUNTS = 1 << 14  # a sequence count wraps here

_CRC_BYTES = 2
_CRC_START = 0xFFFF
_MAX_BODY_BYTES = MAX_PACKET_BYTES - CCSDS_HEADER_LEN - _CRC_BYTES


def bodies(commands: Iterable[bytes]) -> Iterator[bytes]:
    """The commands in order, as many to a packet as fit."""
    body = b""
    for command in commands:
        if len(body) + len(command) > _MAX_BODY_BYTES:
            yield body
            body = b""
        body += command
    if body:
        yield body


def command_packet(count: int, body: bytes, apid: int = APID) -> bytes:
    """A whole command packet with this sequence count."""
    header = SpacePacketHeader.tc(apid, count, data_len=len(body) + _CRC_BYTES - 1)
    packet = bytes(SpacePacket(header, None, body).pack())
    return packet + crc_hqx(packet, _CRC_START).to_bytes(_CRC_BYTES, "big")


def body_of(packet: bytes) -> bytes:
    """What lies between the header and the CRC."""
    return packet[CCSDS_HEADER_LEN:-_CRC_BYTES]


def count_of(packet: bytes) -> int:
    """The sequence count that a packet carries."""
    return int.from_bytes(packet[2:4], "big") % COUNTS


def crc_of(packet: bytes) -> int:
    """The CRC that a packet carries."""
    return int.from_bytes(packet[-_CRC_BYTES:], "big")


class Deframer:
    """Finds whole telemetry packets in a stream that may hold noise and broken ones."""

    def __init__(self, apid: int = APID) -> None:
        # The version, the type and the APID. Matching them here also refuses another version,
        # which `spacepackets` would accept.
        self._start = bytes(SpacePacketHeader.tm(apid, 0, 0).pack()[:2])
        self._pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The packets that `data` completes."""
        stream, packets = self._pending + data, []
        start = used = 0
        # A header whose packet is not whole yet may be a false one, so look past it as well.
        while (start := stream.find(self._start, start)) >= 0:
            packet = _whole_packet(stream[start : start + MAX_PACKET_BYTES])
            if packet:
                packets.append(packet)
                used = start + len(packet)
            start += len(packet) or 1
        self._pending = stream[used:][-MAX_PACKET_BYTES:]
        return packets


def _whole_packet(data: bytes) -> bytes:
    if len(data) < CCSDS_HEADER_LEN + _CRC_BYTES:
        return b""
    header = SpacePacketHeader.unpack(data)
    packet = data[: header.packet_len]
    whole = len(packet) == header.packet_len and header.seq_flags == SequenceFlags.UNSEGMENTED
    return packet if whole and crc_hqx(packet, _CRC_START) == 0 else b""
