"""The plan as CSV and as GeoJSON (RFC 7946)."""

from __future__ import annotations

import json
from pathlib import Path

from ground_sim.outputs.export.records import (
    OBSERVATION_FIELDS,
    Record,
    observation_records,
    target_record,
)
from ground_sim.outputs.files import write_csv, write_text
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario


def write_plan_csv(scenario: Scenario, plan: Plan, path: Path) -> None:
    """One row for each observation."""
    records = observation_records(scenario, plan)
    rows = ([record[field] for field in OBSERVATION_FIELDS] for record in records)
    write_csv(path, OBSERVATION_FIELDS, rows)


def write_geojson(scenario: Scenario, plan: Plan, path: Path) -> None:
    """One point for each observation, in time order, then one for each of `plan.left_out`."""
    index_of = {name: index for index, name in enumerate(scenario.targets.ids)}
    records = [record | {"observed": True} for record in observation_records(scenario, plan)]
    records += [
        target_record(scenario, index_of[omission.target])
        | {"observed": False, "reason": omission.reason, "detail": omission.detail}
        | {"blocked_by": omission.blocked_by}
        for omission in plan.left_out
        if omission.target in index_of
    ]
    features = ",\n".join(json.dumps(_feature(record), ensure_ascii=False) for record in records)
    write_text(path, f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n')


def _feature(record: Record) -> Record:
    point = {"type": "Point", "coordinates": [record.pop("lon"), record.pop("lat")]}
    return {"type": "Feature", "geometry": point, "properties": record}
