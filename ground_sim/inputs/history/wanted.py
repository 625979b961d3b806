"""What is still wanted of each order."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ground_sim.astro.geometry import EARTH_RADIUS_KM, angle_rad, end_verticals, vertical
from ground_sim.astro.times import seconds_after
from ground_sim.inputs.history.takes import Take, whole_sets
from ground_sim.inputs.history.verdicts import order_id
from ground_sim.orders.cutting import rest_of_area
from ground_sim.orders.repeats import with_origin
from ground_sim.orders.swaths import image_verticals, swath_verticals
from ground_sim.ragged import firsts, spread
from ground_sim.scenario import (
    Floats,
    History,
    Image,
    Indices,
    Orders,
    Scenario,
    Sensor,
    Shape,
    Targets,
    Windows,
)

_SAME_PLACE_RAD = 0.1 / EARTH_RADIUS_KM  # so that rounding to 0.001° is no move
_ROUNDING_RAD = 1e-7


@dataclass(frozen=True, kw_only=True)
class Done:
    """What a history has for one book. `takes` are by `order_id`, and in time order."""

    takes: Mapping[str, Sequence[Take]]
    first_start: datetime

    def of(self, orders: Orders, name: str) -> list[Take]:
        (row,) = orders.targets.rows_by_id[name]
        views = int(orders.targets.views[row])
        return list(whole_sets(self.takes.get(order_id(name), ()), views))


def before_cutting(scenario: Scenario, orders: Orders, done: Done) -> Orders:
    """Repeats count from the history's start, and an area that is begun keeps its heading.

    Strips at any other heading would cross the gaps between those that are done.
    """
    orders = with_origin(orders, seconds_after(scenario.start, done.first_start))
    shapes = dict(orders.shapes)
    for name, shape in orders.shapes.items():
        if shape.polygons and shape.heading_deg is None:
            now = _period(orders, name, 0.0)
            ends = [
                _ends(each)
                for each in _where_it_is(done.of(orders, name), name, shape)
                if _period(orders, name, _middle_s(scenario, each)) >= now
            ]
            if ends:
                from ground_sim.orders.areas import heading_of

                longest = max(ends, key=lambda each: float(angle_rad(*each)))
                shapes[name] = replace(shape, heading_deg=heading_of(shape, longest))
    return replace(orders, shapes=shapes)


def _period(orders: Orders, name: str, time_s: float) -> int:
    """0 for an order that is wanted once, and under 1 before a repeat's first period."""
    if name not in orders.every_s:
        return 0
    (row,) = orders.targets.rows_by_id[name]
    return (
        math.floor((time_s - float(orders.targets.earliest_s[row])) / orders.every_s[name] + 1e-9)
        + 1
    )


def _middle_s(scenario: Scenario, take: Take) -> float:
    times = take.observation.start, take.observation.end
    return sum(seconds_after(scenario.start, each) for each in times) / 2


def _ends(take: Take) -> Floats:
    return vertical(*np.reshape(take.observation.ends_deg or (), (-1, 2)).T)


def _where_it_is(takes: Sequence[Take], name: str, shape: Shape) -> list[Take]:
    """The strips of an area that were planned with the area where it is now."""
    if not (strips := [each for each in takes if _is_strip(each)]):
        return []
    from ground_sim.orders.areas import middle_deg

    middle = middle_deg(shape)
    then = (each.record.handover.areas.get(each.observation.target, middle) for each in strips)
    return [each for each, place in zip(strips, then, strict=True) if _is_near(place, middle)]


def _is_strip(take: Take) -> bool:
    ends_deg = take.observation.ends_deg
    return ends_deg is not None and ends_deg[:2] != ends_deg[2:]


def _is_near(place_deg: Sequence[float], other_deg: Sequence[float]) -> bool:
    return bool(angle_rad(*vertical(*np.array([place_deg, other_deg]).T)) <= _SAME_PLACE_RAD)


