"""Why each target is not in a plan. docs/outputs.md lists the reasons."""

from ground_sim.explain.reasons import explain_omissions

__all__ = ["explain_omissions"]
