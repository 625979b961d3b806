"""The slewplan C core from Python: arrays in, plan out."""

from flight.errors import CoreError, ExhaustedError
from flight.limits import LIMITS, TargetFlag
from flight.planner import Planner, saved_capacity, size_population, workspace_bytes
from flight.problem import (
    ALGORITHMS,
    BATTERY,
    BLACKOUT,
    OBSERVATION,
    RECORDER,
    SUPPLY_SPAN,
    TARGET,
    WINDOW,
    Capacity,
    Genetic,
    Model,
    Problem,
    Progress,
    Report,
    Search,
    Solution,
    State,
    Store,
)
from flight.sight import WINDOW_SPAN, Ephemeris, Site, ViewLimits
from flight.solving import capacity_for, load, solve

__all__ = [
    "ALGORITHMS",
    "BATTERY",
    "BLACKOUT",
    "LIMITS",
    "OBSERVATION",
    "RECORDER",
    "SUPPLY_SPAN",
    "TARGET",
    "WINDOW",
    "WINDOW_SPAN",
    "Capacity",
    "CoreError",
    "Ephemeris",
    "ExhaustedError",
    "Genetic",
    "Model",
    "Planner",
    "Problem",
    "Progress",
    "Report",
    "Search",
    "Site",
    "Solution",
    "State",
    "Store",
    "TargetFlag",
    "ViewLimits",
    "capacity_for",
    "load",
    "saved_capacity",
    "size_population",
    "solve",
    "workspace_bytes",
]
