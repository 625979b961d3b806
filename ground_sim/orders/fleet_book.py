"""The orders of several satellites as one book: one id is one order, cut the same way for all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ground_sim.errors import InputError
from ground_sim.fleet import OrderKey, order_key
from ground_sim.orders.cutting import cut_orders, with_headings
from ground_sim.orders.repeats import with_origin
from ground_sim.scenario import Floats, Orders, Scenario, Sensor, Shape, Targets

_SAME_PLACE_DEG = 1e-5  # about a metre, so that rounding in another format is no other place
_SAME_HEIGHT_M = 1.0
_SAME_WORTH = 1e-9  # relative

# How each shape is cut: along which heading, and for which swath, overlap and corridor.
Cuts = dict[OrderKey, tuple[Shape, Sensor]]


def cut_fleet_orders(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """The scenarios with their `orders` cut into targets, so that a piece is the same in each.

    Raises `InputError` if one id has another place or worth in another scenario.
    """
    if len(scenarios) == 1:
        return [cut_orders(scenarios[0], _orders(scenarios[0]))]
    books = _by_book(scenarios)
    starts = [each.start for each in scenarios]
    _check_agreement([book[0] for book in books])
    cuts = _shape_cuts(books)
    done: dict[Any, Scenario] = {}  # like satellites share one table of targets
    for each in scenarios:
        if _likeness(each) not in done:
            done[_likeness(each)] = _cut(each, cuts, (min(starts) - each.start).total_seconds())
    alike = (done[_likeness(each)] for each in scenarios)
    return [
        replace(each, targets=cut.targets, orders=cut.orders)
        for each, cut in zip(scenarios, alike, strict=True)
    ]


def _orders(scenario: Scenario) -> Orders:
    return scenario.orders or Orders(targets=scenario.targets)


def _likeness(scenario: Scenario) -> tuple[Any, ...]:
    book = id(scenario.orders or scenario.targets)
    return book, scenario.start, scenario.duration_s, scenario.sensor.scan_km_s


def _by_book(scenarios: Sequence[Scenario]) -> list[list[Scenario]]:
    books: dict[int, list[Scenario]] = {}
    for each in scenarios:
        books.setdefault(id(each.orders or each.targets), []).append(each)
    return list(books.values())


def _check_agreement(scenarios: Sequence[Scenario]) -> None:
    first: dict[OrderKey, tuple[Scenario, int]] = {}
    for each in scenarios:
        for row, name in enumerate(_orders(each).targets.ids):
            other, other_row = first.setdefault(order_key(each, name), (each, row))
            if other is not each and (what := next(_differences(each, row, other, other_row), "")):
                raise InputError(
                    f"{each.source}: targets: {name!r} has another {what} in {other.source}; one "
                    "id is one order in a fleet, so make the two agree, or give one another id"
                )
    for each in scenarios:
        for name, status in _orders(each).closed.items():
            if wanted := first.get(order_key(each, name)):
                raise InputError(
                    f"{each.source}: targets: {name!r} is {status}, but open in "
                    f"{wanted[0].source}; one id is one order in a fleet, so make the two agree"
                )


def _differences(one: Scenario, row: int, other: Scenario, other_row: int) -> Iterator[str]:
    a, b = _orders(one), _orders(other)
    if not _same_place(a, row, b, other_row):
        yield "place"
    worths = _worth(a, row), _worth(b, other_row)
    if not np.allclose(*worths, rtol=_SAME_WORTH, atol=0, equal_nan=True):
        yield "worth"
    for column in ("must", "decay_per_day"):
        if getattr(a.targets, column)[row] != getattr(b.targets, column)[other_row]:
            yield column
    if _periods(one, row) != _periods(other, other_row):
        yield "period, or start of its periods,"


def _same_place(a: Orders, row: int, b: Orders, other_row: int) -> bool:
    (outline, heading), (other_outline, other_heading) = _outline(a, row), _outline(b, other_row)
    if heading != other_heading or list(map(len, outline)) != list(map(len, other_outline)):
        return False
    gap_deg = np.concatenate(outline) - np.concatenate(other_outline)
    gap_deg[:, 0] = (gap_deg[:, 0] + 180) % 360 - 180
    gap_m = abs(a.targets.height_m[row] - b.targets.height_m[other_row])
    return bool(np.abs(gap_deg).max() <= _SAME_PLACE_DEG and gap_m <= _SAME_HEIGHT_M)


def _outline(orders: Orders, row: int) -> tuple[list[Floats], float | None]:
    """An order's lines and rings as rows of longitude and latitude, and its heading."""
    targets = orders.targets
    if shape := orders.shapes.get(targets.ids[row]):
        return [
            *shape.lines,
            *(ring for each in shape.polygons for ring in each),
        ], shape.heading_deg
    ends = [(targets.lon_deg[row], targets.lat_deg[row])]
    if not np.isnan(targets.end_lat_deg[row]):
        ends.append((targets.end_lon_deg[row], targets.end_lat_deg[row]))
    return [np.array(ends)], None


