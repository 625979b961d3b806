"""Commands and telemetry records, laid out by `csrc/link/packets.def` as in the handler."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ground_sim.sil.sources import CSRC

Values = dict[str, Any]

_FORMATS = {"u8": "B", "u16": "H", "u32": "I", "i32": "i", "u64": "Q", "i64": "q"}
_HEADER_BYTES = 2
_ENTRY = re.compile(r"^/\* (.*(?:\n \* .*)*)\s+\*/\n(\w+)\((\w+), (\w+)\)\n((?: +\w.*\n)*)", re.M)


@dataclass(frozen=True)
class Field:
    """`count` numbers of one type. `name` is a C member, such as `model.stores[0].capacity`."""

    name: str
    type: str
    count: int

    @property
    def format(self) -> struct.Struct:
        return struct.Struct(f">{self.count}{_FORMATS[self.type]}")

    @property
    def path(self) -> list[str]:
        """The members and indices that lead to it."""
        return re.findall(r"\w+", self.name)

    def find(self, values: Mapping[str, Any]) -> Any:
        """Its value, or None if `values` lacks it."""
        value: Any = values
        for step in self.path:
            if isinstance(value, Mapping):
                value = value.get(step)
            elif isinstance(value, np.void):
                value = value[step] if step in (value.dtype.names or ()) else None
            elif value is not None:
                value = value[int(step)] if step.isdigit() else getattr(value, step, None)
        return value

    def pack(self, values: Mapping[str, Any]) -> bytes:
        value = self.find(values)
        if value is None:
            return bytes(self.format.size)
        numbers = np.ravel(value).tolist() if self.count > 1 else [value]
        try:
            return self.format.pack(*numbers)
        except struct.error:
            raise OverflowError(f"{self.name} = {value} does not fit {self.type}") from None

    def unpack(self, data: bytes) -> Any:
        numbers = self.format.unpack_from(data.ljust(self.format.size, b"\0"))
        return numbers if self.count > 1 else numbers[0]


@dataclass(frozen=True)
class Layout:
    """One command or telemetry record."""

    kind: str
    code: int
    name: str
    fields: tuple[Field, ...]
    description: str = ""

    @property
    def size(self) -> int:
        """The bytes of all its fields."""
        return sum(field.format.size for field in self.fields)


def _read_layouts() -> Iterator[Layout]:
    text = (CSRC / "link" / "packets.def").read_text(encoding="utf-8")
    for comment, kind, code, name, body in _ENTRY.findall(text):
        entries = re.findall(r"\((\w+), ([^,)]+)(?:, (\d+))?\)", body)
        fields = tuple(Field(path, type_, int(count or 1)) for type_, path, count in entries)
        description = " ".join(comment.replace("\n *", " ").split())
        yield Layout(kind, int(code, 16), name, fields, description)


LAYOUTS = {layout.name: layout for layout in _read_layouts()}
_BY_CODE = {layout.code: layout for layout in LAYOUTS.values()}


def encode(name: str, /, **values: Any) -> bytes:
    """One record. A field that is not given is zero, and trailing zeros are left off."""
    layout = LAYOUTS[name]
    wanted = {field.path[0] for field in layout.fields}
    if (unknown := values.keys() - wanted) and wanted - values.keys():
        raise TypeError(f"{name} has no {min(unknown)}; it takes {', '.join(sorted(wanted))}")
    body = b"".join(field.pack(values) for field in layout.fields).rstrip(b"\0")
    return bytes([layout.code, len(body)]) + body


def field_values(record: bytes) -> tuple[Layout, Values]:
    """One record of a known code, with its fields by their whole names."""
    layout, data = _BY_CODE[record[0]], record[_HEADER_BYTES:]
    values = {}
    for field in layout.fields:
        values[field.name], data = field.unpack(data), data[field.format.size :]
    return layout, values


def decode(body: bytes) -> Iterator[tuple[str, Values]]:
    """The records of one packet. Records and fields of a later release are passed over."""
    while len(body) >= _HEADER_BYTES:
        end = _HEADER_BYTES + body[1]
        record, body = body[:end], body[end:]
        if record[0] in _BY_CODE:
            layout, values = field_values(record)
            yield layout.name, _nested(values)


def _nested(flat: Values) -> Values:
    values: Values = {}
    for name, value in flat.items():
        *parents, leaf = name.split(".")
        struct = values
        for parent in parents:
            struct = struct.setdefault(parent, {})
        struct[leaf] = value
    return values
