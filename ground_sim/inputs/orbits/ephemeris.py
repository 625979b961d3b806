"""One satellite's tables of states, whichever kind of file they came from."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from ground_sim.astro.frames import Frame
from ground_sim.astro.interpolation import Method
from ground_sim.errors import InputError
from ground_sim.inputs import limits
from ground_sim.inputs.formats.text import plain, quote, warn
from ground_sim.inputs.orbits.elements import Candidate
from ground_sim.scenario import Floats

REMEDY = "export the ephemeris again"
_MOST_LINE_CHARS = 2000
_MOST_TERMS = 16  # a higher degree gains nothing, and magnifies the rounding of the points
_Meaning = TypeVar("_Meaning")


@dataclass(frozen=True, kw_only=True, eq=False)
class StateTable:
    """A segment as its file gives it. Times are atomic, and each has a row of km, then of km/s."""

    where: str
    frame: Frame
    time_s: Floats
    states: Floats  # with three columns if the file has no velocities
    method: Method | None
    usable_s: tuple[float, float] = (-math.inf, math.inf)
    frame_epoch_s: float | None = None  # at which a frame of date is held still


@dataclass(frozen=True)
class Ephemeris(Candidate):
    """`build` reads the states, so that only the chosen satellite's are read."""

    build: Callable[[], list[StateTable]]


def numbered_lines(text: str, path: Path) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed."""
    check_count(text.count("\n"), limits.MAX_EPHEMERIS_LINES, "lines", path)
    for number, found in enumerate(re.finditer(r"(?m)^.*", text), 1):
        if line := found[0].strip():
            yield number, line[:_MOST_LINE_CHARS]


def check_count(count: int, most: int, what: str, path: Path) -> None:
    if count > most:
        raise InputError(f"{path}: over the limit of {most:,} {what}; export a shorter ephemeris")


def look_up(where: str, key: str, value: str, meanings: Mapping[str, _Meaning]) -> _Meaning:
    """What a keyword's value means, whatever its case and punctuation."""
    for name, meaning in meanings.items():
        if plain(name) == plain(value):
            return meaning
    problem = f"is {quote(value)}, which is not read" if value else "is missing"
    raise InputError(f"{where}: {key} {problem}; export the ephemeris with {', '.join(meanings)}")


def numbers(words: Sequence[str]) -> list[float]:
    """Raises ValueError. Fortran's exponents, typeset minuses and decimal commas are read."""
    try:
        values = list(map(float, words))
    except ValueError:
        usual = str.maketrans("Dd,−", "ee.-")
        try:
            values = [float(word.translate(usual)) for word in words]
        except ValueError:
            values = [math.nan]
    if not sum(map(abs, values)) < 1e15:
        raise ValueError(f"{quote(' '.join(words))} has something that is not a usable number")
    return values


def whole_number(where: str, key: str, text: str) -> int:
    if not (found := re.fullmatch(r"\+?([0-9]{1,9})(?:\.0*)?", text)):
        raise InputError(f"{where}: {key} is {quote(text)}; give a whole number")
    return int(found[1])


def stated_method(where: str, name: str, points: int) -> Method | None:
    """None leaves the choice to us."""
    if plain(name) == "linear":
        return Method(2)
    if plain(name) in ("lagrange", "lagrangian"):
        return Method(min(max(points, 2), _MOST_TERMS))
    if plain(name) in ("hermite", "hermitian"):
        return Method(min(max(points, 2), _MOST_TERMS // 2), hermite=True)
    if name:
        warn(f"{where}: the interpolation {quote(name)} is not known, so Lagrange's is used")
    return None
