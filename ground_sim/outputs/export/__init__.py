"""A plan in the formats of other tools. docs/outputs.md describes each."""

from pathlib import Path

from ground_sim.errors import InputError
from ground_sim.outputs.export.aem import write_aem
from ground_sim.outputs.export.tables import write_geojson, write_plan_csv
from ground_sim.plan import Plan
from ground_sim.scenario import Scenario

__all__ = ["can_export", "export_plan"]

_WRITERS = {".csv": write_plan_csv, ".geojson": write_geojson, ".aem": write_aem}


def can_export(path: str | Path) -> bool:
    """Whether the suffix names a format of `export_plan`."""
    return Path(path).suffix.lower() in _WRITERS


def export_plan(scenario: Scenario, plan: Plan, path: str | Path) -> None:
    """Write the plan in the format that the suffix names: .csv, .geojson or .aem."""
    if not can_export(path):
        raise InputError(f"{path}: unknown format; end the name with one of {', '.join(_WRITERS)}")
    _WRITERS[Path(path).suffix.lower()](scenario, plan, Path(path))
