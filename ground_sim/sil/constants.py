"""The numbers and outcomes of `slewplan_link.h`."""

from __future__ import annotations

import re

from flight._core import lib

from ground_sim.sil.sources import CSRC

APID: int = lib.SLP_LINK_DEFAULT_APID
MAX_APID: int = lib.SLP_LINK_MAX_APID
PAGE_ITEMS = 14  # observations or windows in one reply
MAX_PACKET_BYTES: int = lib.SLP_LINK_MAX_PACKET
IDLE_FILL = bytes([lib.SLP_LINK_IDLE_BYTE]) * MAX_PACKET_BYTES
FIRST_STATUS: int = lib.SLP_LINK_FIRST

_HEADER = (CSRC / "include" / "slewplan_link.h").read_text(encoding="utf-8")

# The name and the meaning of each of the handler's own outcomes, by number.
STATUSES: dict[int, tuple[str, str]] = {
    int(number): (name, meaning)
    for name, number, meaning in re.findall(r"(SLP_LINK_E_\w+) = (\d+),? +/\* (.*) \*/", _HEADER)
}
