"""One satellite's mean elements, whichever kind of file they came from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from sgp4.api import Satrec


@dataclass(frozen=True)
class ElementSet:
    """`build` checks the elements, so that a fault in a catalogue stops only those who meet it."""

    name: str
    number: int | None
    where: str
    build: Callable[[], Satrec]

    @property
    def label(self) -> str:
        return self.name or ("unnamed satellite" if self.number is None else str(self.number))
