"""The attitude while a strip is scanned. Times are those of the ephemeris table."""

from __future__ import annotations

from ground_sim.reference.attitude.arithmetic import (
    ONE,
    cross,
    dot,
    held,
    plus,
    product,
    ratio,
    scaled,
    unit,
)
from ground_sim.reference.attitude.frame import Aim, Motion, UnknownAttitudeError
from ground_sim.reference.attitude.rotation import into_body
from ground_sim.reference.fixed import Vector
from ground_sim.reference.sight.motion import (
    EARTH_RAD_PER_MS,
    ECCENTRICITY_SQUARED,
    STRIDE_MS,
    Orbit,
)
from ground_sim.reference.sight.strip import StripPath

_TIE, _DOUBT = round(0.001 * ONE), 50_000
_EARTH_RATE = round(EARTH_RAD_PER_MS * 2**40)
_RATE_PER_STRIDE = 2**40 // STRIDE_MS
_BENDING_PACE = 2_750_000


def side_is_sure(orbit: Orbit, path: StripPath, start_ms: int, duration_ms: int) -> bool:
    """Whether exact numbers surely put +Y on the same side."""
    return abs(_side_lead(orbit, path, start_ms + duration_ms // 2)) > _DOUBT


def scanning_motion(
    orbit: Orbit, path: StripPath, start_ms: int, duration_ms: int, time_ms: int
) -> tuple[Motion, int]:
    """+Z on the aimed point and +Y square to the scan; and the pace of the aim."""
    side = 1 if _side_lead(orbit, path, start_ms + duration_ms // 2) > 0 else -1
    arc_rate = product(path.rad_per_stride, _RATE_PER_STRIDE)
    look, heading = path.look(orbit, 2 * (time_ms - start_ms) - duration_ms, time_ms)
    aim, along_x = Aim(look.offset, look.offset_stride, STRIDE_MS), scaled(heading, side, 1)
    attitude, (about_x, about_y, _) = aim.motion(cross(aim.offset, along_x, 29))

    # +X stays under the heading, which sets the rate about +Z.
    along, _, down = into_body(attitude, along_x)
    _, turning, _ = into_body(attitude, _heading_rate(look.up, heading, arc_rate))
    if along <= ONE // 16:
        raise UnknownAttitudeError
    about_z = ratio(side * turning * (ONE // 2) + down * about_x, along)
    return Motion(attitude, (about_x, about_y, about_z)), held(aim.pace + arc_rate + _BENDING_PACE)


def _side_lead(orbit: Orbit, path: StripPath, middle_ms: int) -> int:
    """How far the side that has +X along the scan is from losing."""
    middle_ms = min(max(middle_ms, orbit.first_ms - orbit.given.step_ms), orbit.last_ms)
    look, heading = path.look(orbit, 0, middle_ms)
    across, y = cross(look.offset, heading, 31), cross(look.stride, look.satellite, 23)
    return held(dot(unit(across)[0], unit(y)[0]) >> 30) + _TIE


def _heading_rate(up: Vector, heading: Vector, arc_rate: int) -> Vector:
    """The heading turns with the Earth, and bends down along the ellipsoid."""
    flattened = product(arc_rate, ECCENTRICITY_SQUARED)
    tilt = product(up[2], up[2]) - product(heading[2], heading[2])
    rest = (
        -product(_EARTH_RATE, heading[1]),
        product(_EARTH_RATE, heading[0]),
        product(flattened, up[2]),
    )
    return plus(rest, up, -(arc_rate + product(flattened, tilt)), 30)
