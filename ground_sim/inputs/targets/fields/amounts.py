"""How high each order lies, how long it takes and what it is worth."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

import numpy as np

from ground_sim.errors import InputError
from ground_sim.inputs import limits
from ground_sim.inputs.cells.numbers import parse_clock_span
from ground_sim.inputs.cells.periods import iso_period_s
from ground_sim.inputs.cells.units import UNITS
from ground_sim.inputs.formats.rows import Cell
from ground_sim.inputs.targets.fields.table import TargetTable, or_else
from ground_sim.scenario import Flags, Floats


def read_heights(table: TargetTable, drawn_m: Floats, default_m: float) -> Floats:
    """`drawn_m` are the geometries' heights. Many programs write 0 there when they have none."""
    for where, height_m in zip(table.wheres, or_else(drawn_m, 0).tolist(), strict=True):
        if height_m not in limits.HEIGHT_M:
            problem = f"the height {height_m:g} is out of range; give metres {limits.HEIGHT_M}"
            raise InputError(f"{where}, coordinates: {problem}")
    is_drawn = or_else(drawn_m, 0) != 0
    if is_drawn.all():
        return drawn_m
    own_m = np.where(is_drawn, drawn_m, table.quantities("height_m", limits.HEIGHT_M))
    return or_else(or_else(own_m, drawn_m) if is_drawn.any() else own_m, default_m)


def read_durations(table: TargetTable, is_scanned: Flags, default_s: float) -> Floats:
    """NaN for a strip or a shape that takes its duration from the speed of the scan."""
    scale = table.scale("duration_s", "duration_s") or 1.0

    def parse(cell: Cell) -> float:
        if not isinstance(cell, str):
            seconds = cell * scale
        elif ":" in cell:
            seconds = parse_clock_span(cell)
        else:
            seconds = iso_period_s(cell) or table.quantity(cell, UNITS["duration_s"], scale)
        return limits.DURATION_S.check(seconds)

    duration_s = table.numbers("duration_s", parse)
    table.announce_thousands("duration_s")
    duration_s = or_else(duration_s, np.where(is_scanned, math.nan, default_s))
    table.require("duration_s", np.isnan(duration_s) & ~is_scanned, "duration_s")
    return duration_s


def read_worth(table: TargetTable, defaults: Mapping[str, float]) -> tuple[Floats, Floats]:
    """The value, and the priority of each order with no value. A row's own beat the defaults."""
    priority = table.quantities("priority", limits.PRIORITY)
    if re.search(r"\b1\W+(?:is )?(?:high|top|most)|low\w*\W+is", table.note("priority").lower()):
        remark = "is read with higher numbers as better, which its heading seems to deny"
        table.warn(~np.isnan(priority), "priority", remark)
    value = table.quantities("value", limits.VALUE)
    value = or_else(value, np.where(np.isnan(priority), defaults.get("value", math.nan), math.nan))
    priority = or_else(priority, defaults.get("priority", math.nan))
    field = "value" if "value" in table else "priority"
    table.require(field, np.isnan(value) & np.isnan(priority), "priority")
    return value, np.where(np.isnan(value), priority, math.nan)
