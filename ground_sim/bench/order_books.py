"""Seeded order books on several orbits, as ordinary files.

A book is a generated scenario whose targets are turned into orders of each kind.
"""

from __future__ import annotations

import csv
import math
import random
from dataclasses import dataclass, replace
from pathlib import Path

from ground_sim.bench.generate import Recipe, write_scenarios
from ground_sim.outputs.files import write_csv

Order = dict[str, object]

_DEGREE_KM = 111.2
_SENSOR = "\n[sensor]\nswath_km = 20.0\nscan_km_s = 7.0\n"
_COLUMNS = (
    *("id", "lat", "lon", "priority", "duration_s", "end_lat", "end_lon", "wkt", "every"),
    *("views", "min_convergence_deg", "max_convergence_deg"),
    *("min_off_nadir_deg", "max_off_nadir_deg"),
)


@dataclass(frozen=True, kw_only=True)
class Book:
    """Each share is the chance that an order is of that kind. An area is not also a strip."""

    recipe: Recipe
    quality_weight: float = 0.0
    own_limits: float = 0.0
    strips: float = 0.0
    stereo: float = 0.0
    areas: float = 0.0
    repeats: float = 0.0


def _mixed(recipe: Recipe) -> Book:
    return Book(recipe=recipe, quality_weight=1.0, own_limits=0.3, strips=0.35, stereo=0.25)


_INCLINED = Recipe(lat_deg=(38, 53), lon_deg=(-5, 30), altitude_km=420, inclination_deg=51.6)
_EQUATORIAL = Recipe(lat_deg=(-7, 7), lon_deg=(0, 50), altitude_km=550, inclination_deg=6, hours=5)
_POLAR = Recipe(lat_deg=(68, 84), lon_deg=(130, 230), inclination_deg=88, hours=5)
_HIGH = Recipe(altitude_km=1200, inclination_deg=63, off_nadir_deg=35, hours=12)

BOOKS = {
    "orders-areas": Book(recipe=Recipe(targets=60), quality_weight=0.5, areas=0.5, strips=0.3),
    "orders-mixed": _mixed(_HIGH),
    "orders-quality": Book(recipe=_INCLINED, quality_weight=1.0, own_limits=0.5),
    "orders-repeats": replace(_mixed(Recipe(targets=100)), repeats=0.5),
    "orders-stereo": Book(recipe=_EQUATORIAL, stereo=0.6),
    "orders-strips": Book(recipe=_POLAR, strips=0.7),
}
SCALING_BOOKS = {
    f"orders-{count}": _mixed(Recipe(targets=count, lat_deg=(-70, 70), lon_deg=(-180, 180)))
    for count in (1000, 10_000)
}


def write_order_books(folder: Path, books: dict[str, Book], seed: int) -> list[Path]:
    """A TOML and a CSV file for each book. Returns the TOML files."""
    recipes = {
        name: replace(
            book.recipe, more=f"quality_weight = {book.quality_weight}\n{book.recipe.more}{_SENSOR}"
        )
        for name, book in books.items()
    }
    paths = write_scenarios(folder, recipes, seed)
    for path, book in zip(paths, books.values(), strict=True):
        chance, table = random.Random(seed + 1), path.with_suffix(".csv")
        with table.open(encoding="utf-8-sig", newline="") as file:
            orders = [_order(target, book, chance) for target in csv.DictReader(file)]
        write_csv(table, _COLUMNS, ([order.get(key) for key in _COLUMNS] for order in orders))
    return paths


def _order(target: dict[str, str], book: Book, chance: random.Random) -> Order:
    def between(low: float, high: float) -> float:
        return low + (high - low) * chance.random()

    order: Order = {key: cell if key == "id" else float(cell) for key, cell in target.items()}
    place = float(target["lat"]), float(target["lon"])
    if chance.random() < book.repeats:
        order["every"] = "12 h"
    if chance.random() < book.areas:
        corners = [_away(place, between(15, 60), turn * math.tau / 6) for turn in range(6)]
        ring = ", ".join(f"{lon} {lat}" for lat, lon in (*corners, corners[0]))
        return order | {"lat": None, "lon": None, "duration_s": None, "wkt": f"POLYGON (({ring}))"}
    if chance.random() < book.strips:
        order["end_lat"], order["end_lon"] = _away(place, between(30, 90), between(0, math.tau))
        order["duration_s"] = None
    if chance.random() < book.stereo:
        least_deg = int(between(8, 24))
        order["views"] = 2 if chance.random() < 0.7 else 3
        order["min_convergence_deg"] = least_deg
        order["max_convergence_deg"] = least_deg + int(between(8, 20))
    if chance.random() < book.own_limits:
        if chance.random() < 0.3:
            order["min_off_nadir_deg"] = int(between(5, 20))
        else:
            order["max_off_nadir_deg"] = int(between(15, 35))
    return order


def _away(
    place: tuple[float, float], distance_km: float, bearing_rad: float
) -> tuple[float, float]:
    """Near enough for a place that is made up."""
    lat, lon = place
    north_deg = distance_km * math.cos(bearing_rad) / _DEGREE_KM
    east_deg = distance_km * math.sin(bearing_rad) / _DEGREE_KM / math.cos(math.radians(lat))
    return round(lat + north_deg, 4), round(math.remainder(lon + east_deg, 360), 4)
