"""A fleet and its plan in memory: satellites that share one book of orders.

One satellite is a fleet of one, so whatever concerns the book is written once, for a `Fleet`.
"""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np

from ground_sim.errors import InputError
from ground_sim.plan import Observation, Omission, OrderState, Plan, Run
from ground_sim.scenario import (
    Elsewhere,
    Flags,
    Floats,
    History,
    Image,
    Indices,
    Orders,
    Scenario,
    Shape,
    Targets,
)

OrderKey = tuple[Path | None, str]


def order_key(scenario: Scenario, name: str) -> OrderKey:
    """What an id means across a fleet. One that the reader made up belongs to its file."""
    return scenario.id_file, unicodedata.normalize("NFC", name)


def antenna_limits(scenarios: Iterable[Scenario]) -> dict[str, int]:
    """For each station that states its antennas, the fewest that any scenario gives it."""
    limits: dict[str, int] = {}
    for station in (station for each in scenarios for station in each.stations):
        if station.antennas:
            limits[station.name] = min(station.antennas, limits.get(station.name, station.antennas))
    return limits


@dataclass(frozen=True, kw_only=True, eq=False)
class Fleet:
    """One ordinary scenario for each satellite, whose `name` is the satellite's.

    A piece is what at most one satellite may do: an order, or one part or period of it. It is an
    entry in the targets of every satellite that may take it. Pieces are numbered from 0.

    A `lone` fleet is one scenario that was given as such. Its files and messages name no satellite.
    """

    name: str
    satellites: tuple[Scenario, ...]
    path: Path | None = None
    files: tuple[Path, ...] = ()  # all that were read, `path` among them
    lone: bool = False

    @classmethod
    def of(cls, scenario: Scenario) -> Fleet:
        """The lone fleet of this scenario."""
        name, path, files = scenario.name, scenario.path, scenario.files
        return cls(name=name, satellites=(scenario,), path=path, files=files, lone=True)

    def __post_init__(self) -> None:
        if not self.satellites:
            raise InputError(f"{self.source}: the fleet has no satellite; give at least one")
        first: dict[str, int] = {}
        for index, each in enumerate(self.satellites):
            if (other := first.setdefault(unicodedata.normalize("NFC", each.name), index)) != index:
                raise InputError(
                    f"{self.source}: two satellites are named {each.name!r} "
                    f"({self.satellites[other].source} and {each.source}); give each its own name"
                )

    @property
    def source(self) -> str:
        """What a message calls the fleet."""
        return str(self.path or self.name)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.satellites)

    @property
    def start(self) -> datetime:
        return min(each.start for each in self.satellites)

    @property
    def end(self) -> datetime:
        return max(each.start + timedelta(seconds=each.duration_s) for each in self.satellites)

    @property
    def order_books(self) -> list[Orders]:
        """The orders as they were placed, once for all the satellites that share them."""
        return list(dict.fromkeys(each.orders for each in self.satellites if each.orders))

    @property
    def unused(self) -> tuple[str, ...]:
        """The columns and members of the target files that were not used."""
        return tuple(dict.fromkeys(name for orders in self.order_books for name in orders.unused))

    @cached_property
    def pieces(self) -> tuple[Indices, ...]:
        """For each satellite, the piece that each of its targets is."""
        if self.lone:
            return (np.arange(len(self.satellites[0].targets)),)
        numbers: dict[tuple[OrderKey, int, int], int] = {}
        tables: dict[tuple[Path | None, int], Indices] = {}  # like satellites share their targets
        for each in self.satellites:
            if (table := (each.id_file, id(each.targets))) not in tables:
                orders = (order_key(each, name) for name in each.targets.ids)
                parts, periods = each.targets.part.tolist(), each.targets.period.tolist()
                keys = zip(orders, parts, periods, strict=True)
                tables[table] = np.array(
                    [numbers.setdefault(key, len(numbers)) for key in keys], int
                )
        return tuple(tables[each.id_file, id(each.targets)] for each in self.satellites)

    @cached_property
    def values(self) -> Floats:
        """For each piece, the most that it is worth to any satellite."""
        values = np.zeros(max(int(pieces.max(initial=-1)) for pieces in self.pieces) + 1)
        for each, pieces in zip(self.satellites, self.pieces, strict=True):
            values[pieces] = np.maximum(values[pieces], each.targets.value)
        return values

    @cached_property
    def first_entries(self) -> tuple[Indices, Indices]:
        """For each piece, the first satellite that may take it, and its row in those targets."""
        satellite, row = np.zeros((2, len(self.values)), int)
        for index, pieces in reversed(list(enumerate(self.pieces))):
            satellite[pieces], row[pieces] = index, np.arange(len(pieces))
        return satellite, row

    @cached_property
    def book(self) -> Scenario:
        """The pieces, by number, as the targets of one scenario, for outputs that show them all.

        Where ids that the reader made up could be confused, they say whose they are: "T1 (north)".
        The swath is the narrowest, and the orbit and the satellite mean nothing.
        """
        if self.lone:
            return self.satellites[0]
        satellite, row = self.first_entries
        tables, shapes = [self.satellites[0].targets.take([])], dict[str, Shape]()
        carried: dict[str, dict[str, str]] = {}
        # One whose orders are all done still has their shapes.
        done = {id(each.orders): at for at, each in enumerate(self.satellites) if each.history}
        for index in sorted({*satellite.tolist(), *done.values()}):
            scenario = self.satellites[index]
            own, later_s = (
                scenario.targets.take(row[satellite == index]),
                scenario.start - self.start,
            )
            mark = self._mark(scenario)
            tables.append(
                replace(
                    own,
                    ids=tuple(name + mark for name in own.ids),
                    earliest_s=own.earliest_s + later_s.total_seconds(),
                    latest_s=own.latest_s + later_s.total_seconds(),
                    deliver_by_s=own.deliver_by_s + later_s.total_seconds(),
                )
            )
            if scenario.orders:
                shapes |= {name + mark: shape for name, shape in scenario.orders.shapes.items()}
                for column, texts in scenario.orders.carried.items():
                    marked = {name + mark: text for name, text in texts.items()}
                    carried[column] = marked | carried.get(column, {})
        targets = replace(Targets.join(tables), value=self.values)
        narrowest = min(self.satellites, key=lambda each: each.sensor.swath_km or math.inf)
        return replace(
            narrowest,
            name=self.name,
            start=self.start,
            duration_s=(self.end - self.start).total_seconds(),
            targets=targets,
            orders=Orders(targets=targets, shapes=shapes, carried=carried),
            given_windows=None,
            history=self._history(),
        )

    def _mark(self, scenario: Scenario) -> str:
        """What follows this satellite's ids in the book."""
        return f" ({scenario.name})" if scenario.id_file and self._has_many_id_files else ""

    @cached_property
    def _has_many_id_files(self) -> bool:
        return len({each.id_file for each in self.satellites}) > 1

    def _history(self) -> History | None:
        """Of all the satellites' orders, by their ids in the book."""
        whole, marks, images = None, dict[Path | None, str](), dict[Image, None]()
        progress: dict[str, dict[int, float]] = {}
        for each in {id(each.targets): each for each in self.satellites}.values():
            if whole := each.history:
                mark = marks.setdefault(each.id_file, self._mark(each))
                for name, periods in whole.progress.items():
                    progress[name + mark] = {**periods, **progress.get(name + mark, {})}
                images |= dict.fromkeys(replace(i, target=i.target + mark) for i in whole.images)
        return whole and replace(whole, progress=progress, images=tuple(images))

    def index(self, name: str) -> int:
        """The place of the satellite of this name, or an InputError."""
        if name not in self.names:
            some = ", ".join(map(repr, self.names[:8])) + (", …" if len(self.names) > 8 else "")
            raise InputError(f"{self.source}: there is no satellite {name!r}; choose from {some}")
        return self.names.index(name)

    def piece_of(self, satellite: int, entry: Observation | Omission) -> int | None:
        """The piece that an entry of this satellite's plan names, or None if it has no such."""
        row = self.satellites[satellite].targets.find(entry.target, entry.part, entry.period)
        return None if row is None else int(self.pieces[satellite][row])

    def done(self, plan: FleetPlan, name: str | None = None) -> Flags:
        """For each piece, whether the plan has it; or whether this one satellite does."""
        done = np.zeros(len(self.values), bool)
        for each in plan.satellites if name is None else [name]:
            index = self.index(each)
            pieces = (self.piece_of(index, entry) for entry in plan.of(each).observations)
            done[[piece for piece in pieces if piece is not None]] = True
        return done

    def missing_musts(self, plan: FleetPlan) -> Indices:
        """The pieces that are musts and due, and that the plan lacks."""
        must = np.zeros(len(self.values), bool)
        for each, pieces in zip(self.satellites, self.pieces, strict=True):
            must[pieces] |= each.due_musts
        return np.flatnonzero(must & ~self.done(plan))

    def share(self, plan: FleetPlan, name: str, *, spare: bool = False) -> Scenario:
        """One satellite's scenario with only the targets that the plan gives it.

        `spare` adds those that no satellite does. Shares with them may overlap.
        """
        index, kept = self.index(name), self.done(plan, name)
        if spare:
            kept |= ~self.done(plan)
        whole, pieces = self.satellites[index], self.pieces[index]
        share, rest = whole.with_targets(np.flatnonzero(kept[pieces])), ~kept[pieces]
        elsewhere = Elsewhere(targets=whole.targets.take(rest), done=self.done(plan)[pieces[rest]])
        return replace(share, files=self.files or share.files, elsewhere=elsewhere)


