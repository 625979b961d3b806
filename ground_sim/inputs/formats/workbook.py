"""The table in an xlsx workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from ground_sim.errors import InputError
from ground_sim.inputs import limits
from ground_sim.inputs.formats.rows import (
    Cell,
    IsHeader,
    Row,
    Sheet,
    checked_header,
    too_many_cells,
)
from ground_sim.inputs.formats.text import listing, quote, suggestion, warn
from ground_sim.inputs.formats.trees import check_xml

# What openpyxl does with an element, in units of reading a cell's: styles and the like are dear.
_ELEMENT_COSTS = {"c": 1, "v": 1, "f": 1, "t": 1, "row": 1, "is": 2, "si": 2, "sheet": 10_000}
_OTHER_ELEMENT_COST = 10
_LAST_ROW = 1 << 20
_UNUSED_PARTS = re.compile(r"xl/(calcChain|pivot|drawings|charts|comments|externalLinks|theme)")
_UNSAVED_FORMULA = re.compile(
    rb'<c r="(\w+)"(?: s="\d+")?(?: t="n")?><f>[^<]*+</f>(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(
    parts: dict[str, bytes], path: Path, sheet_name: str | None, is_header: IsHeader
) -> Sheet | None:
    """The one visible sheet that has a header, or the sheet that is named."""
    packed = _checked_copy(parts, path)
    with _openpyxl_errors(path):
        book = openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False)
    pages = [page for page in book.worksheets if page.sheet_state == "visible"]
    if sheet_name is not None:
        pages = [page for page in book.worksheets if page.title.lower() == sheet_name.lower()]
        if not pages:
            names = book.sheetnames
            remedy = suggestion(sheet_name, names) or f"; choose from {listing(names)}"
            raise InputError(f"{path}: no sheet {quote(sheet_name)} for reading.sheet{remedy}")
    tables = {page.title: table for page in pages if (table := _table(page, path, is_header))}
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {listing(tables)} all hold targets; "
            f"choose one under [reading], as in sheet = {quote(next(iter(tables)))}"
        )
    return next(iter(tables.values()), None)


def _checked_copy(parts: dict[str, bytes], path: Path) -> io.BytesIO:
    """A workbook of only those parts that were checked, so that openpyxl sees no others."""
    cost = 0

    def charge(tag: str) -> None:
        nonlocal cost
        cost += _ELEMENT_COSTS.get(tag.rpartition(":")[2], _OTHER_ELEMENT_COST)
        if cost > limits.MAX_NODES:
            raise InputError(
                f"{path}: the workbook is over the limit on cells, styles and sheets; "
                "save the targets alone, or as CSV"
            )

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in parts.items():
            if not _UNUSED_PARTS.match(name):
                check_xml(data, f"{path}, part {quote(name)}", charge)
                archive.writestr(name, data)
            if formula := _UNSAVED_FORMULA.search(data):
                warn(
                    f"{path}: formulas such as the one in {formula[1].decode()} have no saved "
                    "result and read as empty; open the file in a spreadsheet and save it"
                )
    return packed


def _table(page: Any, path: Path, is_header: IsHeader) -> Sheet | None:
    page.reset_dimensions()  # Some programs state a size that leaves rows out.
    rows = _rows(page, path)
    for row in islice(rows, limits.MAX_PREAMBLE_ROWS):
        if is_header(row.texts[: limits.MAX_COLUMNS]):
            return Sheet(checked_header(row), rows)
    return None


def _rows(page: Any, path: Path) -> Iterator[Row]:
    numbered = enumerate(page.iter_rows(values_only=True), 1)
    # A gap comes as empty rows, and a stray format in the very last row is common.
    source = (row for row in numbered if row[1] or row[0] > _LAST_ROW)
    where = f"{path}, sheet {quote(page.title)}"
    cell_count = 0
    for _ in range(limits.MAX_ROWS):
        with _openpyxl_errors(path):
            number, values = next(source, (0, ()))
        if not number:
            return
        if number > _LAST_ROW:
            break
        cell_count += len(values)
        if cell_count > limits.MAX_CELLS:
            raise too_many_cells(where)
        cells = [_cell(value) for value in values]
        if any(cell != "" for cell in cells):
            yield Row(f"{where}, row {number}", cells)
    raise InputError(f"{where}: over the limit of {limits.MAX_ROWS:,} rows; delete the last ones")


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return value
    return "" if value is None else str(value).strip()


@contextmanager
def _openpyxl_errors(path: Path) -> Iterator[None]:
    """openpyxl warns of features that do not matter here, and raises anything on a broken file."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            yield
        except Exception as error:
            raise InputError(
                f"{path}: not an xlsx workbook that can be read ({quote(error)}); "
                "save it again as xlsx or CSV"
            ) from None
