"""The table in an xlsx workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from itertools import islice, repeat
from pathlib import Path
from typing import Any

import openpyxl

from ground_sim.errors import InputError
from ground_sim.inputs import limits
from ground_sim.inputs.formats.rows import (
    Cell,
    IsHeader,
    Percentage,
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
    rb'<c r="(\w+)"(?: s="\d+"| t="n")*+><f(?: [^<>]*+)?>(?:[^<]*+</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_CALCULATE_ON_LOAD = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_ZERO_RESULT = re.compile(rb"(?:f>|/>)\s*+<(?:\w+:)?v>0(?:\.0)?<")
_ESCAPES = re.compile(rb"(?:_x[0-9A-Fa-f]{4}_)+")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read_workbook(
    parts: dict[str, bytes], path: Path, sheet_name: str | None, tests: Sequence[IsHeader]
) -> Sheet | None:
    """The one visible sheet that has a header, or the sheet that is named.

    A header is looked for with each of `tests` in turn.
    """
    packed = _checked_copy(parts, path)
    book = _open(packed, path, data_only=True)
    formulas = _open(packed, path, data_only=False) if _may_be_uncalculated(parts) else None
    pages = [page for page in book.worksheets if page.sheet_state == "visible"]
    if sheet_name is not None:
        pages = [page for page in book.worksheets if page.title.lower() == sheet_name.lower()]
        if not pages:
            names = book.sheetnames
            remedy = suggestion(sheet_name, names) or f"; choose from {listing(names)}"
            raise InputError(f"{path}: no sheet {quote(sheet_name)} for reading.sheet{remedy}")
    tables: dict[str, Sheet] = {}
    for is_header in tests:
        tables = tables or {
            page.title: table
            for page in pages
            if (table := _table(_rows(page, formulas and formulas[page.title], path), is_header))
        }
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {listing(tables)} all hold targets; "
            f"choose one under [reading], as in sheet = {quote(next(iter(tables)))}"
        )
    return next(iter(tables.values()), None)


def _open(packed: io.BytesIO, path: Path, data_only: bool) -> Any:
    with _openpyxl_errors(path):
        return openpyxl.load_workbook(packed, read_only=True, data_only=data_only, keep_links=False)


def _may_be_uncalculated(parts: dict[str, bytes]) -> bool:
    """A script saves 0 as the result of each formula, and asks the spreadsheet to calculate it."""
    return any(map(_CALCULATE_ON_LOAD.search, parts.values())) and any(
        map(_ZERO_RESULT.search, parts.values())
    )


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
                archive.writestr(name, _ESCAPES.sub(_unescaped, data))
            if formula := _UNSAVED_FORMULA.search(data):
                warn(
                    f"{path}: formulas such as the one in {formula[1].decode()} have no saved "
                    "result and read as empty; open the file in a spreadsheet and save it"
                )
    return packed


def _unescaped(escapes: re.Match[bytes]) -> bytes:
    """Turns `_x000D_` into XML's own escape. openpyxl loses the mark of a literal one."""
    units = bytes.fromhex(escapes[0].replace(b"_x", b"").replace(b"_", b"").decode())
    text = _NOT_IN_XML.sub(" ", units.decode("utf-16-be", "replace"))
    return "".join(f"&#{ord(character)};" for character in text).encode()


def _table(rows: Iterator[Row], is_header: IsHeader) -> Sheet | None:
    titles: list[str] = []
    for row in islice(rows, limits.MAX_PREAMBLE_ROWS):
        texts = row.texts[: limits.MAX_COLUMNS]
        if is_header(texts):
            return Sheet(checked_header(row), rows, titles)
        titles.append(" ".join(texts))
    return None


def _rows(page: Any, formulas: Any, path: Path) -> Iterator[Row]:
    """`formulas` is the same page with formulas for results, or None if the results are sound."""
    for each in filter(None, (page, formulas)):
        each.reset_dimensions()  # Some programs state a size that leaves rows out.
    written = formulas.iter_rows() if formulas else repeat(())
    numbered = enumerate(zip(page.iter_rows(), written, strict=False), 1)
    # A gap comes as empty rows, and a stray format in the very last row is common.
    source = (row for row in numbered if row[1][0] or row[0] > _LAST_ROW)
    where = f"{path}, sheet {quote(page.title)}"
    cell_count = 0
    for _ in range(limits.MAX_ROWS):
        with _openpyxl_errors(path):
            number, (saved, sources) = next(source, (0, ((), ())))
            cells = [_cell(cell) for cell in saved]
        if not number:
            return
        if number > _LAST_ROW:
            break
        cell_count += len(cells)
        if cell_count > limits.MAX_CELLS:
            raise too_many_cells(where)
        uncalculated = [
            (index, cell.coordinate)
            for index, cell in enumerate(sources)
            if cell.data_type == "f" and cells[index] in ("0", 0, "00:00:00")
        ]
        if any(cell != "" for cell in cells):
            yield Row(f"{where}, row {number}", cells, uncalculated)
    raise InputError(f"{where}: over the limit of {limits.MAX_ROWS:,} rows; delete the last ones")


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if type(value) in (int, float) and cell.number_format.endswith("%"):
        return Percentage(value)
    is_midnight = isinstance(value, datetime) and value.time() == time()
    if is_midnight and "h" not in cell.number_format.lower():
        return str(value.date())
    return value if isinstance(value, float) else str(value).strip()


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
