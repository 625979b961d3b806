"""The comparisons in a CQL2 filter, as JSON or as text. Only filters joined by `and` are read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ground_sim.inputs.formats.text import listing, quote

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "="}
_NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "<>": "="}
_VALUE = r"'[^']*+'|[-+\w.]++"
_CLAUSE = re.compile(
    rf"[\s(]*+\"?(?P<name>[\w:.]++)\"?\s*+(?:(?P<op><=|>=|<>|<|>|=)\s*+(?P<value>{_VALUE})"
    rf"|between\s++(?P<low>{_VALUE})\s++and\s++(?P<high>{_VALUE}))[\s)]*+(?:and\b|$)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Comparison:
    """`name op value`, where `op` is CQL2's."""

    name: str
    op: str
    value: Any

    def __str__(self) -> str:
        return f"{self.name[:60]} {self.op[:20]} {str(self.value)[:30]}"


def is_filter(value: Any) -> bool:
    """Whether this is CQL2, and not some other thing that is called a filter."""
    if isinstance(value, dict):
        return "op" in value
    return isinstance(value, str) and bool(_CLAUSE.match(value) or re.search("[<>=]", value))


def comparisons(node: Any) -> Iterator[Comparison]:
    """All of them must hold. Raises ValueError for a filter that is not of that form."""
    if isinstance(node, str):
        yield from _from_text(node.strip())
    elif node not in ({}, None, True):
        yield from _from_json(node)


def _from_text(text: str) -> Iterator[Comparison]:
    position = 0
    while position < len(text):
        clause = _CLAUSE.match(text, position)
        if not clause:
            raise ValueError(f"{quote(text[position:].strip())} is no comparison joined by AND")
        if clause["op"]:
            yield Comparison(clause["name"], clause["op"], clause["value"].strip("'"))
        else:
            yield Comparison(clause["name"], ">=", clause["low"])
            yield Comparison(clause["name"], "<=", clause["high"])
        position = clause.end()


def _from_json(node: Any) -> Iterator[Comparison]:
    if not isinstance(node, dict) or not isinstance(node.get("args"), list):
        raise ValueError(f"{quote(node)} is not CQL2")
    op, args = str(node.get("op")).lower(), node["args"]
    names = [_name(arg) for arg in args]
    if op == "and" or (op == "or" and len(args) == 1):
        for arg in args:
            yield from _from_json(arg)
    elif op == "not" and len(inner := [each for arg in args for each in _from_json(arg)]) == 1:
        yield Comparison(inner[0].name, _NEGATED.get(inner[0].op, "not"), inner[0].value)
    elif op == "between" and args and names[0] and len(ends := _listed(args[1:])) == 2:
        yield Comparison(names[0], ">=", ends[0])
        yield Comparison(names[0], "<=", ends[1])
    elif op == "in" and args and names[0] and len(choices := _listed(args[1:])) == 1:
        yield Comparison(names[0], "=", choices[0])
    elif len(args) == 2 and names[0]:
        yield Comparison(names[0], op, args[1])
    elif len(args) == 2 and names[1] and op in _MIRRORED:
        yield Comparison(names[1], _MIRRORED[op], args[0])
    else:
        about = listing(dict.fromkeys(_all_names(args))) or "no property"
        raise ValueError(f"{quote(op)} on {about} is no comparison joined by 'and'")


def _name(arg: Any) -> str:
    return str(arg.get("property", "")) if isinstance(arg, dict) else ""


def _listed(args: list[Any]) -> list[Any]:
    """Drafts of CQL2 put the two ends of `between` in one list."""
    return args[0] if len(args) == 1 and isinstance(args[0], list) else args


def _all_names(args: Any) -> Iterator[str]:
    for arg in args if isinstance(args, list) else ():
        if name := _name(arg):
            yield name
        elif isinstance(arg, dict):
            yield from _all_names(arg.get("args"))
