"""One column of a target file, and what has been made of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ground_sim.inputs.formats.rows import Cell, cell_text
from ground_sim.inputs.formats.text import quote
from ground_sim.inputs.targets.columns.headings import Meaning


@dataclass(eq=False)
class Column:
    """`meaning` is what the column may hold, and `use` says what was done with it."""

    index: int
    heading: str
    cells: list[Cell]
    meaning: Meaning | None = None
    use: str = ""  # Empty until the column is taken, or is set aside for a reason.
    doubt: str = ""  # What a warning should say of it.

    @property
    def label(self) -> str:
        """What a message calls it, after the word "column"."""
        return quote(self.heading) if self.heading else str(self.index + 1)

    @property
    def field(self) -> str:
        return self.meaning.field if self.meaning else ""

    @property
    def note(self) -> str:
        return self.meaning.note if self.meaning else ""

    @property
    def rank(self) -> int:
        return self.meaning.rank if self.meaning else 0

    @cached_property
    def texts(self) -> list[str]:
        """The different cells that are not empty."""
        return list(dict.fromkeys(cell_text(cell) for cell in self.cells if cell != ""))

    def has(self, test: Callable[[str], object]) -> bool:
        return any(map(test, self.texts))

    def is_all(self, test: Callable[[str], object]) -> bool:
        """False for an empty column."""
        return bool(self.texts) and all(map(test, self.texts))

    def is_mostly(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of the different cells pass. False for an empty column."""
        return 0 < len(self.texts) <= 2 * sum(map(bool, map(test, self.texts)))
