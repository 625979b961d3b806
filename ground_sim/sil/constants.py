"""The numbers and outcomes of `slewplan_link.h`."""

from __future__ import annotations

import re

from ground_sim.sil.sources import CSRC

_HEADER = (CSRC / "include" / "slewplan_link.h").read_text(encoding="utf-8")
_NUMBERS = {name: int(n) for name, n in re.findall(r"SLP_LINK_(\w+) (?:= )?(\d+)\b", _HEADER)}

APID = _NUMBERS["DEFAULT_APID"]
MAX_PACKET_BYTES = _NUMBERS["MAX_PACKET"]
IDLE_FILL = bytes([_NUMBERS["IDLE_BYTE"]]) * MAX_PACKET_BYTES
FIRST_STATUS = _NUMBERS["FIRST"]

# The name and the meaning of each of the handler's own outcomes, by number.
STATUSES = {
    int(number): (name, meaning)
    for name, number, meaning in re.findall(r"(SLP_LINK_E_\w+) = (\d+),? +/\* (.*) \*/", _HEADER)
}
