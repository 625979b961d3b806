"""A flight as a PNG, with Matplotlib."""

from __future__ import annotations

import io

import numpy as np
from matplotlib.figure import Figure

from ground_sim.fly.flying import Flight

_AXIS_COLOURS = {"X": "#0072B2", "Y": "#E69F00", "Z": "#009E73"}
_LIMIT = {"color": "#D55E00", "linestyle": "--", "linewidth": 1}


def draw_flight(flight: Flight, title: str, tolerance_deg: float) -> bytes:
    """The pointing error, torque and momentum. Long stays at home are cut out of the time axis."""
    steps_s = np.diff(flight.time_s, prepend=flight.time_s[:1])
    flown_s = np.minimum(steps_s, np.median(steps_s)).cumsum()
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    error, torque, momentum = figure.subplots(3, sharex=True)
    error.set_title(title, parse_math=False, loc="left")
    colours = np.where(flight.error_deg <= tolerance_deg, "#333333", "#D55E00")
    error.scatter(np.interp(flight.start_s, flight.time_s, flown_s), flight.error_deg, 12, colours)
    error.axhline(tolerance_deg, label="tolerance", **_LIMIT)
    error.set(ylabel="pointing error of each\nobservation, degrees", yscale="log")
    for axis, (name, colour) in enumerate(_AXIS_COLOURS.items()):
        torque.plot(flown_s, flight.torque_nm[:, axis], color=colour, linewidth=0.7, label=name)
        momentum.plot(flown_s, flight.momentum_nms[:, axis], color=colour, linewidth=0.7)
    torque.axhline(flight.wheel_torque_nm, label="limit", **_LIMIT)
    torque.axhline(-flight.wheel_torque_nm, **_LIMIT)
    torque.set(ylabel="wheel torque, N·m")
    momentum.set(ylabel="wheel momentum, N·m·s", xlabel="seconds flown, without long stays at home")
    for axes in (error, torque, momentum):
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#eeeeee")
    for axes in (error, torque):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100, metadata={"Software": None})
    return picture.getvalue()
