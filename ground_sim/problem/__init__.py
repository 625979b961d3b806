"""A scenario to the core's integers, and the core's answer back to a plan."""

from ground_sim.problem.build import (
    ScaledProblem,
    build_problem,
    core_blackouts,
    core_model,
    core_state,
    core_targets,
    core_windows,
    score_scale,
    to_observations,
    windows_within_limit,
)
from ground_sim.problem.units import core_pointing

__all__ = [
    "ScaledProblem",
    "build_problem",
    "core_blackouts",
    "core_model",
    "core_pointing",
    "core_state",
    "core_targets",
    "core_windows",
    "score_scale",
    "to_observations",
    "windows_within_limit",
]
