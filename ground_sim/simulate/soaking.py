"""A long flight with every feature and every kind of event, which counts broken promises.

A new feature goes in `_scenario` or `_targets`, and a new kind of event in `_Trouble.kinds`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import cycle, product

import numpy as np

from ground_sim.astro.geometry import sub_satellite_point
from ground_sim.astro.times import DAY_S
from ground_sim.errors import InputError
from ground_sim.examples import AUTONOMY_SCENARIO
from ground_sim.inputs.limits import Range
from ground_sim.inputs.scenario_file import load_scenario
from ground_sim.planning import ShowProgress
from ground_sim.scenario import Antenna, Floats, Objective, Panel, Scenario, Station, Targets, Wheel
from ground_sim.sil import Processor
from ground_sim.simulate import events
from ground_sim.simulate.audit import Audit
from ground_sim.simulate.autonomous import AutonomousPilot
from ground_sim.simulate.chance import next_contact_lost
from ground_sim.simulate.flying import Flight, core_errors, fly, judged
from ground_sim.simulate.loading import outlooks_of
from ground_sim.simulate.mission import MAX_DAYS, Mission, Settings
from ground_sim.simulate.plant import Dynamics
from ground_sim.simulate.sky import SyntheticSky

SOAK_SETTINGS = Settings(
    commit_s=30.0,
    retry_s=60.0,
    uplink_h=8.0,
    plan_budget=60_000,
    replan_budget=10_000,
    refit_s=1900.0,
    mips=10.0,
    read_s=0.1,
    lookahead_s=90.0,
)

_DAYS = Range(0.1, MAX_DAYS)
_PASS_EVERY_S, _PASS_S = 4 * 3600.0, 240.0
_TARGETS_PER_PASS, _EVENTS_PER_PASS = 10, 6
_WANTED_S = 3 * 3600.0  # before and after its pass
_FORECAST_STEP_S = 3 * 3600.0
_PAID_STATIONS = 3
_COVER = 0.3
_MOST_LASTING = 5  # of each kind of event whose effects add up


@dataclass(frozen=True, kw_only=True)
class Soak:
    scenario: Scenario
    events: tuple[events.Event, ...]
    flight: Flight
    audit: Audit
    dynamics: Dynamics | None = None


def soak(
    days: float = 30.0,
    settings: Settings = SOAK_SETTINGS,
    *,
    processor: Processor | None = None,
    progress: ShowProgress | None = None,
) -> Soak:
    """The seed sets the orders and the events. Faults are counted in the audit, and not raised."""
    if days not in _DAYS:
        raise InputError(f"soak: {days:g} is out of range; give a number of days {_DAYS}")
    if settings.seed < 0:
        raise InputError(f"seed: {settings.seed} is out of range; use 0 or more")
    random = np.random.default_rng(settings.seed)
    slot_s = days * DAY_S / (count := math.ceil(days * DAY_S / _PASS_EVERY_S))
    passes_s = slot_s * (np.arange(count) + random.uniform(0.2, 0.8, count))
    scenario = _with_antenna(_scenario(days * DAY_S, passes_s, random), passes_s, settings.seed)
    trouble = tuple(_Trouble(scenario, random).during(passes_s))
    mission = Mission(scenario, trouble, settings, SyntheticSky(settings.seed, _COVER))
    outlooks = outlooks_of(mission)
    with core_errors(scenario):
        pilot = AutonomousPilot(mission, outlooks, processor)
        fly(pilot, "Soaking", progress or (lambda stage, fraction: None))
        audit, _ = pilot.finish()
    flown, faults = judged(pilot.craft)
    audit, dynamics = audit.with_faults(faults), pilot.craft.dynamics
    return Soak(scenario=scenario, events=trouble, flight=flown, audit=audit, dynamics=dynamics)


@dataclass(frozen=True)
class _Waves:
    """A forecast of bands of cloud that drift."""

    time_s: Floats

    def cover(self, lat_deg: Floats, lon_deg: Floats) -> Floats:
        return 0.3 + 0.3 * np.sin((lat_deg + lon_deg)[:, None] + self.time_s / _FORECAST_STEP_S)


def _scenario(duration_s: float, passes_s: Floats, random: np.random.Generator) -> Scenario:
    """The example's satellite on wheels and panels, with less in store than a pass could use."""
    example = load_scenario(AUTONOMY_SCENARIO)
    assert example.battery
    assert example.recorder
    scenario = replace(
        example,
        name="soak",
        path=None,
        duration_s=duration_s,
        satellite=replace(
            example.satellite,
            maneuver="tracking",
            sun_keep_out_deg=40.0,
            home="sun",
            panels=tuple(
                Panel(normal=(x, 0.1, -1.0), peak_w=0.6 * example.battery.charge_w)
                for x in (-0.4, 0.4)
            ),
            max_torque_nm=0.0,
            inertia_kg_m2=((100.0, 0.0, 0.0), (0.0, 120.0, 0.0), (0.0, 0.0, 60.0)),
            wheels=tuple(
                Wheel(axis=(x, y, 0.8), max_torque_nm=0.6, max_momentum_nms=4.0)
                for x, y in product((-1.0, 1.0), repeat=2)
            ),
        ),
        objective=Objective(energy_weight=0.1, quality_weight=0.5),
        battery=replace(example.battery, floor_wh=110.0, charge_w=0.0),
        recorder=replace(example.recorder, capacity_gbit=60.0),
        clouds=_Waves(np.arange(0.0, duration_s + _FORECAST_STEP_S, _FORECAST_STEP_S)),
    )
    return replace(scenario, targets=_targets(scenario, passes_s, random))


