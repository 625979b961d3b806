"""The executive, as in `slewplan_executive.h`."""

from __future__ import annotations

from dataclasses import asdict, dataclass, fields
from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flight._core import ffi, lib
from flight.errors import STATUS_NAMES, checked
from flight.planner import Planner, aligned_block, workspace_bytes
from flight.problem import Capacity
from flight.segment import SEGMENT_WORDS, Mailbox, Segment
from flight.structs import new_struct


@dataclass(frozen=True, kw_only=True)
class ExecutiveSettings:
    """The numbers of `slp_executive_setup`, in which 0 takes the default."""

    commit_ms: int = 0
    lead_ms: int = 0
    pointing_tolerance_udeg: int = 0
    rate_tolerance_nrad_s: int = 0
    battery_tolerance: int = 0


@dataclass(frozen=True, kw_only=True)
class Tick:
    """`slp_tick`, with None for what was not measured."""

    now_ms: int
    work: int = 0
    end_ms: int = 0
    battery: int | None = None
    recorder: int | None = None
    attitude_q30: tuple[int, int, int, int] | None = None
    rate_nrad_s: tuple[int, int, int] | None = None
    safe_mode: bool = False

    def members(self) -> dict[str, Any]:
        """Those of the C struct."""
        measured = {
            lib.SLP_MEASURED_BATTERY: self.battery,
            lib.SLP_MEASURED_RECORDER: self.recorder,
            lib.SLP_MEASURED_ATTITUDE: self.attitude_q30,
            lib.SLP_MEASURED_RATE: self.rate_nrad_s,
        }
        return {
            "now_ms": self.now_ms,
            "end_ms": self.end_ms,
            "levels": (self.battery or 0, self.recorder or 0),
            "attitude_q30": self.attitude_q30 or (0, 0, 0, 0),
            "rate_nrad_s": self.rate_nrad_s or (0, 0, 0),
            "measured": sum(bit for bit, value in measured.items() if value is not None),
            "safe_mode": int(self.safe_mode),
            "work": self.work,
        }


class ExecutiveFlag(IntFlag):
    """The bits of `ExecutiveReport.flags`."""

    RESTARTING = lib.SLP_RESTARTING
    UNSAVED = lib.SLP_UNSAVED
    EXHAUSTING = lib.SLP_EXHAUSTING
    SEARCHING = lib.SLP_SEARCHING
    NEEDS_SAFE_MODE = lib.SLP_NEEDS_SAFE_MODE
    LATE_FILES = lib.SLP_LATE_FILES
    FALLING_SHORT = lib.SLP_FALLING_SHORT
    MISSING_MUSTS = lib.SLP_MISSING_MUSTS


@dataclass(frozen=True, kw_only=True)
class ExecutiveReport:
    """`slp_executive_report`, with the status by name."""

    wake_ms: int
    home_ms: int
    exhausted_ms: int
    exhausted_store: int
    flags: int
    work: int
    segment: int
    save_status: str
    dropped: int
    late: int
    restores: int


class Retained:
    """The memory that survives a reset, for a planner of this capacity: two slots and a journal."""

    def __init__(self, capacity: Capacity) -> None:
        self.capacity = capacity
        slot_bytes = workspace_bytes(capacity) + lib.SLP_SLOT_HEADER_BYTES
        self.slots = aligned_block(slot_bytes), aligned_block(slot_bytes)
        self.journal = aligned_block(lib.SLP_JOURNAL_BYTES)


class Executive:
    """Flies a planner. Making another on the same mailbox and memory is a reset of this one."""

    def __init__(
        self, mailbox: Mailbox, retained: Retained, settings: ExecutiveSettings | None = None
    ) -> None:
        self.mailbox, self.retained = mailbox, retained
        self.memory = aligned_block(lib.SLP_EXECUTIVE_BYTES)
        self._workspace: NDArray[np.uint8] = aligned_block(workspace_bytes(retained.capacity))
        blocks = {
            "mailbox": ffi.from_buffer("slp_mailbox *", mailbox.memory),
            "workspace": ffi.from_buffer(self._workspace),
            "workspace_bytes": len(self._workspace),
            "slots": [ffi.from_buffer("uint8_t[]", slot) for slot in retained.slots],
            "slot_bytes": len(retained.slots[0]),
            "journal": ffi.from_buffer(retained.journal),
        }
        setup = new_struct("slp_executive_setup", asdict(settings or ExecutiveSettings()) | blocks)
        handle = ffi.new("slp_executive **")
        checked(
            lib.slp_executive_init(ffi.from_buffer(self.memory), len(self.memory), setup, handle)
        )
        self._handle = handle[0]

    def take(self, planner: Planner) -> None:
        """Flies this planner from the next tick on, in place of any other.

        It must have the retained capacity, or a smaller one in a block of that size.
        """
        if len(planner.memory) < len(self._workspace):
            raise ValueError("the planner's memory is smaller than the retained capacity needs")
        handle = ffi.cast("slp_planner *", ffi.from_buffer(planner.memory))
        checked(lib.slp_executive_take(self._handle, handle))
        self._workspace = planner.memory[: len(self._workspace)]

    def tick(self, tick: Tick) -> ExecutiveReport:
        """Does what is due."""
        report = ffi.new("slp_executive_report *")
        checked(
            lib.slp_executive_tick(self._handle, new_struct("slp_tick", tick.members()), report)
        )
        members = {field.name: getattr(report, field.name) for field in fields(ExecutiveReport)}
        return ExecutiveReport(**members | {"save_status": STATUS_NAMES[report.save_status]})

    @property
    def planner(self) -> Planner | None:
        """The planner, to edit and read until the next tick. None while it is being restored."""
        if lib.slp_executive_planner(self._handle) == ffi.NULL:
            return None
        return Planner.in_memory(self._workspace)

    def save(self, work: int = 2**32 - 1) -> bool:
        """Saves for so much work, and says whether the edits so far will survive a reset."""
        return bool(checked(lib.slp_executive_save(self._handle, work)) == lib.SLP_DONE)

    def segment(self) -> Segment:
        """A copy of the segment in force."""
        segment = np.zeros(SEGMENT_WORDS, np.uint32)
        pointer = ffi.from_buffer("slp_flight_segment *", segment)
        checked(lib.slp_executive_segment(self._handle, pointer))
        return segment
