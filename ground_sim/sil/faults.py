"""A line that damages packets on purpose, in both directions."""

from __future__ import annotations

import random
from collections import Counter
from dataclasses import dataclass

from ground_sim.errors import InputError
from ground_sim.sil.constants import IDLE_FILL
from ground_sim.sil.line import Line
from ground_sim.sil.packets import Deframer

FAULTS = ("drop", "repeat", "reorder", "cut", "corrupt", "noise")

_MOST_NOISE_BYTES = 40


@dataclass(frozen=True)
class Faults:
    """Each packet suffers one of `kinds` with the chance `rate`."""

    rate: float
    kinds: tuple[str, ...] = FAULTS
    seed: int = 1

    def __post_init__(self) -> None:
        if not 0 <= self.rate <= 1:
            raise InputError(f"the fault rate is {self.rate}; give a chance from 0 to 1")
        if not self.kinds or not set(self.kinds) <= set(FAULTS):
            given, known = ", ".join(self.kinds), ", ".join(FAULTS)
            raise InputError(f"the link faults are '{given}'; choose from {known}")


class _Channel:
    """One direction of the line."""

    def __init__(self, faults: Faults, direction: str) -> None:
        self.injected: Counter[str] = Counter()
        self._faults = faults
        self._random = random.Random(f"{direction} {faults.seed}")
        self._held = b""

    def carry(self, packet: bytes) -> bytes:
        late = b""
        # A retry is the same packet again, so overtaking takes a different one.
        if packet != self._held:
            late, self._held = self._held, b""
        if self._random.random() < self._faults.rate:
            kind = self._random.choice(self._faults.kinds)
            self.injected[kind] += 1
            packet = self._damage(packet, kind)
        return packet + late

    def _damage(self, packet: bytes, kind: str) -> bytes:
        match kind:
            case "repeat":
                return packet * 2
            case "cut":
                return packet[: self._random.randrange(1, len(packet))]
            case "corrupt":
                flipped = int.from_bytes(packet) ^ 1 << self._random.randrange(8 * len(packet))
                return flipped.to_bytes(len(packet))
            case "noise":
                return self._random.randbytes(self._random.randint(1, _MOST_NOISE_BYTES)) + packet
            case "reorder":
                self._held = packet
        return b""


class FaultyLine:
    """`line` with `faults` on it."""

    def __init__(self, line: Line, faults: Faults) -> None:
        self._line = line
        self._deframer = Deframer()
        self._up, self._down = _Channel(faults, "up"), _Channel(faults, "down")

    @property
    def injected(self) -> Counter[str]:
        """How many faults of each kind there have been."""
        return self._up.injected + self._down.injected

    def write(self, data: bytes) -> None:
        self._line.write(data if data == IDLE_FILL else self._up.carry(data))

    def read(self, wait_s: float) -> bytes:
        while data := self._line.read(wait_s):
            if carried := b"".join(map(self._down.carry, self._deframer.feed(data))):
                return carried
        return b""

    def reset(self) -> None:
        self._line.reset()

    def close(self) -> None:
        self._line.close()
