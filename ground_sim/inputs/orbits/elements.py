"""One satellite's mean elements, whichever kind of file they came from."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from sgp4.alpha5 import from_alpha5
from sgp4.api import Satrec

ALPHA5 = r"[A-HJ-NP-Z]\d{4}"


def catalogue_number(text: str) -> int | None:
    """From up to nine digits, or from Alpha-5, in which A0000 is 100000."""
    is_number = re.fullmatch(rf"{ALPHA5}|\d{{1,9}}", text.upper(), re.ASCII)
    return int(from_alpha5(text.upper())) if is_number else None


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
