"""The ground's half of the link: one packet at a time, sent again until it is answered."""

from __future__ import annotations

import time
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from ground_sim.sil import packets, records
from ground_sim.sil.constants import IDLE_FILL, STATUSES
from ground_sim.sil.errors import LinkError
from ground_sim.sil.line import Line
from ground_sim.sil.records import Values

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.25, 2.0
_FRAMING_FAULTS = {"SLP_LINK_E_LENGTH", "SLP_LINK_E_CUT", "SLP_LINK_E_CRC"}


@dataclass(frozen=True)
class Telemetry:
    """The records of one packet, in order."""

    records: tuple[tuple[str, Values], ...]

    def all(self, name: str) -> list[Values]:
        return [values for found, values in self.records if found == name]

    def get(self, name: str) -> Values:
        """The first record of this name; empty if there is none."""
        return next(iter(self.all(name)), {})

    def rows(self, name: str, dtype: np.dtype[np.void]) -> list[tuple[Any, ...]]:
        """The records of this name, each a struct, as rows of `dtype`."""
        structs = (values[name.lower()] for values in self.all(name))
        return [tuple(struct[member] for member in dtype.names or ()) for struct in structs]

    @property
    def ack(self) -> Values:
        ack: Values = self.get("ACK").get("ack", {})
        return ack


@dataclass
class Traffic:
    """What the ground has sent. `packets` counts each once, and `retries` the times after that."""

    packets: int = 0
    retries: int = 0
    uplink_bytes: int = 0


class Session:
    """Gets each packet carried out once, or raises `LinkError` after `timeout_s` of trying.

    If `capture` is set, every byte that comes down is added to it.
    """

    def __init__(self, line: Line, timeout_s: float) -> None:
        self.traffic = Traffic()
        self.capture: bytearray | None = None
        self._line = line
        self._timeout_s = timeout_s
        self._count = 0
        self._deframer = packets.Deframer()
        self._inbox: deque[Telemetry] = deque()

    def greet(self) -> None:
        """Open the link, as is needed after each start-up of the handler."""
        # Bytes sent before the start-up packet may be lost, which would only cost a retry.
        self.listen(min(_LONGEST_WAIT_S, self._timeout_s))
        retries = self.traffic.retries
        self.exchange(records.encode("HELLO"))
        if self.traffic.retries > retries:
            # A copy of HELLO may still be on its way, and would drop a load and set the count back.
            # One packet lets it arrive, and a second brings the counts together again.
            for _ in range(2):
                self.exchange(records.encode("NOOP"))

    def listen(self, wait_s: float) -> Telemetry | None:
        """The next packet to come down, or None if none does in about `wait_s`."""
        end_s = time.monotonic() + wait_s
        while not self._inbox:
            left_s = end_s - time.monotonic()
            data = self._line.read(max(left_s, 0.0))
            if self.capture is not None:
                self.capture += data
            for packet in self._deframer.feed(data):
                self._inbox.append(Telemetry(tuple(records.decode(packets.body_of(packet)))))
            if not data or left_s < 0:
                break
        return self._inbox.popleft() if self._inbox else None

    def exchange(self, body: bytes) -> Telemetry:
        """Send these commands as one packet, and return the reply, whatever its status."""
        self.traffic.packets += 1
        give_up_s = time.monotonic() + self._timeout_s
        wait_s = _FIRST_WAIT_S
        while True:
            packet = packets.command_packet(self._count, body)
            self._write(packet)
            reply = self._await_reply(packet, wait_s)
            if reply is None and wait_s > _FIRST_WAIT_S:
                # The handler may be waiting for the end of a packet whose length was damaged.
                self._write(IDLE_FILL)
            if reply is not None:
                self._count = reply.ack["next_count"]
                if _status_name(reply) != "SLP_LINK_E_SEQUENCE":
                    return reply
            if time.monotonic() > give_up_s:
                raise LinkError(
                    f"the processor has not answered for {self._timeout_s:g} s: it is hung, or the "
                    "link loses everything. If it is only slow, raise the time-out"
                )
            self.traffic.retries += 1
            wait_s = min(2 * wait_s, _LONGEST_WAIT_S)

    def _write(self, data: bytes) -> None:
        self.traffic.uplink_bytes += len(data)
        self._line.write(data)

    def _await_reply(self, packet: bytes, wait_s: float) -> Telemetry | None:
        wanted = (self._count, packets.crc_of(packet))
        end_s = time.monotonic() + wait_s
        ahead: list[tuple[str, Values]] = []
        while (reply := self.listen(end_s - time.monotonic())) is not None:
            answered = (reply.ack.get("count"), reply.ack.get("crc"))
            if answered == wanted and _status_name(reply) not in _FRAMING_FAULTS:
                # With one record to a packet, the answers come ahead of their ACK.
                alone = len(reply.records) == 1 and not reply.ack["status"]
                return Telemetry((*reply.records, *ahead)) if alone else reply
            ahead = [] if reply.ack else [*ahead, *reply.records]
            if time.monotonic() > end_s + wait_s:
                break
        return None


def _status_name(reply: Telemetry) -> str:
    return STATUSES.get(int(reply.ack["status"]), ("", ""))[0]
