"""Rows of cells, and how they are found in text with separators."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import split_lines
from ground_sim.inputs.limits import MAX_CELL_CHARS, MAX_CELLS, MAX_COLUMNS, MAX_PREAMBLE_ROWS

Cell = str | float
IsHeader = Callable[[Sequence[str]], bool]

_SEPARATORS = ",;\t|，"
_HEADER_LINES = 8  # A heading that was wrapped in a spreadsheet holds a line break.
_HEADER_CHARS = 20_000


@dataclass(frozen=True)
class Row:
    """`where` names the file and the place in it. A number that a file has typed is a float.

    `uncalculated` has the index and the name of each cell whose formula has no true result.
    """

    where: str
    cells: Sequence[Cell]
    uncalculated: Sequence[tuple[int, str]] = ()

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def texts(self) -> list[str]:
        return [cell_text(cell) for cell in self.cells]


@dataclass(frozen=True)
class Sheet:
    """A header, the `titles` above it, and the rows under it, which are read when asked for."""

    header: Row
    rows: Iterator[Row]
    titles: Sequence[str] = ()


class Percentage(float):
    """A fraction that a spreadsheet shows in percent."""


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def split_cells(lines: Sequence[str], separator: str) -> list[str]:
    """The first row of these lines, or nothing if it is broken."""
    try:
        cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def read_delimited(text: str, path: Path, is_header: IsHeader) -> Sheet | None:
    """The table under the first row that `is_header` takes, whatever the separator."""
    lines = split_lines(text, path)
    # A comment that lists the columns is the header only if no other line is.
    preamble = range(min(len(lines), MAX_PREAMBLE_ROWS))
    for index in sorted(preamble, key=lambda index: lines[index].startswith("#")):
        block = [line[:_HEADER_CHARS] + "\n" for line in lines[index : index + _HEADER_LINES]]
        for separator in _SEPARATORS:
            if is_header(split_cells(block, separator)[:MAX_COLUMNS]):
                if text.count(separator) > MAX_CELLS:
                    raise too_many_cells(str(path))
                rows = _rows(lines, index, separator, path)
                return Sheet(checked_header(next(rows)), rows, lines[:index])
    return None


def checked_header(header: Row) -> Row:
    if any(header.cells[MAX_COLUMNS:]):
        raise InputError(f"{header.where}: over the limit of {MAX_COLUMNS} columns; remove some")
    return Row(header.where, header.texts[:MAX_COLUMNS])


def too_many_cells(where: str, limit: int = MAX_CELLS) -> InputError:
    return InputError(f"{where}: over the limit of {limit:,} cells; remove rows or columns")


def _rows(lines: list[str], first: int, separator: str, path: Path) -> Iterator[Row]:
    # Strict, or a stray quote would swallow the rows after it. Padding after a quote is harmless.
    padding = re.compile(rf'(?<!")" ++(?={re.escape(separator)}|$)')
    source = (padding.sub('"', line) + "\n" for line in lines[first:])
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    width = 0
    while True:
        where = f"{path}, line {first + reader.line_num + 1}"
        usual_limit = csv.field_size_limit(MAX_CELL_CHARS)  # A polygon is one long cell.
        try:
            cells = [cell.strip() for cell in next(reader)]
        except StopIteration:
            return
        except csv.Error as error:
            raise InputError(
                f"{where}: a cell is broken ({error}); close its quotes, and double any inside it"
            ) from None
        finally:
            csv.field_size_limit(usual_limit)
        width = width or len(cells)
        if any(cells[width:]) and not cells[0].startswith("#"):
            raise InputError(
                f"{where}: {len(cells)} cells under {width} headings; put quotes round any cell "
                f"that holds {separator!r}, such as a name or a number with a decimal comma"
            )
        if any(cells):
            yield Row(where, cells)
