"""Rewrites docs/appendices/packet-tables.md: python -m tests.ground_sim.sil.packet_page"""

import re
from pathlib import Path

from ground_sim.sil.records import LAYOUTS

PAGE = Path(__file__).parents[3] / "docs/appendices/packet-tables.md"
KINDS = ("CONTROL", "LIVE", "EDIT", "ROW", "TELEMETRY")  # in the order of their tables


def meaning(layout):
    """The page says once that a command calls the function of its name."""
    call = f"Calls slp_{layout.name.lower()}"
    text = layout.description.replace(f"{call}, with", "Takes").removeprefix(f"{call}.").strip()
    return re.sub(r"\b(\w*_\w*|[A-Z]{3,})\b", r"`\1`", text).replace("`CRC`", "CRC")


def record_row(layout):
    fields = "<br>".join(
        f"`{field.name}` {field.type}{f'[{field.count}]' if field.count > 1 else ''}"
        for field in layout.fields
    )
    return f"| 0x{layout.code:02X} | `{layout.name}` | {fields or 'none'} | {meaning(layout)} |\n"


def with_current_tables(page):
    tables = iter(
        "".join(record_row(each) for each in LAYOUTS.values() if each.kind == kind)
        for kind in KINDS
    )
    return re.sub(r"(?:^\| 0x.*\n)+", lambda _: next(tables), page, flags=re.MULTILINE)


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
