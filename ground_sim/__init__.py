"""The ground side of slewplan.

From a scenario file to a plan file:

    import ground_sim

    scenario = ground_sim.load_scenario("scenario.toml")
    plan = ground_sim.plan_scenario(scenario)
    assert ground_sim.verify_plan(scenario, plan).ok
    ground_sim.write_plan(plan, "plan.json")
"""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from ground_sim.errors import InputError, InputWarning, PlanError
from ground_sim.moved import OLD_PATHS, OldPathImporter

if TYPE_CHECKING:
    from ground_sim.bound import bound_fleet, bound_scenario
    from ground_sim.explain import explain_omissions
    from ground_sim.explain.fleet import explain_fleet_omissions
    from ground_sim.inputs import load_scenario
    from ground_sim.inputs.fleet_file import load_fleet
    from ground_sim.outputs.export import export_plan
    from ground_sim.outputs.fleet.export import export_fleet_plan
    from ground_sim.outputs.fleet.plan_file import read_fleet_plan, write_fleet_plan
    from ground_sim.outputs.fleet.report import write_fleet_report
    from ground_sim.outputs.fleet.share import write_share
    from ground_sim.outputs.plan_file import read_plan, write_plan
    from ground_sim.outputs.report import write_report
    from ground_sim.planning.fleet import plan_fleet
    from ground_sim.planning.single import plan_scenario
    from ground_sim.problem.search import GeneticSettings
    from ground_sim.verify import verify_plan
    from ground_sim.verify.fleet import verify_fleet
    from ground_sim.windows import find_windows

__all__ = [
    "GeneticSettings",
    "InputError",
    "InputWarning",
    "PlanError",
    "bound_fleet",
    "bound_scenario",
    "explain_fleet_omissions",
    "explain_omissions",
    "export_fleet_plan",
    "export_plan",
    "find_windows",
    "load_fleet",
    "load_scenario",
    "plan_fleet",
    "plan_scenario",
    "read_fleet_plan",
    "read_plan",
    "verify_fleet",
    "verify_plan",
    "write_fleet_plan",
    "write_fleet_report",
    "write_plan",
    "write_report",
    "write_share",
]

# Imported on first use, so that `slewplan --help` does not wait for NumPy.
_HOMES = {
    "GeneticSettings": "problem.search",
    "bound_fleet": "bound",
    "bound_scenario": "bound",
    "explain_fleet_omissions": "explain.fleet",
    "explain_omissions": "explain",
    "export_fleet_plan": "outputs.fleet.export",
    "export_plan": "outputs.export",
    "find_windows": "windows",
    "load_fleet": "inputs.fleet_file",
    "load_scenario": "inputs",
    "plan_fleet": "planning.fleet",
    "plan_scenario": "planning",
    "read_fleet_plan": "outputs.fleet.plan_file",
    "read_plan": "outputs.plan_file",
    "verify_fleet": "verify.fleet",
    "verify_plan": "verify",
    "write_fleet_plan": "outputs.fleet.plan_file",
    "write_fleet_report": "outputs.fleet.report",
    "write_plan": "outputs.plan_file",
    "write_report": "outputs.report",
    "write_share": "outputs.fleet.share",
}

# First, so that a module inside a moved package is not loaded a second time under its old name.
sys.meta_path.insert(0, OldPathImporter())


def __getattr__(name: str) -> object:
    if f"{__name__}.{name}" in OLD_PATHS:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
