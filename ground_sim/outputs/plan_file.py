"""`plan.json`. A reader passes over keys that it does not know, so that the format can grow."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from ground_sim.astro.times import format_time, parse_time
from ground_sim.errors import InputError
from ground_sim.inputs.formats.text import decode, quote, read_bytes
from ground_sim.inputs.limits import MIB, YEARS
from ground_sim.outputs.files import write_text
from ground_sim.plan import Observation, Omission, Plan, Run

FORMAT_VERSION = 1

_MAX_BYTES = 48 * MIB
_MAX_OBSERVATIONS = 100_000
_MAX_PARTS = 2_000_000  # commas and brackets; they, not bytes, decide the memory that parsing takes
_END_KEYS = ("lat", "lon", "end_lat", "end_lon")
_REQUIRED: Any = object()
_KIND_NAMES = {
    str: "text in quotes",
    int: "a whole number",
    float: "a finite number",
    bool: "true or false",
    list: "a list in [ ]",
    dict: "an object in { }",
}


def write_plan(plan: Plan, path: str | Path) -> None:
    """Replace the file with the plan, one observation to a line."""
    document = {
        "format_version": FORMAT_VERSION,
        "score": plan.score if plan.states_score else None,
        "note": plan.note,
        "observations": [_fields(observation) for observation in plan.observations],
        "run": plan.run and _fields(plan.run),
        "left_out": [_fields(omission) for omission in plan.left_out],
    }
    members = [f' "{key}": {_layout(part)}' for key, part in document.items() if part is not None]
    write_text(path, "{\n" + ",\n".join(members) + "\n}\n")


def _fields(record: Observation | Run | Omission) -> dict[str, Any]:
    return {
        key: value
        for key, value in asdict(record).items()
        if value is not None and (key, value) != ("reversed", False)
    }


def _layout(part: object) -> str:
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=format_time).encode
    if isinstance(part, list) and part:
        return "[\n  " + ",\n  ".join(map(encode, part)) + "\n ]"
    return encode(part)


def read_plan(path: str | Path) -> Plan:
    """Read a plan. Only `observations` is required."""
    path = Path(path)
    top = _Node(path, "", _parse(path))
    version = top.get("format_version", int, FORMAT_VERSION)
    if version != FORMAT_VERSION:
        remedy = "upgrade slewplan" if version > FORMAT_VERSION else f"use {FORMAT_VERSION}"
        raise top.child("format_version").error(f"this release cannot read {version}; {remedy}")
    if len(top.get("observations", list)) > _MAX_OBSERVATIONS:
        raise top.child("observations").error(f"over {_MAX_OBSERVATIONS:,}; split the plan")
    return Plan(
        score=top.get("score", float, 0.0),
        states_score=top.get("score", float, None) is not None,
        observations=tuple(map(_observation, top.items("observations"))),
        run=None if top.get("run", dict, None) is None else _run(top.child("run")),
        left_out=tuple(map(_omission, top.items("left_out"))),
        note=top.get("note", str, None),
    )


def _parse(path: Path) -> object:
    text = decode(read_bytes(path, _MAX_BYTES), path)
    remedy = "give a plan.json from `slewplan plan`, or one in the same form"
    if sum(map(text.count, ",[{")) > _MAX_PARTS:
        raise InputError(f"{path}: over the limit of {_MAX_PARTS:,} entries; {remedy}")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not JSON ({error.msg}); {remedy}") from None
    except RecursionError:
        raise InputError(f"{path}: the nesting is too deep; {remedy}") from None
    except ValueError as error:
        raise InputError(f"{path}: {str(error).partition(';')[0]}; {remedy}") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members: dict[str, object] = {}
    for key, value in pairs:
        if key in members:
            raise ValueError(f"the key {quote(key)} stands twice in one object")
        members[key] = value
    return members


@dataclass(frozen=True)
class _Node:
    """A part of the document, which knows where it stands."""

    path: Path
    where: str
    value: Any

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}: {self.where or 'the whole file'}: {problem}")

    def expect(self, kind: type, default: Any = _REQUIRED) -> Any:
        value = self.value
        if value is None:
            if default is _REQUIRED:
                raise self.error(f"missing; give {_KIND_NAMES[kind]}")
            return default
        if kind is float and type(value) is int and abs(value) < 1e300:
            value = float(value)
        if type(value) is not kind or (type(value) is float and not math.isfinite(value)):
            raise self.error(f"{quote(value)} will not do; give {_KIND_NAMES[kind]}")
        return value

    def child(self, key: str) -> _Node:
        return _Node(self.path, f"{self.where}.{key}".lstrip("."), self.expect(dict).get(key))

    def get(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        return self.child(key).expect(kind, default)

    def items(self, key: str) -> Iterator[_Node]:
        return self.child(key).elements()

    def elements(self) -> Iterator[_Node]:
        for index, value in enumerate(self.expect(list, [])):
            yield _Node(self.path, f"{self.where}[{index}]", value)

    def name(self) -> str:
        return str(self.value if type(self.value) is int else self.expect(str))

    def ordinal(self, key: str) -> int | None:
        number: int | None = self.get(key, int, None)
        if number is not None and number < 1:
            raise self.child(key).error(f"{number} will not do; count from 1")
        return number

    def time(self) -> datetime:
        text = self.expect(str)
        try:
            moment = parse_time(text)
        except ValueError:
            problem = f"{quote(text)} is not a time; write it as 2020-03-24T04:00:00.000Z"
            raise self.error(problem) from None
        if moment.year not in YEARS:
            raise self.error(f"the year {moment.year} is out of range; give one {YEARS}")
        return moment


def _observation(node: _Node) -> Observation:
    return Observation(
        target=node.child("target").name(),
        start=node.child("start").time(),
        end=node.child("end").time(),
        slew_s=node.get("slew_s", float, None),
        reversed=node.get("reversed", bool, False),
        part=node.ordinal("part"),
        period=node.ordinal("period"),
        view=node.ordinal("view"),
        ends_deg=_ends(node),
    )


def _ends(node: _Node) -> tuple[float, float, float, float] | None:
    if node.get("end_lat", float, None) is None:
        return None
    lat, lon, end_lat, end_lon = (node.get(key, float) for key in _END_KEYS)
    return lat, lon, end_lat, end_lon


def _run(node: _Node) -> Run:
    return Run(
        algorithm=node.get("algorithm", str, "unknown"),
        seed=node.get("seed", int, 0),
        work=node.get("work", int, 0),
        solve_s=node.get("solve_s", float, 0.0),
        workspace_bytes=node.get("workspace_bytes", int, 0),
        interrupted=node.get("interrupted", bool, False),
        history=tuple(map(_history_point, node.items("history"))),
        processor=node.get("processor", str, None),
        instructions=node.get("instructions", int, None),
        stack_bytes=node.get("stack_bytes", int, None),
    )


def _history_point(node: _Node) -> tuple[int, float]:
    if len(node.expect(list)) != 2:
        raise node.error("give two numbers, the work and the score")
    work, score = node.elements()
    return work.expect(int), score.expect(float)


def _omission(node: _Node) -> Omission:
    return Omission(
        target=node.child("target").name(),
        reason=node.get("reason", str),
        detail=node.get("detail", str, ""),
        blocked_by=tuple(each.name() for each in node.items("blocked_by")),
        part=node.ordinal("part"),
        period=node.ordinal("period"),
    )
