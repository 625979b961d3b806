"""From a target file of any kind to its columns and its rows of targets."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from ground_sim.errors import InputError
from ground_sim.inputs.cells.units import UNITS
from ground_sim.inputs.formats.rows import IsHeader, Row, Sheet, cell_text, read_delimited
from ground_sim.inputs.formats.text import decode, plain, quote, read_bytes, warn
from ground_sim.inputs.formats.trees import tree_kind
from ground_sim.inputs.limits import MAX_PREAMBLE_ROWS, MAX_TARGETS
from ground_sim.inputs.reading import Reading
from ground_sim.inputs.targets.columns import Column, has_position, match_columns
from ground_sim.inputs.targets.places import read_geojson, read_kml

_ZIP_MARK = b"PK\x03\x04"
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_TOTALS = ("total", "totals", "grandtotal", "合计", "总计")


def read_target_rows(path: Path, reading: Reading) -> tuple[dict[str, Column], list[Row]]:
    sheet = _sheet(path, reading)
    headings = sheet.header.texts
    columns = match_columns(headings, reading.columns, sheet.header.where)
    rows: list[Row] = []
    for row in sheet.rows:
        if not rows and _is_units(row, columns):
            columns = {field: _with_unit(column, row) for field, column in columns.items()}
        elif not _is_comment(row, columns) and list(row.cells) != headings:
            rows.append(row)
        if len(rows) > MAX_TARGETS:
            raise InputError(f"{row.where}: over the limit of {MAX_TARGETS:,} targets; remove some")
    if rows and _is_total(rows[-1], columns):
        warn(f"{rows.pop().where}: taken for a row of totals and left out")
    if not rows:
        raise InputError(f"{path}: the file has no targets; add at least one")
    return columns, rows


def _sheet(path: Path, reading: Reading) -> Sheet:
    """Goes by the content, since files are often misnamed."""
    data = read_bytes(path)
    is_header = partial(has_position, chosen=reading.columns)
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError(f"{path}: an xls file, or one with a password; save it as xlsx or CSV")
    if data.startswith(_ZIP_MARK):
        sheet, seen = _zipped_sheet(data, path, reading, is_header), "on any sheet"
    else:
        text = decode(data, path, reading.encoding)
        if not text.strip():
            raise InputError(f"{path}: the file is empty; give a header and one row a target")
        if kind := tree_kind(text):
            return read_geojson(text, path) if kind == "json" else read_kml(text, path)
        first_line = quote(text.strip().partition("\n")[0])
        sheet, seen = read_delimited(text, path, is_header), f"(the first is {first_line})"
    if sheet is None:
        raise InputError(
            f"{path}: no header with both a latitude and a longitude column in the first "
            f"{MAX_PREAMBLE_ROWS} rows {seen}; head them lat and lon, or name them under "
            "[reading.columns]"
        )
    return sheet


def _zipped_sheet(data: bytes, path: Path, reading: Reading, is_header: IsHeader) -> Sheet | None:
    # Imported here because they take longer to load than a CSV file takes to read.
    from ground_sim.inputs.formats.archive import unpack

    parts = unpack(data, path)
    documents = [name for name in parts if name.lower().endswith(".kml")]
    if len(documents) == 1:
        return read_kml(decode(parts[documents[0]], path, reading.encoding), path)
    if "[Content_Types].xml" not in parts:
        raise InputError(f"{path}: not xlsx, nor KMZ with one KML file; save it as xlsx or CSV")
    from ground_sim.inputs.formats.workbook import read_workbook

    return read_workbook(parts, path, reading.sheet, is_header)


def _position_texts(row: Row, columns: dict[str, Column]) -> list[str]:
    return [cell_text(row.cell(columns[field].index)) for field in ("lat", "lon")]


def _is_units(row: Row, columns: dict[str, Column]) -> bool:
    cells = {
        field: cell_text(row.cell(columns[field].index)) for field in UNITS if field in columns
    }
    are_units = all(len(text) < 20 and plain(text) in UNITS[field] for field, text in cells.items())
    return are_units and any(plain(text) or "°" in text for text in cells.values())


def _with_unit(column: Column, units: Row) -> Column:
    return replace(column, unit=cell_text(units.cell(column.index)).strip("()[]-") or column.unit)


def _is_comment(row: Row, columns: dict[str, Column]) -> bool:
    """An id may begin with #, so a row with a position is no comment."""
    first = cell_text(row.cell(0))
    if not first.startswith("#") or first.endswith(("!", "?", "N/A", "##")):
        return False
    position = _position_texts(row, columns)
    return first.startswith("# ") or not any(map(str.isdigit, "".join(position)))


def _is_total(row: Row, columns: dict[str, Column]) -> bool:
    label = row.cell(columns["id"].index if "id" in columns else 0)
    return plain(cell_text(label)[:20]) in _TOTALS
