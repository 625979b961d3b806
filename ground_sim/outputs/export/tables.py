"""The plan as CSV."""

from __future__ import annotations

from pathlib import Path

from ground_sim.outputs.export.records import OBSERVATION_FIELDS, observation_records
from ground_sim.outputs.files import write_csv
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario


def write_plan_csv(scenario: Scenario, plan: Plan, path: Path) -> None:
    """One row for each observation."""
    records = observation_records(scenario, plan)
    rows = ([record[field] for field in OBSERVATION_FIELDS] for record in records)
    write_csv(path, OBSERVATION_FIELDS, rows)
