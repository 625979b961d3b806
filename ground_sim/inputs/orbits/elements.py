"""A satellite in an orbit file, and its mean elements, whichever kind of file they came from."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from sgp4.alpha5 import from_alpha5
from sgp4.api import Satrec

from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import warn

ALPHA5 = r"[A-HJ-NP-Z]\d{4}"


def catalogue_number(text: str) -> int | None:
    """From up to nine digits, or from Alpha-5, in which A0000 is 100000."""
    is_number = re.fullmatch(rf"{ALPHA5}|\d{{1,9}}", text.upper(), re.ASCII)
    return int(from_alpha5(text.upper())) if is_number else None


@dataclass(frozen=True)
class Candidate:
    """What `satellite` chooses by."""

    name: str
    number: int | None
    where: str
    object_id: str = field(default="", kw_only=True)

    @property
    def label(self) -> str:
        return self.name or ("unnamed satellite" if self.number is None else str(self.number))


@dataclass(frozen=True)
class ElementSet(Candidate):
    """`build` checks the elements, so that a fault in a catalogue stops only those who meet it."""

    build: Callable[[], Satrec]


def check_ephemeris_type(kind: str, where: str) -> None:
    """The type names the theory that the elements were fitted with, and only that one fits them."""
    if theory := {"4": "SGP4-XP", "6": "special perturbations"}.get(kind):
        raise InputError(
            f"{where}: ephemeris type {kind} is for {theory}, not for SGP4; "
            "give SGP4 elements (type 0), or an ephemeris"
        )
    if kind == "3":
        warn(
            f"{where}: ephemeris type 3 has meant both SDP4 and PPT3. It is read as SDP4, which "
            "is wrong for PPT3 elements; give elements of type 0 to be sure"
        )
