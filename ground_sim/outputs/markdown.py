"""Tables that read well both as Markdown and in a terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence


def literal(name: str) -> str:
    """A user's name that stays text in Markdown."""
    return re.sub(r"[\\`*\[\]<>|&]", r"\\\g<0>", name)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """The lines of a table whose rows are `literal`. Columns of numbers stand to the right."""
    cells = [header, *([literal(cell) for cell in row] for row in rows)]
    columns = [_padded(*column) for column in zip(*cells, strict=True)]
    return [f"| {' | '.join(line)} |" for line in zip(*columns, strict=True)]


def _padded(heading: str, *cells: str) -> list[str]:
    width = max(3, len(heading), *map(len, cells))
    if not any(cell[:1].isalpha() for cell in cells):
        return [cell.rjust(width) for cell in (heading, "-" * (width - 1) + ":", *cells)]
    return [cell.ljust(width) for cell in (heading, "-" * width, *cells)]
