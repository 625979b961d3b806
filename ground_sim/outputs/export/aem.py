"""The attitude profile as a CCSDS Attitude Ephemeris Message (504.0-B-1), in KVN.

Version 1.0 on purpose: ccsds-ndm, for one, does not read the quaternions of 2.0 in KVN.
"""

from __future__ import annotations

import re
from datetime import UTC, datetime
from pathlib import Path

from ground_sim.astro.orbits import Sgp4Orbit
from ground_sim.astro.times import format_offset, format_time
from ground_sim.outputs.export.attitude import attitude_profile
from ground_sim.outputs.files import write_text
from ground_sim.plan import Plan
from ground_sim.scenario import Orbit, Scenario
from ground_sim.verify import plan_timeline

_LONGEST_NAME = 200  # a line has at most 254 characters
_FIRST_LAUNCH_YEAR = 57


def write_aem(scenario: Scenario, plan: Plan, path: Path) -> None:
    time_s, quaternions = attitude_profile(scenario, plan_timeline(scenario, plan))
    epochs = [format_offset(scenario.start, each).removesuffix("Z") for each in time_s.tolist()]
    lines = [
        "CCSDS_AEM_VERS = 1.0",
        "COMMENT Planned attitude. The boresight is +Z, and the body never turns about it.",
        f"CREATION_DATE = {format_time(datetime.now(UTC)).removesuffix('Z')}",
        "ORIGINATOR = SLEWPLAN",
        "",
        "META_START",
        f"OBJECT_NAME = {_object_name(scenario.orbit)}",
        f"OBJECT_ID = {_object_id(scenario.orbit)}",
        "CENTER_NAME = EARTH",
        "REF_FRAME_A = TEME",
        "REF_FRAME_B = SC_BODY_1",
        "ATTITUDE_DIR = A2B",
        "TIME_SYSTEM = UTC",
        f"START_TIME = {epochs[0]}",
        f"STOP_TIME = {epochs[-1]}",
        "ATTITUDE_TYPE = QUATERNION",
        "QUATERNION_TYPE = LAST",
        "INTERPOLATION_METHOD = LINEAR",
        "INTERPOLATION_DEGREE = 1",
        "META_STOP",
        "",
        "DATA_START",
        *(
            f"{epoch} {x: .9f} {y: .9f} {z: .9f} {scalar: .9f}"
            for epoch, (x, y, z, scalar) in zip(epochs, quaternions.tolist(), strict=True)
        ),
        "DATA_STOP",
    ]
    write_text(path, "\n".join(lines) + "\n")


def _object_name(orbit: Orbit) -> str:
    """Printable ASCII, without the brackets that KVN keeps for units."""
    name = orbit.name if isinstance(orbit, Sgp4Orbit) else ""
    name = name.translate(str.maketrans("[]=", "() "))
    return re.sub(r"[^!-~]+", " ", name)[:_LONGEST_NAME].strip() or "UNKNOWN"


def _object_id(orbit: Orbit) -> str:
    """The international designator, such as 2011-076F."""
    designator = orbit.satrec.intldesg if isinstance(orbit, Sgp4Orbit) else ""
    if not (parts := re.fullmatch(r"(\d\d)(\d{3}[A-Z]{1,3})", designator.strip())):
        return "UNKNOWN"
    return f"{19 if int(parts[1]) >= _FIRST_LAUNCH_YEAR else 20}{parts[1]}-{parts[2]}"