class Remainder:
    """One book less what is done. `cutters` has the sensor for which each area is cut.

    `moved` names the orders that were last observed at another place, and `unplaced` the areas with
    observations that do not say where they were.
    """

    def __init__(self, scenario: Scenario, done: Done, cutters: Mapping[str, Sensor]) -> None:
        assert scenario.orders
        self._scenario, self._orders, self._cutters = scenario, scenario.orders, cutters
        self._kept = np.ones(len(scenario.targets), bool)
        self._recut: list[tuple[int, Targets]] = []  # each after the row that it stands for
        self._images: list[Image] = []
        self.moved: list[str] = []
        self.unplaced: list[str] = []
        first_s = seconds_after(scenario.start, done.first_start)
        progress = {
            name: self._take_off(name, done.of(self._orders, name), first_s)
            for name in scenario.targets.rows_by_id
        }
        self.history = History(progress=progress, images=tuple(self._images))
        kept = np.flatnonzero(self._kept)
        sources = np.concatenate([kept, *(np.full(len(new), row) for row, new in self._recut)])
        order = np.argsort(sources, kind="stable")
        tables = [scenario.targets.take(kept), *(new for _, new in self._recut)]
        self.targets, self._sources = Targets.join(tables).take(order), sources[order]

    def windows(self, given: Windows | None) -> Windows | None:
        """Each target that is left has the given windows of the one that it comes from."""
        if given is None:
            return None
        counts = np.bincount(given.target, minlength=len(self._kept))
        target, place = spread(counts[self._sources])
        by_target = np.argsort(given.target, kind="stable")
        own = replace(
            given.take(by_target[firsts(counts)[self._sources][target] + place]), target=target
        )
        return own.take(np.argsort(own.start_s, kind="stable"))

    def _take_off(self, name: str, takes: list[Take], first_s: float) -> dict[int, float]:
        """Returns the order's progress."""
        orders, targets = self._orders, self._scenario.targets
        if not takes and name not in orders.every_s:
            return {}
        rows = np.array(targets.rows_by_id[name])
        periods = targets.period[rows]
        by_period = defaultdict(list)
        for each in takes:
            by_period[_period(orders, name, _middle_s(self._scenario, each))].append(each)
        progress = dict.fromkeys(range(max(_period(orders, name, first_s), 1), periods.min()), 0.0)
        shape, fitting = orders.shapes.get(name, Shape()), list[Take]()
        for period in sorted(by_period.keys() & {*progress, *periods.tolist()}):
            # A period that is over has no rows, but it was cut as the first that has.
            own, is_open = rows[periods == max(period, periods.min())], period >= periods.min()
            take_off = self._take_off_area if shape.polygons else self._take_off_pieces
            share, counted = take_off(own, by_period[period], is_open)
            fitting += counted
            if share:
                progress[period] = share
        latest = max(takes, key=lambda each: each.observation.start, default=None)
        is_due = (
            latest and _period(orders, name, _middle_s(self._scenario, latest)) >= periods.min()
        )
        if latest and is_due and latest not in fitting and progress.get(periods.min()) != 1:
            seen = latest.observation
            (self.moved if seen.ends_deg or seen.place_deg else self.unplaced).append(name)
        return progress

    def _take_off_pieces(
        self, rows: Indices, takes: list[Take], is_open: bool
    ) -> tuple[float, list[Take]]:
        """Of a point or a line: the share that is done, and the takes that fit it."""
        targets, done, fitting = self._scenario.targets, np.zeros(len(rows), bool), []
        places = np.stack(end_verticals(targets, rows), axis=1)
        for take in takes:
            seen = take.observation
            if points_deg := seen.ends_deg or (seen.place_deg and seen.place_deg * 2):
                ends = vertical(*np.reshape(points_deg, (2, 2)).T)
                gaps_rad = (angle_rad(places, each).max(axis=1) for each in (ends, ends[::-1]))
                gap_rad = np.minimum(*gaps_rad)
                fits = gap_rad <= min(gap_rad.min() + _ROUNDING_RAD, _SAME_PLACE_RAD)
            else:  # an earlier release's plan does not say where a point lies
                fits = targets.part[rows] == (seen.part or 0)
            if fits.any():
                row = rows[fits.argmax()]
                columns = targets.lat_deg, targets.lon_deg, targets.end_lat_deg, targets.end_lon_deg
                own_deg = [
                    float(each[row]) for each in columns[: 4 if targets.is_strip[row] else 2]
                ]
                self._images.append(self._image(targets.ids[row], take, own_deg))
                done |= fits
                fitting.append(take)
        if is_open:
            self._kept[rows[done]] = False
        return 1.0 if done.all() else float(targets.share[rows[done]].sum()), fitting

    def _take_off_area(
        self, rows: Indices, takes: list[Take], is_open: bool
    ) -> tuple[float, list[Take]]:
        """The same of an area. Ground that was imaged counts, even if the area has moved since."""
        scenario, name = self._scenario, self._scenario.targets.ids[rows[0]]
        strips = [each for each in takes if _is_strip(each)]
        if not strips:
            return 0.0, []
        images = [self._image(name, each, each.observation.ends_deg or ()) for each in strips]
        rings = [swath_verticals(image_verticals(each), each.swath_km or 0.0) for each in images]
        rest = rest_of_area(scenario, rows, rings, self._cutters[name])
        self._images += images
        if is_open:
            self._kept[rows] = False
            self._recut.append((int(rows[0]), rest))
        share = max(round(1 - float(rest.share.sum()), 9), 0.0)
        return share, _where_it_is(strips, name, self._orders.shapes[name])

    def _image(self, name: str, take: Take, points_deg: Sequence[float]) -> Image:
        sensor = self._cutters.get(name, self._scenario.sensor)
        return Image(
            target=name,
            satellite=take.record.plan.satellite,
            start=take.observation.start,
            points_deg=tuple(points_deg),
            swath_km=take.record.handover.swath_km or sensor.swath_km,
        )