@dataclass(frozen=True, kw_only=True)
class FleetOmission(Omission):
    """Why no satellite does a piece, as it stands for the `satellite` that comes nearest to it."""

    satellite: str

    def _unnamed(self) -> Omission:
        """The same without the satellite."""
        return Omission(**{each.name: getattr(self, each.name) for each in fields(Omission)})


@dataclass(frozen=True, kw_only=True)
class FleetPlan:
    """An ordinary plan for each satellite, by name. `score` and `run` are of them all together."""

    score: float
    satellites: Mapping[str, Plan]
    run: Run | None = None
    left_out: tuple[FleetOmission, ...] = field(default=(), repr=False)
    states_score: bool = field(default=True, repr=False)  # as in `Plan`
    orders: tuple[OrderState, ...] = field(default=(), compare=False, repr=False)
    unused: tuple[str, ...] = field(default=(), compare=False, repr=False)  # as in `Plan`

    def of(self, name: str) -> Plan:
        """A satellite's plan, which is empty if the fleet's does not mention it."""
        return self.satellites.get(name) or Plan(score=0.0, observations=())

    @property
    def observation_count(self) -> int:
        return sum(len(each.observations) for each in self.satellites.values())

    def sole(self) -> Plan:
        """A fleet of one's plan as an ordinary plan. It undoes `fleet_of_one`."""
        (own,) = self.satellites.values()
        left_out = tuple(each._unnamed() for each in self.left_out)
        return replace(own, left_out=left_out, orders=self.orders, unused=self.unused or own.unused)


def fleet_of_one(scenario: Scenario, plan: Plan) -> tuple[Fleet, FleetPlan]:
    """A scenario and its plan as a lone fleet and its plan."""
    return Fleet.of(scenario), FleetPlan(
        score=plan.score,
        satellites={scenario.name: replace(plan, left_out=(), orders=())},
        run=plan.run,
        left_out=tuple(
            FleetOmission(**vars(o) | {"satellite": scenario.name}) for o in plan.left_out
        ),
        states_score=plan.states_score,
        orders=plan.orders,
        unused=plan.unused,
    )
