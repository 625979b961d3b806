"""JSON and XML, parsed within limits."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import quote
from ground_sim.inputs.limits import MAX_NESTING, MAX_NODES, MIB

_MOST_NAMESPACE_CHARS = 200


def tree_kind(text: str) -> str | None:
    """Whether text is "json" or "xml", by how it begins. A table's title may be in brackets."""
    if re.match(r'\s*+(//|/\*|\{\s*+["\'}/“]|\[\s*+[\[\]{])', text):
        return "json"
    return "xml" if re.match(r"\s*+<(\?xml|!|(\w+:)?(kml|ndm|omm|Document)\b)", text) else None


def parse_json(text: str, path: Path) -> Any:
    """Whole numbers stay text, so that an id keeps its digits."""
    if text.count("[") + text.count("{") > MAX_NODES or text.count(",") > 2 * MAX_NODES:
        raise _too_many_nodes(str(path))

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if members.setdefault(key, value) is not value:
                raise InputError(f"{path}: an object has the key {quote(key)} twice; remove one")
        return members

    try:
        document = json.loads(text, parse_int=str, object_pairs_hook=without_repeats, strict=False)
    except RecursionError:
        raise _too_deep(str(path)) from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON at {quote(text[error.pos :][:20])} "
            f"({error.msg}); correct it, or export the file again"
        ) from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_NESTING):
        members = (node.values() if isinstance(node, dict) else node for node in level)
        level = [child for each in members for child in each if isinstance(child, dict | list)]
    if level:
        raise _too_deep(str(path))
    return document


def xml_records(text: str, path: Path, tag: str) -> list[tuple[str, Element]]:
    """Each outermost element with this tag, and where it is. Tags lose their namespace prefix."""
    records, lines = _build(text, path, tag, tag)
    return [(f"{path}, line {lines[record]}", record) for record in records]


def xml_tree(text: str, path: Path, tag: str) -> tuple[Element, dict[Element, int]]:
    """The whole document, and the line of each element with this tag."""
    records, lines = _build(text, path, None, tag)
    return records[0], lines


def _build(
    text: str, path: Path, record_tag: str | None, line_tag: str
) -> tuple[Element, dict[Element, int]]:
    """An element that holds the records. With no `record_tag`, the root is the one record."""
    data = text.lstrip().encode()
    check_xml(data, str(path))
    blank_lines = text.count("\n", 0, len(text) - len(text.lstrip()))
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    lines: dict[Element, int] = {}
    depth = 0  # Inside a record. No element outside one is kept.

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        name = name.rpartition(":")[2]
        if depth or record_tag in (None, name):
            depth += 1
            element = builder.start(name, attributes)
            if name == line_tag:
                lines[element] = parser.CurrentLineNumber + blank_lines

    def end(name: str) -> None:
        nonlocal depth
        if depth:
            depth -= 1
            builder.end(name.rpartition(":")[2])

    records = builder.start("records", {})
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.Parse(data, True)
    return records, lines


def check_xml(data: bytes, where: str, on_tag: Callable[[str], None] | None = None) -> None:
    """Makes sure that the XML is well formed and cheap to parse. Nothing is kept."""
    parser = expat.ParserCreate("utf-8")
    count = depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count, depth
        count, depth = count + 1, depth + 1
        if depth > MAX_NESTING:
            raise _too_deep(f"{where}, line {parser.CurrentLineNumber}")
        if count > MAX_NODES:
            raise _too_many_nodes(where)
        for name, value in attributes.items():
            if len(value) > _MOST_NAMESPACE_CHARS and name.startswith("xmlns"):
                raise InputError(f"{where}: an XML namespace is too long; export the file again")
        if on_tag:
            on_tag(tag)

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    def doctype(_: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if has_subset or system or public:
            raise InputError(f"{where}: XML with a DOCTYPE or entities is not read; remove them")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = doctype
    try:
        for offset in range(0, len(data), MIB):
            parser.Parse(data[offset : offset + MIB], False)
            if offset - parser.CurrentByteIndex > MIB:
                raise InputError(f"{where}: an XML tag is over the limit of 1 MiB; shorten it")
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(
            f"{where}, line {error.lineno}: not valid XML ({expat.ErrorString(error.code)}); "
            "correct it, or export the file again"
        ) from None


def _too_many_nodes(where: str) -> InputError:
    return InputError(f"{where}: over the limit of {MAX_NODES:,} elements; remove what is not used")


def _too_deep(where: str) -> InputError:
    return InputError(f"{where}: the nesting is too deep; keep to {MAX_NESTING} levels")
