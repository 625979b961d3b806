"""Recording a mission's calls, as `harness/script.h` reads them, or as its packets."""

import contextlib
import re
import struct

from flight._core import ffi

import flight
from flight.structs import new_struct, to_struct
from ground_sim.sil import Processor, RemoteExecutive, RemotePlanner
from ground_sim.sil.host import Host
from ground_sim.sil.records import encode
from tests.assurance.building import HARNESS
from tests.assurance.missions import fly, load, spacecraft_edits

_KINDS = re.findall(r"^    ([A-Z_]+),$", (HARNESS / "script.h").read_text(), re.MULTILINE)
CALLS = [f"slp_{kind.lower()}" for kind in _KINDS]
FLIGHT_MS = 480_000


def _bytes_of(argument):
    if isinstance(argument, list):
        return struct.pack(f"={len(argument)}I", *argument)
    return ffi.buffer(argument) if isinstance(argument, ffi.CData) else b""


class RecordingPlanner(flight.Planner):
    """`script` has every call that was made."""

    def __init__(self, capacity, model, state):
        super().__init__(capacity, model, state)
        opening = ("slp_capacity", capacity), ("slp_model", model), ("slp_state", state)
        self.script = b"".join(ffi.buffer(to_struct(*each)) for each in opening)

    def note(self, name, *arguments):
        numbers = [each for each in arguments if isinstance(each, int)]
        data = b"".join(map(_bytes_of, arguments))
        head = CALLS.index(name), len(data), *[*numbers, 0, 0, 0][:3]
        self.script += struct.pack("=2I3q", *head) + data

    def _call(self, call, *arguments, **options):
        if call.__name__ in CALLS:
            self.note(call.__name__, *(() if call.__name__ == "slp_read_plan" else arguments))
        return super()._call(call, *arguments, **options)


class RecordingHost(Host):
    """`uplink` and `downlink` have every byte."""

    uplink = downlink = b""

    def write(self, data):
        self.uplink += data
        super().write(data)

    def read(self, wait_s):
        data = super().read(wait_s)
        self.downlink += data
        return data


def script_of(mission):
    planner = RecordingPlanner(mission.capacity, mission.problem.model, mission.problem.state)
    fly(planner, mission)
    return planner.script


def _planned(mission):
    planner = RecordingPlanner(mission.capacity, mission.problem.model, mission.problem.state)
    load(planner, mission)
    planner.step(mission.search.budget)
    return planner


def flight_script_of(mission, every_ms, work, *, troubled=False):
    """Eight minutes under an executive, with edits and a reset.

    A `troubled` one also has measurements, safe mode, and a reset with its journal overwritten.
    """
    planner, ticks = _planned(mission), FLIGHT_MS // every_ms
    target = int(mission.problem.targets["id"][-1])
    edits = list(spacecraft_edits(mission, target, mission.problem.state.now_ms + 240_000))
    troubles = {
        2: {"battery": 10**10, "recorder": 10**7},
        ticks // 2 + 1: {"attitude_q30": (2**29,) * 4, "rate_nrad_s": (10**6, 0, 0)},
        ticks - 6: {"safe_mode": True},
    }
    planner.note("slp_executive_take", 0, 200 * (mission.seed % 2))
    for number in range(ticks):
        tick = flight.Tick(now_ms=0, work=work, **troubles.get(number, {}) if troubled else {})
        struct = new_struct("slp_tick", tick.members())
        planner.note("slp_executive_tick", every_ms * (number > 0), struct)
        for name, *arguments in edits[number % 4 :: 4] * (number // 4 == ticks // 12):
            with contextlib.suppress(flight.CoreError):
                getattr(planner, name)(*arguments)
        if number in (1, ticks // 2):
            planner.note("slp_executive_save", 2**32 - 1)
            planner.note("slp_read_plan")
        if troubled and number == ticks - 4:
            planner.note("slp_overwrite", 0, mission.seed * 2000, ffi.new("uint8_t[]", 1500))
        if number == ticks * 3 // 5 or (troubled and number == ticks - 4):
            planner.note("slp_executive_init")
    return planner.script


def in_flight(mission):
    """The save and the segment of each 80 s under an executive, if one can fly it."""
    if mission.problem.ephemeris is None or not mission.capacity.outcomes:
        return
    planner = _planned(mission)
    executive = flight.Executive(flight.Mailbox(), flight.Retained(planner.capacity))
    executive.take(planner)
    for since_ms in range(0, FLIGHT_MS, 20_000):
        report = executive.tick(
            flight.Tick(now_ms=mission.problem.state.now_ms + since_ms, work=20_000)
        )
        if since_ms % 80_000 == 0 and report.segment:
            yield planner.save(), executive.segment().tobytes()


def saves_of(mission):
    """One after every other step, and some from a flight."""
    planner = flight.Planner(mission.capacity, mission.problem.model, mission.problem.state)
    saves = []
    fly(planner, mission, lambda: saves.append(planner.save()))
    return saves[::2] + [save for save, _ in in_flight(mission)][1::3]


def uplink_of(mission):
    """The mission, and then the commands that it has no need of."""
    host = RecordingHost()
    processor = Processor("host", host)
    problem = mission.problem
    planner = RemotePlanner(mission.capacity, problem.model, problem.state, processor=processor)
    fly(planner, mission)
    planner = RemotePlanner.restore(planner.save(), processor=processor)
    planner.add_target(7, 1, 1)
    planner.read_target(7)
    planner.read_windows(7)
    planner.read_revisions()
    if mission.capacity.outcomes:
        planner.read_outcomes()
    for command in ("NOOP", "CHECK", "HOUSEKEEPING", "RESET_COUNTERS", "ABORT", "RECOVER"):
        processor.command(command)
    return host.uplink


def flights_of(mission):
    """The mission's edits under an executive, if one can fly it. The harness gives the ticks."""
    problem, host = mission.problem, RecordingHost()
    if problem.ephemeris is None or not mission.capacity.outcomes:
        return []
    processor = Processor("host", host)
    planner = RemotePlanner(mission.capacity, problem.model, problem.state, processor=processor)
    flying = []

    def take_off():
        if not flying:
            flying.append(RemoteExecutive(processor))

    fly(planner, mission, take_off)
    for command in ("READ_EXECUTIVE", "READ_SEGMENT", "READ_MAILBOX", "RECOVER", "FLY"):
        processor.session.exchange(encode(command))
    return [host.uplink]
