"""An upper bound on the score of every plan that the verifier passes, by Lagrangian relaxation.

It uses the verifier's model and tolerances, and neither the core nor any plan.
"""

from ground_sim.bound.job import EFFORTS, bound_fleet, bound_scenario
from ground_sim.bound.result import Bound, fingerprint

__all__ = ["EFFORTS", "Bound", "bound_fleet", "bound_scenario", "fingerprint"]
