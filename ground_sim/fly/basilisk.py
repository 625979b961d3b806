"""A rigid body with a reaction wheel on each axis, under Basilisk's MRP feedback law."""

from __future__ import annotations

import math
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from Basilisk.architecture import bskLogging, messaging
from Basilisk.fswAlgorithms import attTrackingError, mrpFeedback, rwMotorTorque, waypointReference
from Basilisk.simulation import reactionWheelStateEffector, simpleNav, spacecraft
from Basilisk.utilities import SimulationBaseClass, simIncludeRW

from ground_sim.astro.geometry import dot
from ground_sim.attitude.pointing import Motion
from ground_sim.scenario import Floats

STEP_S = 0.05
_STEP_NS = round(STEP_S * 1e9)
_WHEEL_INERTIA_SHARE = 1e-3
_MOST_BANDWIDTH_RAD_S = 1.5
# The loop asks for all the torque at this error. A stiffer one would chase the sampling.
_SATURATING_ERROR_RAD = math.radians(0.15)
_SCALAR_LAST = 2


class History(NamedTuple):
    """One row for each step. The torque and the momentum are the three wheels'."""

    attitude: Floats
    torque_nm: Floats
    momentum_nms: Floats


def follow(reference: Motion, inertia_kg_m2: float, wheel_torque_nm: float) -> History:
    """Start on the reference, which has a row for each step, and follow it to its end."""
    # The file comes first: Basilisk's reader of it crashes if it is dropped before it has begun.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path, time_s = Path(folder) / "reference.csv", STEP_S * np.arange(len(reference.attitude))
        np.savetxt(path, np.column_stack([time_s, *reference]), fmt="%.12g", delimiter=",")
        return _follow_file(reference, path, inertia_kg_m2, wheel_torque_nm)


def _follow_file(
    reference: Motion, path: Path, inertia_kg_m2: float, wheel_torque_nm: float
) -> History:
    inertia = inertia_kg_m2 * np.eye(3)
    wheel_kg_m2 = _WHEEL_INERTIA_SHARE * inertia_kg_m2
    body = spacecraft.Spacecraft()
    body.hub.IHubPntBc_B = inertia.tolist()
    body.hub.sigma_BNInit = _to_mrp(reference.attitude[0]).tolist()
    body.hub.omega_BN_BInit = reference.rate_rad_s[0].tolist()
    factory, wheels = (
        simIncludeRW.rwFactory(),
        reactionWheelStateEffector.ReactionWheelStateEffector(),
    )
    for axis in np.eye(3):
        factory.create("custom", axis, u_max=float(wheel_torque_nm), Js=float(wheel_kg_m2))
    factory.addToSpacecraft("wheels", wheels, body)

    navigation, guidance = simpleNav.SimpleNav(), waypointReference.WaypointReference()
    guidance.dataFileName, guidance.attitudeType = str(path), _SCALAR_LAST
    guidance.useReferenceFrame = True
    error, motors = attTrackingError.attTrackingError(), rwMotorTorque.rwMotorTorque()
    control = _controller(inertia_kg_m2, wheel_torque_nm)
    vehicle = messaging.VehicleConfigMsg().write(
        messaging.VehicleConfigMsgPayload(ISCPntB_B=inertia.ravel().tolist())
    )
    layout = factory.getConfigMessage()
    motors.controlAxes_B = np.eye(3).ravel().tolist()
    for reader, message in (
        (navigation.scStateInMsg, body.scStateOutMsg),
        (error.attNavInMsg, navigation.attOutMsg),
        (error.attRefInMsg, guidance.attRefOutMsg),
        (control.guidInMsg, error.attGuidOutMsg),
        (control.vehConfigInMsg, vehicle),
        (control.rwParamsInMsg, layout),
        (control.rwSpeedsInMsg, wheels.rwSpeedOutMsg),
        (motors.vehControlInMsg, control.cmdTorqueOutMsg),
        (motors.rwParamsInMsg, layout),
        (wheels.rwMotorCmdInMsg, motors.rwMotorTorqueOutMsg),
    ):
        reader.subscribeTo(message)

    states, speeds = body.scStateOutMsg.recorder(), wheels.rwSpeedOutMsg.recorder()
    commands = motors.rwMotorTorqueOutMsg.recorder()
    modules = (body, navigation, guidance, error, control, motors, wheels, states, speeds, commands)
    _run(modules, len(reference.attitude))
    return History(
        _from_mrp(states.sigma_BN),
        np.clip(commands.motorTorque[:, :3], -wheel_torque_nm, wheel_torque_nm),
        wheel_kg_m2 * speeds.wheelSpeeds[:, :3],
    )


def _controller(inertia_kg_m2: float, torque_nm: float) -> Any:
    """Critically damped, with the reference's acceleration fed forward."""
    stiffest_rad_s = math.sqrt(torque_nm / inertia_kg_m2 / _SATURATING_ERROR_RAD)
    bandwidth_rad_s = min(stiffest_rad_s, _MOST_BANDWIDTH_RAD_S)
    control = mrpFeedback.mrpFeedback()
    control.K = 4 * inertia_kg_m2 * bandwidth_rad_s**2  # an MRP is a quarter of its angle
    control.P = 2 * inertia_kg_m2 * bandwidth_rad_s
    control.Ki = -1.0  # no integral term
    return control


def _run(modules: tuple[Any, ...], steps: int) -> None:
    simulation = SimulationBaseClass.SimBaseClass()
    simulation.bskLogger.setLogLevel(bskLogging.BSK_WARNING)
    simulation.CreateNewProcess("flight").addTask(simulation.CreateNewTask("loop", _STEP_NS))
    for module in modules:
        simulation.AddModelToTask("loop", module)
    simulation.InitializeSimulation()
    simulation.ConfigureStopTime((steps - 1) * _STEP_NS)
    simulation.ExecuteSimulation()


def _to_mrp(attitude: Floats) -> Floats:
    mrp: Floats = math.copysign(1, attitude[3]) * attitude[:3] / (1 + abs(attitude[3]))
    return mrp


def _from_mrp(mrp: Floats) -> Floats:
    square = dot(mrp, mrp)[:, None]
    return np.hstack([2 * mrp, 1 - square]) / (1 + square)
