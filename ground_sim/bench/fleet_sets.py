"""Generated fleets. A set's seed decides its files."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from ground_sim.astro.times import format_offset
from ground_sim.outputs.files import write_csv, write_text

_START = datetime(2026, 6, 1, tzinfo=UTC)
_DAY_S = 86_400
_PER_PLANE = 4
_COLUMNS = ("id", "lat", "lon", "value", "duration_s", "earliest", "latest")
_KIND_COLUMNS = ("end_lat", "end_lon", "views", "every", "max_off_nadir_deg", "wkt")


@dataclass(frozen=True, kw_only=True)
class Design:
    """Orders lie within `spread_deg` of `regions` centres, or anywhere if there are none."""

    satellites: int
    orders: int
    regions: int = 0
    spread_deg: float = 5.0
    open_s: float | None = None  # for how long each order is wanted; None is the whole day
    duration_s: tuple[int, int] = (5, 20)
    time_step_s: int | None = None
    battery: bool = False
    every_kind: bool = False  # strips, stereo, areas, repeats, limits and quality, with `tracking`


FLEET_SETS = {
    "fleets": {
        "crowded": Design(satellites=4, orders=500, regions=2),
        "dated": Design(
            satellites=16,
            orders=4000,
            open_s=7200,
            duration_s=(20, 80),
            time_step_s=5,
            battery=True,
        ),
        "regions": Design(satellites=8, orders=1000, regions=3, spread_deg=4, battery=True),
        "kinds": Design(satellites=4, orders=240, regions=2, spread_deg=3, every_kind=True),
    },
    "fleet-scaling": {
        f"fleet{count}": Design(
            satellites=count, orders=100 * count, open_s=7200, duration_s=(20, 80)
        )
        for count in (50, 100, 200)
    },
}


def fleet_paths(source: str, folder: Path, seed: int) -> list[Path]:
    """The file `source`, or the generated set of that name, written under the folder."""
    if source not in FLEET_SETS:
        return [Path(source)]
    designs = FLEET_SETS[source].items()
    return [write_fleet(folder / f"{source}-{seed}" / name, each, seed) for name, each in designs]


def write_fleet(folder: Path, design: Design, seed: int) -> Path:
    """Writes a scenario for each satellite and their orders, and returns the fleet's file."""
    import tomli_w

    random = np.random.RandomState(seed)
    folder.mkdir(parents=True, exist_ok=True)
    header = (*_COLUMNS, *(_KIND_COLUMNS * design.every_kind))
    orders = ([order.get(key, "") for key in header] for order in _orders(design, random))
    write_csv(folder / "orders.csv", header, orders)
    names = [f"sat{number:03}.toml" for number in range(1, design.satellites + 1)]
    for name, orbit in zip(names, _orbits(design, random), strict=True):
        write_text(folder / name, tomli_w.dumps(_scenario(design, orbit, random)))
    write_text(folder / "fleet.toml", tomli_w.dumps({"name": folder.name, "scenarios": names}))
    return folder / "fleet.toml"


def _orbits(design: Design, random: np.random.RandomState) -> Iterator[dict[str, float]]:
    for number in range(design.satellites):
        if number % _PER_PLANE == 0:
            plane = {
                "altitude_km": random.randint(480, 720),
                "inclination_deg": float(random.choice([97.8, 97.8, 63.0])),
                "raan_deg": random.randint(360),
            }
        yield plane | {"arg_latitude_deg": random.randint(360)}


def _scenario(
    design: Design, orbit: dict[str, float], random: np.random.RandomState
) -> dict[str, Any]:
    satellite: dict[str, object] = {
        "max_off_nadir_deg": random.randint(25, 36),
        "max_rate_deg_s": round(random.uniform(1.5, 3.0), 1),
        "max_torque_nm": round(random.uniform(0.5, 1.2), 1),
        "inertia_kg_m2": 100,
        "settle_s": 2,
    }
    span = {"start": _START, "end": _START.replace(day=2)}
    scenario = span | {"targets": "orders.csv", "orbit": orbit, "satellite": satellite}
    if design.time_step_s:
        satellite["time_step_s"] = design.time_step_s
    if design.battery:
        loads = {"idle_w": 30, "imaging_w": 400, "slew_w": 250, "charge_w": 90}
        scenario["battery"] = {"capacity_wh": 400, "initial_wh": 300, **loads}
    if design.every_kind:
        satellite |= {"maneuver": "tracking", "settle_s": 0}
        scenario["sensor"] = {"swath_km": random.randint(18, 26), "scan_km_s": random.randint(6, 9)}
        scenario["objective"] = {"quality_weight": 1.0}
    return scenario


def _orders(design: Design, random: np.random.RandomState) -> Iterator[dict[str, Any]]:
    centres = random.uniform([-50, -170], [50, 170], (design.regions, 2))
    for number in range(design.orders):
        if design.regions:
            offset = random.uniform(-design.spread_deg, design.spread_deg, 2)
            lat, lon = centres[number % design.regions] + offset
        else:
            lat, lon = (
                math.degrees(math.asin(random.uniform(-0.9, 0.95))),
                random.uniform(-180, 180),
            )
        order: dict[str, Any] = {
            "id": f"O{number + 1}",
            "lat": round(float(lat), 4),
            "lon": round(float(lon), 4),
            "value": random.randint(1, 11),
            "duration_s": random.randint(*design.duration_s),
        }
        if design.open_s:
            from_s = random.randint(int(_DAY_S - design.open_s))
            order["earliest"] = format_offset(_START, from_s)
            order["latest"] = format_offset(_START, from_s + design.open_s)
        yield order | (_kind(number // max(design.regions, 1), order) if design.every_kind else {})


def _kind(turn: int, order: dict[str, Any]) -> dict[str, Any]:
    """What makes an order more than a point. Half of them stay points."""
    lat, lon, value = order["lat"], order["lon"], order["value"]
    corners = [(0, 0), (0.5, 0), (0.6, 0.5), (0, 0.4), (0, 0)]
    ring = ", ".join(f"{lon + east:.4f} {lat + north:.4f}" for east, north in corners)
    kinds: list[dict[str, Any]] = [
        {"end_lat": round(lat + 0.5, 4), "end_lon": round(lon + 0.2, 4), "duration_s": ""},
        {"views": 2, "value": 2 * value, "duration_s": 4},
        {"wkt": f"POLYGON (({ring}))", "lat": "", "lon": "", "duration_s": "", "value": 4 * value},
        {"every": "12 h"},
        {"max_off_nadir_deg": 20},
    ]
    return kinds[turn // 2 % len(kinds)] if turn % 2 else {}
