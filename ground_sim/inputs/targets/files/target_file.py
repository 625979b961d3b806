"""From a target file of any kind to its rows."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ground_sim.errors import InputError
from ground_sim.inputs.formats.rows import IsHeader, Sheet, read_delimited
from ground_sim.inputs.formats.text import decode, quote, read_bytes
from ground_sim.inputs.formats.trees import tree_kind
from ground_sim.inputs.limits import MAX_PREAMBLE_ROWS
from ground_sim.inputs.reading import Reading
from ground_sim.inputs.targets.files.features import TargetRows
from ground_sim.inputs.targets.files.geojson import read_geojson
from ground_sim.inputs.targets.files.kml import read_kml, read_kmz
from ground_sim.inputs.targets.files.tables import find_table, geonames_sheet, rows_of_table

_ZIP_MARK = b"PK\x03\x04"
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"


def read_target_rows(path: Path, reading: Reading) -> TargetRows:
    """Goes by the content, since files are often misnamed."""
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError(f"{path}: an xls file, or one with a password; save it as xlsx or CSV")
    found = (_from_zip if data.startswith(_ZIP_MARK) else _from_text)(data, path, reading)
    if not found.rows:
        raise InputError(f"{path}: the file has no targets; add at least one")
    return found


def _from_text(data: bytes, path: Path, reading: Reading) -> TargetRows:
    text = decode(data, path, reading.encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty; give a header and one row a target")
    if kind := tree_kind(text):
        return read_geojson(text, path, reading.ignore) if kind == "json" else read_kml(text, path)

    def find(tests: Sequence[IsHeader]) -> Sheet | None:
        return next(filter(None, (read_delimited(text, path, test) for test in tests)), None)

    sheet = geonames_sheet(text, path) or find_table(find, reading.columns)
    first_line = quote(text.strip().partition("\n")[0])
    return _rows(sheet, path, reading, f"(the first is {first_line})")


def _from_zip(data: bytes, path: Path, reading: Reading) -> TargetRows:
    # Imported here because they take longer to load than a CSV file takes to read.
    from ground_sim.inputs.formats.archive import unpack

    parts = unpack(data, path)
    if found := read_kmz(parts, path, reading.encoding):
        return found
    if "[Content_Types].xml" not in parts:
        raise InputError(f"{path}: not xlsx, nor KMZ with a KML file; save it as xlsx or CSV")
    from ground_sim.inputs.formats.workbook import read_workbook

    sheet = find_table(partial(read_workbook, parts, path, reading.sheet), reading.columns)
    return _rows(sheet, path, reading, "on any sheet")


def _rows(sheet: Sheet | None, path: Path, reading: Reading, seen: str) -> TargetRows:
    if sheet is None:
        raise InputError(
            f"{path}: no header with both a latitude and a longitude column in the first "
            f"{MAX_PREAMBLE_ROWS} rows {seen}; head them lat and lon, or give their headings or "
            "numbers under [reading.columns], as in lat = 2. A column headed wkt will also do"
        )
    return rows_of_table(sheet, reading.columns)
