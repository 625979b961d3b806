"""A plan as one flat record for each target, which tables and maps share."""

from __future__ import annotations

from typing import Any

import numpy as np

from ground_sim.astro.geometry import View
from ground_sim.astro.times import format_offset
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario
from ground_sim.verify import plan_timeline

Record = dict[str, Any]

OBSERVATION_FIELDS = (
    *("target", "start", "end", "duration_s", "lat", "lon", "value"),
    *("slew_start", "slew_s", "slew_deg", "roll_deg", "pitch_deg", "off_nadir_deg"),
)


def target_record(scenario: Scenario, target: int) -> Record:
    """What the scenario says of a target, with the longitude from -180 to 180."""
    targets = scenario.targets
    lon_deg = float(targets.lon_deg[target])
    return {
        "target": targets.ids[target],
        "lat": float(targets.lat_deg[target]),
        "lon": lon_deg if abs(lon_deg) <= 180 else round((lon_deg + 180) % 360 - 180, 9),
        "value": round(float(targets.value[target]), 9),
        "duration_s": float(targets.duration_s[target]),
    }


def observation_records(scenario: Scenario, plan: Plan) -> list[Record]:
    """`OBSERVATION_FIELDS` in time order. The three view angles are those at the start."""
    timeline = plan_timeline(scenario, plan)
    start_s = np.clip(timeline.start_s, 0.0, scenario.duration_s)
    view = View.of_targets(scenario, timeline.target, start_s)
    times_s = {
        "start": timeline.start_s,
        "end": timeline.end_s,
        "slew_start": timeline.slew_start_s,
    }
    numbers = {
        "slew_s": timeline.slew_s,
        "slew_deg": np.degrees(timeline.slew_angle_rad),
        "roll_deg": view.roll_deg,
        "pitch_deg": view.pitch_deg,
        "off_nadir_deg": view.off_nadir_deg,
    }
    return [
        target_record(scenario, target)
        | {name: format_offset(scenario.start, each[entry]) for name, each in times_s.items()}
        | {name: round(float(each[entry]), 3) for name, each in numbers.items()}
        for entry, target in enumerate(timeline.target)
    ]


def describe_observation(record: Record) -> str:
    """The angles of one of `observation_records`, as a sentence."""
    return (
        f"Begins {record['off_nadir_deg']:.1f}° off nadir, "
        f"after a slew of {record['slew_deg']:.1f}° in {record['slew_s']:.1f} s."
    )
