"""A fleet's plan as one table or one map, with the satellite that does each observation."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ground_sim.errors import InputError
from ground_sim.fleet import Fleet, FleetPlan
from ground_sim.outputs.export.geojson import (
    area_features,
    left_out_features,
    observed_features,
    write_features,
)
from ground_sim.outputs.export.records import OBSERVATION_FIELDS, Record, observation_records
from ground_sim.outputs.files import write_csv
from ground_sim.verify.fleet import fleet_orders_met


def export_fleet_plan(fleet: Fleet, plan: FleetPlan, path: str | Path) -> None:
    """Write the plan in the format that the suffix names: .csv or .geojson."""
    check_fleet_format(path)
    if Path(path).suffix.lower() == ".geojson":
        write_features(_features(fleet, plan), Path(path))
        return
    records = [
        record | {"satellite": each.name}
        for each in fleet.satellites
        for record in observation_records(each, plan.of(each.name))
    ]
    records.sort(key=lambda record: record["start"])
    header = ("satellite", *OBSERVATION_FIELDS)
    write_csv(path, header, ([record[field] for field in header] for record in records))


def check_fleet_format(path: str | Path) -> None:
    if Path(path).suffix.lower() not in (".csv", ".geojson"):
        raise InputError(
            f"{path}: a whole fleet is exported as .csv or .geojson; for .aem, .toml (its own "
            "scenario) or .json (its own plan), choose one satellite with --satellite"
        )


def _features(fleet: Fleet, plan: FleetPlan) -> Iterator[Record]:
    for each in fleet.satellites:
        for feature in observed_features(each, plan.of(each.name)):
            yield feature | {"properties": {"satellite": each.name} | feature["properties"]}
    for each in fleet.satellites:
        yield from left_out_features(each, [o for o in plan.left_out if o.satellite == each.name])
    yield from area_features(fleet.book, fleet_orders_met(fleet, plan))