def _worth(orders: Orders, row: int) -> tuple[float, float]:
    """The value; or else the priority, where each satellite's scan speed sets the seconds."""
    targets = orders.targets
    value, priority = targets.value[row], orders.priority.get(targets.ids[row], np.nan)
    if np.isnan(value):
        value = priority * targets.duration_s[row]
    return (np.nan, priority) if np.isnan(value) else (value, np.nan)


def _periods(scenario: Scenario, row: int) -> tuple[float, float] | None:
    """How often an order repeats, and from when."""
    orders = _orders(scenario)
    every_s = orders.every_s.get(orders.targets.ids[row])
    from_s = round(float(scenario.start.timestamp() + orders.targets.earliest_s[row]), 3)
    return None if every_s is None else (every_s, from_s)


def _shape_cuts(books: Sequence[Sequence[Scenario]]) -> Cuts:
    """Each shape's cut, by the best pass, narrowest swath and corridor of all that may take it."""
    holders: dict[OrderKey, list[int]] = {}
    for number, (scenario, *_) in enumerate(books):
        for name in _orders(scenario).shapes:
            holders.setdefault(order_key(scenario, name), []).append(number)
    cuts: Cuts = {}
    for numbers in dict.fromkeys(map(tuple, holders.values())):
        able = [each for number in numbers for each in books[number]]
        sensor = min((each.sensor for each in able), key=lambda each: each.swath_km or np.inf)
        corridors_km = (each.sensor.corridor_km for each in able)
        sensor = replace(
            sensor, corridor_km=min(corridors_km, key=lambda km: -1 if km is None else km)
        )
        orders = _orders(able[0])
        keys = [order_key(able[0], name) for name in orders.targets.ids]
        rows = [row for row, key in enumerate(keys) if tuple(holders.get(key, ())) == numbers]
        for name, shape in with_headings(_some(orders, rows), able).shapes.items():
            cuts[order_key(able[0], name)] = shape, sensor
    return cuts


def _cut(scenario: Scenario, cuts: Cuts, fleet_start_s: float) -> Scenario:
    orders = _orders(scenario)
    targets, shapes = orders.targets, dict(orders.shapes)
    rows_by_sensor: dict[Sensor, list[int]] = {}
    for row, name in enumerate(targets.ids):
        sensor = scenario.sensor
        if name in shapes and order_key(scenario, name) in cuts:
            shapes[name], narrowest = cuts[order_key(scenario, name)]
            sensor = replace(narrowest, scan_km_s=sensor.scan_km_s)
        rows_by_sensor.setdefault(sensor, []).append(row)
    orders = replace(with_origin(orders, fleet_start_s), shapes=shapes)  # the same periods for all
    if not rows_by_sensor:
        return scenario
    pieces = Targets.join(
        [
            cut_orders(replace(scenario, sensor=sensor), _some(orders, rows)).targets
            for sensor, rows in rows_by_sensor.items()
        ]
    )
    as_placed = [row for name in targets.ids for row in pieces.rows_by_id.get(name, ())]
    return replace(scenario, targets=pieces.take(as_placed), orders=orders)


def _some(orders: Orders, rows: list[int]) -> Orders:
    targets = orders.targets.take(rows)
    return Orders(
        targets=targets,
        priority=orders.priority,
        shapes={name: orders.shapes[name] for name in targets.ids if name in orders.shapes},
        every_s={name: orders.every_s[name] for name in targets.ids if name in orders.every_s},
    )
