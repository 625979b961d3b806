"""What each order is called."""

from __future__ import annotations

import re
import unicodedata
from itertools import count

import numpy as np

from ground_sim.errors import InputError
from ground_sim.inputs.formats.rows import cell_text
from ground_sim.inputs.formats.text import warn
from ground_sim.inputs.limits import MAX_ID_CHARS
from ground_sim.inputs.targets.columns.vocabulary import NAME_RANK
from ground_sim.inputs.targets.fields.table import TargetTable


def read_ids(table: TargetTable) -> tuple[tuple[str, ...], bool]:
    """The ids, and whether they were all made up."""
    ids = [cell_text(cell) for cell in table.cells("id")]
    if not any(ids):
        warn(
            f"{table.wheres[0]}: the targets have no id or name, so they are called T1, T2 and "
            "so on; add a column id, or choose one under [reading.columns]"
        )
        return tuple(f"T{number}" for number in range(1, len(ids) + 1)), True
    # An id that is missing or repeated is a mistake, but names often are.
    are_names = table.columns["id"].rank >= NAME_RANK
    seen: dict[str, int] = {}
    for row, name in enumerate(ids):
        if (
            len(name) > MAX_ID_CHARS
            or re.search("[\0\ud800-\udfff]", name)
            or not (name or are_names)
        ):
            problem = f"is no id; give text of 1 to {MAX_ID_CHARS} characters"
            raise InputError(table.about(row, "id", problem))
        first = seen.setdefault(_key(name), row)
        if first != row and not are_names:
            place = table.wheres[first].rpartition(", ")[2]
            problem = f"is repeated from {place}; give each target an id of its own"
            raise InputError(table.about(row, "id", problem))
    return _numbered(table, ids, seen), False


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _numbered(table: TargetTable, names: list[str], first_rows: dict[str, int]) -> tuple[str, ...]:
    """The second `Pin` becomes `Pin (2)`, and a third row with no name becomes `T3`."""
    ids, used = list(names), set(first_rows)
    numbers: dict[str, count[int]] = {}
    for row, name in enumerate(names):
        if not name or first_rows[_key(name)] != row:
            ids[row] = stem = name or f"T{row + 1}"
            while _key(ids[row]) in used:
                ids[row] = f"{stem} ({next(numbers.setdefault(_key(stem), count(2)))})"
            used.add(_key(ids[row]))
    is_changed = np.array([new != old for new, old in zip(ids, names, strict=True)])
    is_empty = np.array([not name for name in names])
    for rows, fault in ((is_changed & ~is_empty, "repeated"), (is_empty, "empty")):
        called = ids[rows.argmax()]
        table.warn(rows, "id", f"is {fault}, so this target is called {called!r}")
    return tuple(ids)
