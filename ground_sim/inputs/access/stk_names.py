"""Which target an STK report means, from a column, a heading or the file's name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from ground_sim.inputs.formats.text import plain

_CLASSES = re.compile(r"(?i)^(?:.*/)?(?:place|target|facility|satellite|areatarget)[-/]")
_MOST_NAME_CHARS = 500
_MOST_JOINTS = 3  # A name may have a "to" of its own.


@dataclass(frozen=True)
class Pair:
    """A target's index, and what the report calls the satellite, if anything."""

    target: int
    satellite: str = ""


class TargetNames:
    """STK allows no spaces in a name, so New_York is taken for New York."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._exact = {name: index for index, name in enumerate(ids)}
        self._loose: dict[str, int | None] = {}
        for index, name in enumerate(ids):
            self._loose[plain(name)] = None if plain(name) in self._loose else index
        self._loose.pop("", None)

    def pair(self, label: str) -> Pair | None:
        """From a target's name, or from A-To-B with the target on either side."""
        if len(label) > _MOST_NAME_CHARS:
            return None
        if (target := self._find(label)) is not None:
            return Pair(target)
        label = re.sub(r":\s.*report$", "", label, flags=re.IGNORECASE)
        for joint in islice(re.finditer(r"(?i)[-_ ]to[-_ ]", label), _MOST_JOINTS):
            first, second = label[: joint.start()], label[joint.end() :]
            for name, satellite in ((second, first), (first, second)):
                if (target := self._find(name)) is not None:
                    return Pair(target, _CLASSES.sub("", satellite))
        return None

    def in_file_name(self, stem: str) -> Pair | None:
        """The one target whose name is among the words of `stem`."""
        if pair := self.pair(stem):
            return pair
        words = re.findall(r"[^\W_]+", stem)
        spans = {
            (first, last): target
            for first in range(len(words))
            for last in range(first + 1, len(words) + 1)
            if (target := self._find("_".join(words[first:last]))) is not None
        }
        # "New_York" holds "York", which is then not a second name.
        targets = {
            target
            for span, target in spans.items()
            if not any(o != span and o[0] <= span[0] and span[1] <= o[1] for o in spans)
        }
        return Pair(targets.pop()) if len(targets) == 1 else None

    def _find(self, name: str) -> int | None:
        if name not in self._exact and name.removeprefix("'") in self._exact:
            name = name[1:]  # The apostrophe keeps a spreadsheet from taking it for a formula.
        for spelling in (name, _CLASSES.sub("", name)):
            target = self._exact.get(spelling, self._loose.get(plain(spelling)))
            if target is not None:
                return target
        return None
