"""Rotations between TEME, in which the ground side works, and the other Earth-centred frames.

Precession and nutation are ERFA's IAU 2006/2000A. As for the targets, UT1 is taken as UTC and the
pole as fixed, so no Earth-orientation data is needed. `time_s` is seconds after `start`, and has
the shape of the vectors without their last axis.
"""

from __future__ import annotations

from datetime import datetime
from typing import Literal

import erfa
import numpy as np

from ground_sim.astro.geometry import EARTH_RATE_RAD_S, gmst_rad
from ground_sim.astro.times import DAY_S, J2000_JULIAN_DATE, TT_MINUS_UTC_S, days_since_j2000
from ground_sim.scenario import Floats

Frame = Literal["TEME", "EME2000", "GCRF", "TOD", "ITRF"]

# Nutation is costly and slow to change. A straight line over this long is within 1e-10 rad.
_NODE_STEP_S = 3600.0


def rotation_to_teme(frame: Frame, start: datetime, time_s: Floats) -> Floats:
    """The matrices M, of shape (*time_s.shape, 3, 3), for which v_teme = M @ v_frame."""
    time_s = np.asarray(time_s, np.float64)
    if frame in ("TEME", "ITRF"):
        turn_rad = gmst_rad(start, time_s) if frame == "ITRF" else np.zeros_like(time_s)
        return np.asarray(erfa.rz(-turn_rad, np.eye(3)))
    steps, share = np.divmod(time_s.ravel() / _NODE_STEP_S, 1.0)
    nodes, place = np.unique(np.append(steps, steps + 1), return_inverse=True)
    before, after = np.split(_celestial_to_teme(frame, start, nodes * _NODE_STEP_S)[place], 2)
    rotation: Floats = before + share[:, None, None] * (after - before)
    return rotation.reshape(*time_s.shape, 3, 3)


def to_teme(
    frame: Frame, start: datetime, time_s: Floats, position_km: Floats, velocity_km_s: Floats
) -> tuple[Floats, Floats]:
    """A position and a velocity that are given in `frame`, in TEME."""
    rotation = rotation_to_teme(frame, start, time_s)
    inertial_km_s = velocity_km_s + _carried_km_s(frame, position_km)
    return erfa.rxp(rotation, position_km), erfa.rxp(rotation, inertial_km_s)


def from_teme(
    frame: Frame, start: datetime, time_s: Floats, position_km: Floats, velocity_km_s: Floats
) -> tuple[Floats, Floats]:
    """A position and a velocity that are given in TEME, in `frame`."""
    rotation = rotation_to_teme(frame, start, time_s)
    turned_km = erfa.trxp(rotation, position_km)
    return turned_km, erfa.trxp(rotation, velocity_km_s) - _carried_km_s(frame, turned_km)


def _carried_km_s(frame: Frame, position_km: Floats) -> Floats:
    """The velocity that a point has from the turning of the frame. Precession gives 0.1 mm/s."""
    return np.cross([0.0, 0.0, EARTH_RATE_RAD_S if frame == "ITRF" else 0.0], position_km)


def _celestial_to_teme(frame: Frame, start: datetime, time_s: Floats) -> Floats:
    days, fraction = days_since_j2000(start)
    date, ut = J2000_JULIAN_DATE + days, fraction + time_s / DAY_S
    tt = ut + TT_MINUS_UTC_S / DAY_S
    gcrf_to_tod = erfa.pnm06a(date, tt)
    bias, _, _ = erfa.bp06(date, tt)
    to_tod = {"TOD": np.eye(3), "GCRF": gcrf_to_tod, "EME2000": gcrf_to_tod @ erfa.tr(bias)}[frame]
    # Both frames have the true pole, and each reaches Greenwich by its own sidereal time.
    equinox_rad = erfa.gst06(date, ut, date, tt, gcrf_to_tod) - gmst_rad(start, time_s)
    return np.asarray(erfa.rz(equinox_rad, to_tod))