def _with_antenna(scenario: Scenario, passes_s: Floats, seed: int) -> Scenario:
    """A fixed one for an odd seed. Paid stations lie under the first passes, among the events."""
    places_deg = np.column_stack(sub_satellite_point(scenario, passes_s[:_PAID_STATIONS] + _PASS_S))
    paid = (
        Station(name=f"S{at}", lat_deg=lat, lon_deg=lon, rate_mbit_s=200.0, cost_per_min=1.0)
        for at, (lat, lon) in enumerate(places_deg.tolist())
    )
    direction = (0.6, 0.0, 0.8) if seed % 2 else None
    return replace(
        scenario,
        antenna=Antenna(direction=direction, lock_s=5.0, power_w=40.0),
        stations=(*scenario.stations, *paid),
    )


def _targets(scenario: Scenario, passes_s: Floats, random: np.random.Generator) -> Targets:
    """Crowds beside the track: points, strips and stereo sets, some with limits, and a must."""
    time_s = np.repeat(passes_s, _TARGETS_PER_PASS)
    count = len(time_s)
    lat_deg, lon_deg = sub_satellite_point(scenario, time_s + random.uniform(0, _PASS_S, count))
    lat_deg, lon_deg = (
        lat_deg + random.uniform(-2, 2, count),
        lon_deg + random.uniform(-2, 2, count),
    )
    length_deg = np.where(random.random(count) < 0.25, random.uniform(0.1, 0.4, count), np.nan)
    return Targets(
        ids=tuple(f"T{row}" for row in range(count)),
        lat_deg=lat_deg,
        lon_deg=lon_deg,
        height_m=random.uniform(0, 3000, count).round(),
        value=random.integers(20, 100, count).astype(float),
        duration_s=random.integers(4, 12, count).astype(float),
        earliest_s=time_s - _WANTED_S,
        latest_s=time_s + _WANTED_S,
        end_lat_deg=lat_deg + length_deg,
        end_lon_deg=lon_deg + length_deg / 2,
        views=random.choice([1, 1, 1, 1, 2, 3], count),
        min_off_nadir_deg=random.choice([0.0, 0.0, 0.0, 15.0], count),
        max_cloud=random.choice([1.0, 1.0, 0.4], count),
        deliver_within_s=random.choice([math.inf, math.inf, 600.0, 2 * 3600.0], count),
        must=np.arange(count) % _TARGETS_PER_PASS == 0,
    )


class _Trouble:
    """Each kind of event in turn, while the body is busy."""

    def __init__(self, scenario: Scenario, random: np.random.Generator) -> None:
        self._scenario, self._random = scenario, random

    def during(self, passes_s: Floats) -> Iterator[events.Event]:
        random, kinds = self._random, self.kinds()
        turns = cycle(random.permutation(len(kinds)).tolist())
        lasting = np.linspace(0, len(passes_s) - 1, _MOST_LASTING).round()
        for number, pass_s in enumerate(passes_s.tolist()):
            drawn = [kinds[next(turns)] for _ in range(_EVENTS_PER_PASS)]
            for kind in [*drawn, *([self._correction, self._fault] if number in lasting else [])]:
                row = number * _TARGETS_PER_PASS + int(random.integers(_TARGETS_PER_PASS))
                event = kind(round(pass_s + random.uniform(-60, _PASS_S), 3), row)
                if isinstance(event, events.LostAgility) and number == np.median(lasting):
                    event = replace(event, wheel=1 + row % len(self._scenario.satellite.wheels))
                yield event

    def kinds(self) -> list[Callable[[float, int], events.Event]]:
        """Each makes an event from its time, and the row of a target of that pass."""
        ids, draw = self._scenario.targets.ids, self._random.uniform
        return [
            self._request,
            lambda at, row: events.Cloud(
                time_s=at - _PASS_S, end_s=at + _PASS_S, target=ids[row], verdict_s=draw(0, 60)
            ),
            lambda at, _: events.Shortfall(time_s=at, loss_wh=draw(1, 30)),
            lambda at, _: events.Reset(time_s=at),
            lambda at, _: events.Stall(time_s=at, end_s=at + draw(1, 200)),
            lambda at, _: events.Outage(time_s=at, end_s=at + draw(1, 200)),
            lambda at, row: events.Cancel(time_s=at, target=ids[row]),
            lambda at, row: events.NewValue(time_s=at, target=ids[row], value=draw(0, 200)),
            lambda at, _: events.NewBlackout(time_s=at, start_s=at, end_s=at + draw(30, 200)),
            lambda at, row: events.Pin(time_s=at - 200, target=ids[row], start_s=at),
            self._lost_contact,
            lambda at, row: events.FileSize(
                time_s=at - _PASS_S, target=ids[row], share=draw(0.3, 2)
            ),
        ]

    def _lost_contact(self, time_s: float, _: int) -> events.Event:
        return next_contact_lost(self._scenario, time_s) or events.Reset(time_s=time_s)

    def _request(self, time_s: float, row: int) -> events.Request:
        lat_deg, lon_deg = sub_satellite_point(self._scenario, np.array([time_s + 60]))
        return events.Request(
            time_s=time_s,
            target=f"urgent{row}",
            lat_deg=float(lat_deg[0]),
            lon_deg=float(lon_deg[0]),
            value=200,
            duration_s=6,
            latest_s=time_s + _WANTED_S,
        )

    def _correction(self, time_s: float, _: int) -> events.OrbitCorrection:
        return events.OrbitCorrection(time_s=time_s, late_s=self._random.uniform(-9, 9), over_s=900)

    def _fault(self, time_s: float, _: int) -> events.LostAgility:
        torque_share, rate_share = self._random.uniform(0.8, 1, 2).tolist()
        return events.LostAgility(time_s=time_s, torque_share=torque_share, rate_share=rate_share)
