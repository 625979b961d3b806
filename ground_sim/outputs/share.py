"""One satellite's share as files of its own, which every command takes without the fleet."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from ground_sim.astro.times import format_offset
from ground_sim.errors import InputError
from ground_sim.fleet import Fleet, FleetPlan
from ground_sim.inputs.clouds.section import cloud_files
from ground_sim.inputs.formats.text import plain
from ground_sim.inputs.formats.toml_table import read_toml
from ground_sim.inputs.history import HISTORY_KEYS
from ground_sim.inputs.limits import MAX_COLUMNS
from ground_sim.inputs.scenario_file import SCENARIO_KEYS
from ground_sim.outputs.export.carried import carried_cells
from ground_sim.outputs.export.geojson import write_features
from ground_sim.outputs.files import check_output, write_csv, write_text
from ground_sim.outputs.plan_file import write_plan
from ground_sim.plan import Plan
from ground_sim.planning.fleet.antennas import clear_of_others
from ground_sim.scenario import Scenario, Targets, Windows

# A share has its own of these, or needs none. Every other key is copied.
_NOT_COPIED = ("name", "targets", "windows", "defaults", "reading", *HISTORY_KEYS)
_RENAMED = {"end_lat_deg": "end_lat", "end_lon_deg": "end_lon"}
_NOT_COLUMNS = ("part", "period", "share", "deliver_by_s")


def write_share(fleet: Fleet, plan: FleetPlan, name: str, path: str | Path) -> list[Path]:
    """Writes a scenario with the targets that the plan gives this satellite, and returns the files.

    Beside NAME.toml go NAME.targets.geojson and NAME.plan.json, NAME.windows.csv if the windows
    were given, and NAME.contacts.csv if any are booked. A part or a period becomes an order of its
    own, such as "Delta (part 2)".
    """
    import tomli_w

    path, share = Path(path), clear_of_others(fleet, plan, fleet.share(plan, name))
    if not len(share.targets):
        raise InputError(f"{fleet.source}: the plan gives {name!r} nothing, so it has no share")
    ids = _own_ids(share.targets)
    targets, own_plan, windows = (
        path.with_suffix(f".{suffix}") for suffix in ("targets.geojson", "plan.json", "windows.csv")
    )
    document: dict[str, Any] = {"name": name, "targets": targets.name}
    files = [path, targets, own_plan]
    if share.given_windows is not None:
        document["windows"] = windows.name
        files.append(windows)
    document |= _settings(fleet, name, path.parent)
    if headings := _carried_headings(share):
        document.setdefault("reading", {})["ignore"] = list(headings.values())
    contacts = path.with_suffix(".contacts.csv")
    tables = zip(document.get("stations", ()), share.stations, strict=False)
    if booked := [table for table, station in tables if station.contacts is not None]:
        files.append(contacts)
    for station in booked:
        station["contacts"] = contacts.name
    text = tomli_w.dumps(document)
    for each in files:
        check_output(each, *fleet.files)
    write_features(_target_features(share, ids, headings), targets)
    if share.given_windows is not None:
        _write_access_report(windows, share, share.given_windows, ids)
    if booked:
        _write_contacts(contacts, share)
    write_plan(_renamed(share, plan.of(name), ids), own_plan)
    write_text(path, text)
    return files


def _settings(fleet: Fleet, name: str, folder: Path) -> dict[str, Any]:
    """All that the satellite's own file says, but for the targets and how to read them."""
    source = fleet.satellites[fleet.index(name)].path
    if source is None:
        raise InputError(
            f"{fleet.source}: {name!r} was not read from a file, so it has no settings"
        )
    top = read_toml(source)
    keys = (key for key in SCENARIO_KEYS if key in top and key not in _NOT_COPIED)
    settings = {key: top.value(key, (dict, list, str, datetime, date), "") for key in keys}
    if "file" in (orbit := settings["orbit"]):
        orbit["file"] = _relative(top.table("orbit", orbit).file("file"), folder)
    if clouds := [_relative(file, folder) for file in cloud_files(top)]:
        settings["clouds"]["file"] = clouds if clouds[1:] else clouds[0]
    if isinstance(listed := orbit.get("satellite"), list):
        siblings = [each.name for each in fleet.satellites if each.path == source]
        orbit["satellite"] = listed[siblings.index(name)]
    if history := fleet.satellites[fleet.index(name)].history:  # for the stores
        listed_files = {"history": history.plans, "verdicts": history.verdicts}
        settings |= {
            key: [_relative(f, folder) for f in each] for key, each in listed_files.items()
        }
    if encoding := top.value("reading", (dict,), "", {}).get("encoding"):
        settings["reading"] = {"encoding": encoding}  # for the orbit; Unicode is read as such
    return settings


