"""When targets are in view, the satellite is in sunlight, and stations are in contact.

Every edge is on the safe side, and within a millisecond of the truth.
"""

from ground_sim.windows.supply import contact_spans, sunlit_spans
from ground_sim.windows.targets import find_windows

__all__ = ["contact_spans", "find_windows", "sunlit_spans"]
