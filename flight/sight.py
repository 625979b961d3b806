"""What the core needs to find windows itself, in the integer units of `slewplan_sight.h`."""

from dataclasses import dataclass

import numpy as np

WINDOW_SPAN = np.dtype([("open_ms", "i8"), ("close_ms", "i8")])


@dataclass(frozen=True, kw_only=True)
class ViewLimits:
    """`slp_view`, in millionths of a degree. A maximum of 0 does not apply."""

    max_roll_udeg: int = 0
    max_pitch_udeg: int = 0
    max_off_nadir_udeg: int = 0
    min_elevation_udeg: int = 0
    min_sun_elevation_udeg: int = 0
    needs_sun: bool = False


@dataclass(frozen=True, kw_only=True)
class Ephemeris:
    """`slp_ephemeris`: what goes with a table of positions."""

    start_ms: int
    step_ms: int
    earth_angle: int
    first_sun: tuple[int, int, int] = (0, 0, 0)
    last_sun: tuple[int, int, int] = (0, 0, 0)
    view: ViewLimits = ViewLimits()


@dataclass(frozen=True, kw_only=True)
class Site:
    """`slp_site`: a WGS-84 point, and the times between which it is wanted."""

    lat_udeg: int
    lon_udeg: int
    height_m: int = 0
    earliest_ms: int = -(2**63)
    latest_ms: int = 2**63 - 1
