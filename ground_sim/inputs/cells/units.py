"""Units, as headings and cells spell them."""

from __future__ import annotations

import re
import unicodedata

from ground_sim.inputs.formats.text import plain

_DEGREES = "deg degree degrees dd dms decimal decimaldegrees wgs84 度"
_SCALES = {
    "lat": {f"{_DEGREES} n degn north": 1.0},
    "lon": {f"{_DEGREES} e dege east": 1.0},
    "height_m": {
        "m meter meters metre metres 米": 1.0,
        "km 千米 公里": 1000.0,
        "ft feet": 0.3048,
    },
    "duration_s": {
        "s sec secs second seconds 秒": 1.0,
        "ms 毫秒": 0.001,
        "min mins minute minutes 分 分钟": 60.0,
        "h hr hour hours 小时": 3600.0,
    },
}
UNITS = {
    field: {"": 1.0} | {unit: scale for units, scale in scales.items() for unit in units.split()}
    for field, scales in _SCALES.items()
}


def split_unit(heading: str) -> tuple[str, str]:
    """The plain name, and the unit in brackets or after a slash."""
    text = unicodedata.normalize("NFKC", heading[:200])
    found = re.match(r"([^(\[/]*)(?:[(\[/]([^)\]]*))?", text)
    assert found
    return plain(found[1]), (found[2] or "").strip()
