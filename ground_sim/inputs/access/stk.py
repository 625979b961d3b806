"""The layout of STK access reports, as CSV and as text."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from ground_sim.errors import InputError
from ground_sim.inputs.cells.units import split_unit
from ground_sim.inputs.formats.rows import Row, split_cells
from ground_sim.inputs.formats.text import quote, split_lines
from ground_sim.inputs.limits import MAX_COLUMNS

_COLUMNS = {
    "starttime": "start",
    "start": "start",
    "stoptime": "stop",
    "stop": "stop",
    "endtime": "stop",
    "duration": "duration",
    "access": "number",
    "accessnumber": "number",
    "name": "name",
    "target": "name",
    "strandname": "name",
    "toobject": "name",
    "fromobject": "other",
}
_STATISTICS = re.compile(
    r"(?i)\W*((min|max|mean|total)\w* duration|(\w+ )?statistics\W*$|total\s*([,;\t]|$))"
)
_NO_ACCESS = re.compile(r"(?i)\W*no access found")
_CLOCK = re.compile(r"\d:\d\d")
_TIME = re.compile(r"\d:\d\d:\d\d[.\d]*|\d\.\d{3}")
_SPACES = ""  # As a separator: the columns of a text report stand two or more spaces apart.
_MOST_ROW_CHARS = 4000


@dataclass
class Block:
    """One table of a report, under the `heading` that names its pair, if there is one.

    `columns` has the index and the unit of start, stop, and any of duration, number, name, other.
    """

    heading: str
    columns: dict[str, tuple[int, str]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def text(self, row: Row, column: str) -> str:
        return str(row.cell(self.columns[column][0])) if column in self.columns else ""


def read_blocks(text: str, path: Path) -> list[Block]:
    blocks: list[Block] = []
    heading, separator, width = "", _SPACES, 0  # `width` is 0 outside a table.
    for number, whole_line in enumerate(split_lines(text, path), 1):
        where, line = f"{path}, line {number}", whole_line[:_MOST_ROW_CHARS]
        content = line.strip().strip(',;"').strip()
        if not re.search(r"\w", content) or content.startswith("#"):
            continue
        if _STATISTICS.match(content):
            width = 0  # Min and Max repeat whole rows, and must not count again.
        elif _NO_ACCESS.match(content):
            blocks += [Block(heading)] if heading else []
            heading, width = "", 0
        elif header := _header(line):
            separator, width, columns = header
            blocks.append(Block(heading, columns))
            heading = ""
        elif width and _is_row(line, separator):
            blocks[-1].rows.append(_row(line, separator, width, where))
        elif blocks and "-to-" not in line.lower() and len(_TIME.findall(line)) > 1:
            raise InputError(f"{where}: times that are under no header; export the report again")
        elif "-to-" in content.lower() or not ("-to-" in heading.lower() or _CLOCK.search(content)):
            # A title lists every pair, and gives way to the heading of each block.
            heading, width = content, 0
    if not blocks:
        raise InputError(
            f"{path}: no header with a Start Time and a Stop Time in what begins "
            f"{quote(text.strip())}; give an STK access report, as CSV or text"
        )
    return blocks


def _cells(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        return re.split(r"\s{2,}|\t", line.strip())
    return split_cells([line], separator)


def _header(line: str) -> tuple[str, int, dict[str, tuple[int, str]]] | None:
    if "start" not in line.lower():
        return None
    for separator in (",", ";", "\t", _SPACES):
        cells = _cells(line, separator)[:MAX_COLUMNS]
        columns: dict[str, tuple[int, str]] = {}
        for index, (name, unit) in enumerate(map(split_unit, cells)):
            if name in _COLUMNS:
                columns.setdefault(_COLUMNS[name], (index, unit))
        if "start" in columns and "stop" in columns:
            return separator, max(index for index, cell in enumerate(cells) if cell) + 1, columns
    return None


def _is_row(line: str, separator: str) -> bool:
    filled = [cell for cell in _cells(line, separator) if cell]
    if len(filled) == 1:  # A heading, unless it is a row that was cut or lost its spacing.
        return bool(_CLOCK.search(line)) and "-to-" not in line.lower()
    return "-to-" not in line.lower() or len(_TIME.findall(line)) > 1 or separator != _SPACES


def _row(line: str, separator: str, width: int, where: str) -> Row:
    cells = _cells(line, separator)
    if len(cells) < width or any(cells[width:]):
        raise InputError(
            f"{where}: {len(cells)} cells under {width} headings; export the report again"
        )
    return Row(where, cells)
