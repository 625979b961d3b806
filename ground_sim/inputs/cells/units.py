"""Units as cells spell them, and the notes that headings carry, such as `(m a.s.l.)`."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from ground_sim.inputs.formats.text import plain

_DEGREES = (
    "deg degs degree degrees dd dms dm ddm decimal decimaldegrees grados graus degrés grad 度"
)
_SECONDS = {
    "s sec secs second seconds 秒": 1.0,
    "ms 毫秒": 0.001,
    "min mins minute minutes 分 分钟": 60.0,
    "h hr hrs hour hours 小时": 3600.0,
}
_SCALES = {
    "lat": {f"{_DEGREES} d n degn north s south": 1.0},
    "lon": {f"{_DEGREES} d e dege east w west": 1.0},
    "angle": {"deg degs degree degrees 度": 1.0},
    "height_m": {
        "m meter meters metre metres masl mamsl 米": 1.0,
        "km kilometers kilometres 千米 公里": 1000.0,
        "ft feet foot": 0.3048,
    },
    "duration_s": _SECONDS,
    "every": _SECONDS | {"d day days 天": 86_400.0, "w wk week weeks 周": 604_800.0},
    "share": {"fraction": 1.0, "percent pct percentage": 0.01},
}
# For each kind of quantity, what each unit is worth. The empty unit is the one that we use.
UNITS = {
    kind: {"": 1.0} | {unit: scale for units, scale in scales.items() for unit in units.split()}
    for kind, scales in _SCALES.items()
}

# What a note may say without changing a number.
_HARMLESS = re.compile(
    r"wgs[ -]?(?:19)?84|epsg:? ?(?:4326|4979|4490)|egm ?\d+|etrs ?89|nad ?83|cgcs ?2000|itrf ?\d*"
    r"|e\.g\..*|[-+±]?\d+°? ?(?:to|\.\.+|…|-|–) ?[-+]?\d+|±\d+"  # An example, or a range.
    r"|h+:?mm:?ss|\bd+\.d+|\bd+[°: ]+m+\b(?:\.m+)?(?:[': ]+s+(?:\.s+)?)?"  # A layout.
    r"|\ba\.? ?(?:m\.? ?)?s\.? ?l\b|\bm\.s\.l\b|ü\.? ?(?:nh?n|m)\b"  # Above sea level.
)
_PLAIN_WORD = re.compile(
    "in|of|the|is|are|for|and|or|as|to|format|units?|optional|required|approx(?:imate)?|estimated"
    "|signed|pos(?:itive)?|neg(?:ative)?|dec|geodetic|geographic|gps|datum|cent(?:er|re|roid)"
    "|above|over|mean|sea|level|msl|hae|ellipsoid(?:al)?|geoid|orthometric|per|each|view|image|x|y"
)
# Numbers in these would pass for degrees, and be wrong.
_NOT_DEGREES = re.compile(
    r"\b(?:rad(?:ian)?s?|gons?|grads|gradians?|mils?|k?m|met(?:er|re)s?|ft|feet|utm|epsg|geocentric"
    r"|(?:arc|micro|milli)\w*|min(?:ute)?s?|sec(?:ond)?s?|d+\.?mm\w*|nad|ed|osgb|gcj|bd|tokyo)\b"
)


@dataclass(frozen=True)
class Note:
    """`scale` is None where the note names no unit. `strange` words were not understood."""

    scale: float | None
    strange: tuple[str, ...]


def split_unit(heading: str) -> tuple[str, str]:
    """The plain name, and the unit in brackets or after a slash."""
    text = unicodedata.normalize("NFKC", heading[:200])
    found = re.match(r"([^(\[/]*)(?:[(\[/]([^)\]]*))?", text)
    assert found
    return plain(found[1]), (found[2] or "").strip()


def read_note(note: str, kind: str) -> Note:
    """What a heading's note says of a quantity. Raises ValueError for a unit that is not known."""
    units = UNITS[kind]
    text = _HARMLESS.sub(" ", note.casefold()).replace("%", " percent ").replace("°", " deg ")
    words = [word for word in re.findall(r"[^\W\d_]+|\d+", text) if not _PLAIN_WORD.fullmatch(word)]
    scales = {units[word] for word in words if word in units}
    strange = tuple(word for word in words if word not in units)
    if kind in ("lat", "lon"):
        is_wrong = bool(_NOT_DEGREES.search(" ".join(strange))) or any(
            word in UNITS["lat"] or word in UNITS["lon"] for word in strange
        )
    else:
        is_wrong = len(scales) > 1 or bool(strange and not scales)
    if is_wrong:
        known = next(filter(None, units))
        raise ValueError(f"is in {note[:60]!r}, which is not known; give the column in {known}")
    return Note(scales.pop() if scales else None, strange)


def counts_backward(note: str, hemispheres: str) -> bool:
    """Whether a note such as `°W` or `+S/-N` makes south or west the positive side."""
    # A hyphen between words is no minus sign.
    text = re.sub(r"(?<=\w)-(?=\w)| - ", " ", _HARMLESS.sub(" ", note.casefold()))
    signs = [sign in ("+", "pos") for sign in re.findall(r"[-+−]|\bpos|\bneg", text)]
    sides = [
        word[0].upper()
        for word in re.findall(r"\b(?:[nsew]|north|south|east|west)\b", text)
        if word[0].upper() in hemispheres
    ]
    if signs and sides:
        return bool(signs[0] == (sides[0] == hemispheres[1]))
    return set(sides) == {hemispheres[1]}
