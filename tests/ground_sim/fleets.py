"""Small fleets, in memory and as files."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ground_sim.fleet import Fleet
from tests.ground_sim.builders import circular, make_scenario, under_track

SCENARIO = """\
start = {start}
end = 2026-03-30T00:30:00Z
targets = "{targets}"
{top}
[orbit]
altitude_km = 600.0
inclination_deg = 90.0
raan_deg = 187.4
arg_latitude_deg = {lead_deg}

[satellite]
max_off_nadir_deg = 35.0
max_rate_deg_s = 3.0
max_torque_nm = 1.0
inertia_kg_m2 = 100.0
settle_s = 2.0
{more}
"""


def convoy(satellites=3, orders=40, seed=1):
    """Satellites in one plane, each of which sees more of the orders than it can do."""
    random = np.random.default_rng(seed)
    first = under_track(
        make_scenario(duration_s=1500.0, max_off_nadir_deg=25.0),
        random.uniform(200, 200 + 3 * orders, orders),
        random.uniform(-2.5, 2.5, orders),
        value=random.integers(1, 20, orders),
    )
    members = (
        replace(first, name=f"S{index}", orbit=circular(arg_latitude_deg=-5.0 * index))
        for index in range(satellites)
    )
    return Fleet(name="convoy", satellites=tuple(members))


def write_scenario(
    path, targets="orders.csv", lead_deg=0, top="", more="", start="2026-03-30T00:00:00Z"
):
    """A satellite that flies north along the prime meridian, nearly."""
    text = SCENARIO.format(targets=targets, lead_deg=lead_deg, top=top, more=more, start=start)
    Path(path).write_text(text, encoding="utf-8")


def write_pair(folder, orders, other_orders=None, north=None, south=None):
    """A fleet of two, `north` and `south`, with the same orders or each with its own."""
    (folder / "orders.csv").write_text(orders, encoding="utf-8")
    if other_orders is not None:
        (folder / "other.csv").write_text(other_orders, encoding="utf-8")
    write_scenario(folder / "north.toml", **north or {})
    second = "orders.csv" if other_orders is None else "other.csv"
    write_scenario(folder / "south.toml", second, lead_deg=-10, **south or {})
    (folder / "fleet.toml").write_text('scenarios = ["north.toml", "south.toml"]\n')
    return folder / "fleet.toml"


def crowded_orders(count=24):
    rows = (f"P{n},{20 + n * 0.3:.1f},{n * 7 % 5 - 4},{1 + n * 5 % 9},10\n" for n in range(count))
    return "id,lat,lon,value,duration_s\n" + "".join(rows) + "Far,-40,100,5,10\n"
