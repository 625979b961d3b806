"""The whole job, from a scenario to a verified plan."""

from ground_sim.planning.single import (
    ShowProgress,
    Solver,
    exhaustion_error,
    plan_scenario,
    verified,
)

__all__ = ["ShowProgress", "Solver", "exhaustion_error", "plan_scenario", "verified"]
