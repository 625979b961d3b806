"""The integer model and the paper's algorithms in plain Python, written to be read.

Only `comparison` calls the core. Times are milliseconds on the caller's clock, and "qN" marks a
number that is stored times 2^N.
"""

from ground_sim.reference.comparison import check_against_core
from ground_sim.reference.exhaustion import best_by_exhaustion

__all__ = ["best_by_exhaustion", "check_against_core"]
