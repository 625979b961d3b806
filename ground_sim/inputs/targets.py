"""The target file."""

from __future__ import annotations

import csv
import math
from datetime import datetime
from pathlib import Path

import numpy as np

from ground_sim.inputs.text import decode, read_bytes, split_lines
from ground_sim.scenario import Floats, Targets


def read_targets(path: Path, start: datetime) -> Targets:
    rows = list(csv.DictReader(split_lines(decode(read_bytes(path), path), path)))

    def numbers(key: str) -> Floats:
        return np.array([float(row.get(key, 0)) for row in rows])

    def times(key: str, open_end: float) -> Floats:
        given = [row.get(key) and datetime.fromisoformat(row[key]) for row in rows]
        return np.array([(time - start).total_seconds() if time else open_end for time in given])

    duration_s = numbers("duration_s")
    return Targets(
        ids=tuple(row["id"] for row in rows),
        lat_deg=numbers("lat"),
        lon_deg=numbers("lon"),
        height_m=numbers("height_m"),
        value=numbers("value") if "value" in rows[0] else numbers("priority") * duration_s,
        duration_s=duration_s,
        earliest_s=times("earliest", -math.inf),
        latest_s=times("latest", math.inf),
    )
