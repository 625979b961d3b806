"""A small problem, and ways to put it on a processor."""

from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import flight
from ground_sim.problem.build import build_problem
from ground_sim.scenario import Battery, Blackout
from ground_sim.sil import PROCESSORS, Processor, RemotePlanner, packets, records
from ground_sim.sil.constants import STATUSES
from ground_sim.sil.emulator import Emulator
from ground_sim.sil.host import Host
from ground_sim.sil.session import Telemetry
from ground_sim.windows import find_windows
from tests.ground_sim.builders import as_strips, make_scenario, under_track, with_clouds

EVERY_PROCESSOR = [
    pytest.param(name, marks=[] if name == "host" else pytest.mark.slow) for name in PROCESSORS
]
SEARCH = flight.Search(budget=20_000)
ENDLESS = flight.Search(budget=10**14)


@cache
def crowded_pass(count=24):
    """More targets than one pass has time for, with a battery and a blackout."""
    scenario = make_scenario(duration_s=900.0, max_off_nadir_deg=35.0)
    random = np.random.default_rng(count)
    scenario = under_track(
        scenario,
        np.linspace(100, 750, count),
        east_deg=random.uniform(-2, 2, count),
        value=random.integers(1, 100, count),
    )
    battery = Battery(
        capacity_wh=100, initial_wh=50, idle_w=20, imaging_w=400, slew_w=100, charge_w=150
    )
    return replace(scenario, battery=battery, blackouts=(Blackout(start_s=400, end_s=420),))


@cache
def problem(count=24):
    scenario = crowded_pass(count)
    return build_problem(scenario, find_windows(scenario)).problem


@cache
def long_problem():
    """One whose plan takes several pages."""
    random = np.random.default_rng(1)
    scenario = under_track(
        make_scenario(duration_s=1300.0, max_off_nadir_deg=35.0),
        np.linspace(100, 1200, 150),
        east_deg=random.uniform(-2, 2, 150),
        value=random.integers(1, 100, 150),
    )
    return build_problem(scenario, find_windows(scenario)).problem


@cache
def order_book(maneuver="rest_to_rest"):
    """Points, strips and stereo in one pass, with a quality weight and cloud that clears."""
    scenario = under_track(
        make_scenario(duration_s=700.0, max_off_nadir_deg=35.0, maneuver=maneuver),
        np.linspace(120, 560, 9),
        east_deg=np.linspace(-1, 1, 9),
        value=np.arange(20, 110, 10),
        views=[1, 2, 1, 1, 3, 1, 1, 2, 1],
        max_cloud=[0.5, *[1] * 8],
    )
    length_deg = np.array([np.nan, np.nan, 0.5, np.nan, np.nan, 0.3, np.nan, 0.2, np.nan])
    scenario = with_clouds(as_strips(scenario, length_deg, length_deg / 4), {0: 0.7, 240: 0.1})
    return replace(scenario, objective=replace(scenario.objective, quality_weight=0.5))


@cache
def order_problem(maneuver="rest_to_rest"):
    return build_problem(order_book(maneuver), find_windows(order_book(maneuver))).problem


def roomy_capacity():
    least = flight.capacity_for(problem())
    return replace(
        least, targets=40, windows=60, track_pieces=200, blackouts=4, orbit_points=40, outcomes=20
    )


def planned(processor, search=SEARCH):
    """The small problem, live on the processor, after some work."""
    planner = RemotePlanner.load(problem(), roomy_capacity(), processor=processor)
    planner.start(search)
    planner.step(SEARCH.budget)
    return planner


def planned_locally(search=SEARCH):
    """What `planned` must equal."""
    planner = flight.Planner(roomy_capacity(), problem().model, problem().state)
    flight.load(planner, problem())
    planner.start(search)
    planner.step(SEARCH.budget)
    return planner


def on_host(**sizes):
    return Processor("host", Host(**sizes))


def replies_to(host, data):
    """Every packet that the handler sends for these bytes."""
    host.write(data)
    stream = b"".join(iter(lambda: host.read(0), b""))
    found = packets.Deframer().feed(stream)
    return [Telemetry(tuple(records.decode(packets.body_of(packet)))) for packet in found]


def outcome(reply):
    """The handler's own cause in short, such as "CRC", or else the status."""
    status = reply.ack["status"]
    return STATUSES[status][0].removeprefix("SLP_LINK_E_") if status in STATUSES else status


def emulated(port, image):
    """An image that is no handler, for a `with`."""
    return closing(Emulator(port, image, timeout_s=30))


def read_exactly(line, size):
    data = b""
    while len(data) < size:
        more = line.read(30)
        assert more, "the image has stopped"
        data += more
    return data
