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


@dataclass(frozen=True)
class Field:
    """`count` numbers of one type. `name` is a C member, such as `model.stores[0].capacity`."""

    name: str
    type: str
    count: int

    @property
    def format(self) -> struct.Struct:
        return struct.Struct(f">{self.count}{_FORMATS[self.type]}")

    def pack(self, values: Mapping[str, Any]) -> bytes:
        value: Any = values
        for step in re.findall(r"\w+", self.name):
            if step.isdigit():
                value = value[int(step)]
            else:
                value = (
                    value[step] if isinstance(value, Mapping | np.void) else getattr(value, step)
                )
        numbers = np.ravel(value).tolist() if self.count > 1 else [value]
        try:
            return self.format.pack(*numbers)
        except struct.error:
            raise OverflowError(f"{self.name} = {value} does not fit {self.type}") from None

    def unpack_into(self, values: Values, data: bytes) -> None:
        *parents, leaf = self.name.split(".")
        for parent in parents:
            values = values.setdefault(parent, {})
        numbers = self.format.unpack_from(data.ljust(self.format.size, b"\0"))
        values[leaf] = numbers if self.count > 1 else numbers[0]


@dataclass(frozen=True)
class Layout:
    """One command or telemetry record."""

    kind: str
    code: int
    name: str
    fields: tuple[Field, ...]


def _read_layouts() -> Iterator[Layout]:
    text = (CSRC / "link" / "packets.def").read_text(encoding="utf-8")
    for kind, code, name, body in re.findall(
        r"^(\w+)\((\w+), (\w+)\)\n((?: +\w.*\n)*)", text, re.M
    ):
        entries = re.findall(r"\((\w+), ([^,)]+)(?:, (\d+))?\)", body)
        fields = tuple(Field(path, type_, int(count or 1)) for type_, path, count in entries)
        yield Layout(kind, int(code, 16), name, fields)


LAYOUTS = {layout.name: layout for layout in _read_layouts()}
_BY_CODE = {layout.code: layout for layout in LAYOUTS.values()}


def encode(name: str, /, **values: Any) -> bytes:
    """One record. Its trailing zeros are left off, since the reader puts them back."""
    layout = LAYOUTS[name]
    body = b"".join(field.pack(values) for field in layout.fields).rstrip(b"\0")
    return bytes([layout.code, len(body)]) + body


def decode(body: bytes) -> Iterator[tuple[str, Values]]:
    """The records of one packet. Records and fields of a later release are passed over."""
    while len(body) >= _HEADER_BYTES:
        code, end = body[0], _HEADER_BYTES + body[1]
        data, body = body[_HEADER_BYTES:end], body[end:]
        if code in _BY_CODE:
            values: Values = {}
            for field in _BY_CODE[code].fields:
                field.unpack_into(values, data)
                data = data[field.format.size :]
            yield _BY_CODE[code].name, values
