"""Names that are typed on the command line."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from contextlib import suppress


def typed_name(word: str) -> str:
    """An argument type. Bytes that the locale cannot decode, as under C, are taken as UTF-8."""
    with suppress(UnicodeError):
        return word.encode(errors="surrogateescape").decode()
    return word


def find_name(typed: str, names: Sequence[str]) -> int | None:
    """The first place of the name, whether its accents are composed or apart."""
    if typed in names:
        return names.index(typed)
    composed = [unicodedata.normalize("NFC", name) for name in (*names, typed)]
    place = composed.index(composed[-1])
    return place if place < len(names) else None
