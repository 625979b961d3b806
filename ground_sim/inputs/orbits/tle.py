"""Two-line element sets, with or without name lines."""

from __future__ import annotations

import calendar
import re
from functools import partial
from pathlib import Path

from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from ground_sim.astro.orbits import with_drag
from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import split_lines
from ground_sim.inputs.orbits.elements import (
    ALPHA5,
    ElementSet,
    catalogue_number,
    check_ephemeris_type,
)

_NUMBER = rf"{ALPHA5}|\d{{1,5}}"
_DATA_LINE = re.compile(rf"([12]) +({_NUMBER})[A-Z]? .*\.", re.ASCII)
_REMEDY = "download the element set again"

# sgp4 reads by column and checks nothing. So each field is found by its own shape, whatever the
# spaces round it, and put back in its columns.
# A two-digit exponent needs another field after it, or it could be one that has lost a space.
_POWER = r"[-+]?\d{5}(?:[-+ ]\d|-\d\d(?= +[-+]?\d+[-+ ]))"
_ANGLE = r"\d{1,3}\.\d{4}"
_FIELDS = (
    rf"1 +({_NUMBER})([A-Z]?) +(?:(\d\d[ \d]{{3}} *[A-Z]{{0,3}}|[A-Z]{{1,8}}) +)?"
    rf"(\d\d[ \d]{{3}}\.\d{{8}}) *([-+0]?\.\d{{8}}) +({_POWER}) +({_POWER}) +(?:(\d) +)?"
    r"(\d{0,4})(\d)",
    rf"2 +({_NUMBER}) +({_ANGLE}) +({_ANGLE}) +(\d{{7}}) +({_ANGLE}) +({_ANGLE}) +"
    r"(\d{1,2}\.\d{8}) *(\d{0,5})(\d)",
)
_COLUMNS = (
    "1 {:0>5}{:1} {:8} {} {:>10} {:>8} {:>8} {:0>1} {:>4}{}",
    "2 {:0>5} {:>8} {:>8} {} {:>8} {:>8} {:>11}{:>5}{}",
)


def read_tle(text: str, path: Path) -> list[ElementSet]:
    numbered = enumerate(split_lines(text, path), 1)
    lines = iter([(n, re.sub(r"\s", " ", line.strip())) for n, line in numbered if line.strip()])
    sets, name = [], ""
    for number, line in lines:
        found = _DATA_LINE.match(line)
        if not found:
            name = name if line.startswith("#") else line.removeprefix("0 ").strip()
            continue
        where = f"{path}, line {number}"
        second_number, second = next(lines, (0, ""))
        if found[1] != "1" or not second.startswith("2 "):
            raise InputError(f"{where}: a TLE needs its line 1 and then its line 2; {_REMEDY}")
        build = partial(_build, line, where, second, f"{path}, line {second_number}")
        sets.append(ElementSet(name, catalogue_number(found[2]), where, build))
        name = ""
    return sets


def _build(first: str, first_where: str, second: str, second_where: str) -> Satrec:
    first, second = _in_columns(first, 0, first_where), _in_columns(second, 1, second_where)
    if first[2:7] != second[2:7]:
        raise InputError(
            f"{second_where}: this line is for satellite {second[2:7]} and the one before it "
            f"for {first[2:7]}; {_REMEDY}"
        )
    check_ephemeris_type(first[62], first_where)
    # Two digits tell a leap year rightly from 1957 to 2056.
    if not 1 <= float(first[20:32]) < 366 + calendar.isleap(int(first[18:20])):
        raise InputError(f"{first_where}: the epoch's year has no day {first[20:23]}; {_REMEDY}")
    if float(second[8:16]) > 180:
        raise InputError(f"{second_where}: the inclination is impossible; {_REMEDY}")
    return _satrec(first, second)


def _satrec(first: str, second: str) -> Satrec:
    """sgp4 misreads a two-digit exponent, which takes the column of the sign."""
    has_two_digits = first[58] == "-"
    bstar = float(f"0.{first[53:58]}e{first[58:61]}") if has_two_digits else 0.0
    # SGP4 does not use the second derivative of the mean motion, which may be written so too.
    line = first[:44] + " 00000+0 " + (" 00000+0" if has_two_digits else first[53:61]) + first[61:]
    satrec = Satrec.twoline2rv(line, second, WGS72)
    return with_drag(satrec, bstar) if has_two_digits else satrec


def _in_columns(line: str, index: int, where: str) -> str:
    found = re.fullmatch(_FIELDS[index], line, re.ASCII) if len(line) < 200 else None
    restored = _COLUMNS[index].format(*(f.strip() for f in found.groups(""))) if found else ""
    if len(restored) != 69:
        raise InputError(f"{where}: a field of this TLE line is missing or damaged; {_REMEDY}")
    if compute_checksum(restored) != int(restored[68]):
        raise InputError(
            f"{where}: the checksum is {restored[68]} but the line adds up to "
            f"{compute_checksum(restored)}, so it was changed or cut short; {_REMEDY}"
        )
    if index == 0:  # Old sets have spaces for the zeros of the day and the plus of a power.
        day = restored[20:23].replace(" ", "0")
        return restored[:20] + day + re.sub(r"(?<= [-+ ]\d{5}) (?=\d )", "+", restored[23:])
    return restored