def _relative(file: Path, folder: Path) -> str:
    return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()


def _own_ids(targets: Targets) -> list[str]:
    """A piece's label, with a mark added if an order has that very id."""
    used, ids = set(targets.ids), []
    for row, name in enumerate(targets.ids):
        label = targets.label(row)
        while label != name and label in used:
            label += "*"
        used.add(label)
        ids.append(label)
    return ids


def _carried_headings(share: Scenario) -> dict[str, str]:
    """They are listed under `ignore`, so one that would silence a field gets `order_` in front."""
    columns = ("id", "earliest", "latest", "deliver_by", *(each.name for each in fields(Targets)))
    ours = {plain(_RENAMED.get(name, name)) for name in columns}
    names = list(share.orders.carried if share.orders else ())[: MAX_COLUMNS - len(ours)]
    headings: dict[str, str] = {}
    for name in names:
        heading = name
        while plain(heading) in ours or (
            heading != name and heading in (*names, *headings.values())
        ):
            heading = f"order_{heading}"
        headings[name] = heading
    return headings


def _target_features(
    share: Scenario, ids: Sequence[str], headings: dict[str, str]
) -> Iterator[dict[str, Any]]:
    """Not CSV, where an id could not be both kept as it is and safe to open in a spreadsheet."""
    return (
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
            "properties": {"id": ids[row], **_properties(share, row)}
            | carried_cells(share, share.targets.ids[row], headings),
        }
        for row, (lon, lat) in enumerate(
            zip(share.targets.lon_deg, share.targets.lat_deg, strict=True)
        )
    )


def _properties(share: Scenario, row: int) -> dict[str, object]:
    targets = share.targets
    properties = {name: getattr(targets, name)[row] for name in ("height_m", "value", "duration_s")}
    # Rounded outward, so that the plan still fits.
    if math.isfinite(earliest_ms := round(targets.earliest_s[row] * 1000, 3)):
        properties["earliest"] = format_offset(share.start, math.floor(earliest_ms) / 1000)
    if math.isfinite(latest_ms := round(targets.latest_s[row] * 1000, 3)):
        properties["latest"] = format_offset(share.start, math.ceil(latest_ms) / 1000)
    if math.isfinite(due_ms := round(targets.deliver_by_s[row] * 1000, 3)):
        properties["deliver_by"] = format_offset(share.start, math.ceil(due_ms) / 1000)
    for name, fill in Targets.fills().items():
        cell = getattr(targets, name)[row].item()
        if name not in _NOT_COLUMNS and cell != fill and not math.isnan(cell):
            properties[_RENAMED.get(name, name)] = cell
    return properties


def _write_access_report(path: Path, share: Scenario, windows: Windows, ids: Sequence[str]) -> None:
    rows = (
        (ids[target], format_offset(share.start, start_s), format_offset(share.start, end_s))
        for target, start_s, end_s in zip(
            windows.target, windows.start_s, windows.end_s, strict=True
        )
    )
    write_csv(path, ["Target", "Start Time (UTCG)", "Stop Time (UTCG)"], dict.fromkeys(rows))


def _write_contacts(path: Path, share: Scenario) -> None:
    rows = (
        (station.name, *(format_offset(share.start, time_s) for time_s in span))
        for station in share.stations
        for span in station.contacts or ()
    )
    write_csv(path, ["station", "start", "end"], rows)


def _renamed(share: Scenario, plan: Plan, ids: Sequence[str]) -> Plan:
    observations = []
    for each in plan.observations:
        row = share.targets.find(each.target, each.part, each.period)
        target = each.target if row is None else ids[row]
        observations.append(replace(each, target=target, part=None, period=None, ends_deg=None))
    return replace(plan, observations=tuple(observations), left_out=())
