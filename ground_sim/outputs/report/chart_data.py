"""The numbers behind the page's charts, as JSON. Tables are dictionaries of columns."""

from __future__ import annotations

from typing import Any

import numpy as np

from ground_sim.astro.geometry import View, sub_satellite_point
from ground_sim.outputs.export.pointing import boresight
from ground_sim.outputs.export.records import (
    describe_observation,
    observation_records,
    target_record,
)
from ground_sim.outputs.report.coastlines import land_and_lakes
from ground_sim.outputs.report.passes import find_passes
from ground_sim.plan import Plan
from ground_sim.scenario import Floats, Satellite, Scenario, Windows
from ground_sim.verify import Timeline, battery_curve, plan_timeline, recorder_curve

Json = dict[str, Any]

_TRACK_STEP_S = 30.0
_POINTS_ON_A_CURVE = 9


def chart_data(scenario: Scenario, windows: Windows, plan: Plan) -> Json:
    """`plan.left_out` must explain every target that is not observed."""
    timeline = plan_timeline(scenario, plan)
    land, lakes = land_and_lakes()
    track_s = np.linspace(0.0, scenario.duration_s, int(scenario.duration_s / _TRACK_STEP_S) + 2)
    lat_deg, lon_deg = sub_satellite_point(scenario, track_s)
    return {
        "start_ms": scenario.start.timestamp() * 1000,
        "duration_s": scenario.duration_s,
        "land": land,
        "lakes": lakes,
        "track": _table(time_s=track_s, lat=lat_deg, lon=lon_deg),
        "stations": {
            "name": [station.name for station in scenario.stations],
            "lat": [station.lat_deg for station in scenario.stations],
            "lon": [station.lon_deg for station in scenario.stations],
        },
        "blackouts": _table(
            start_s=[blackout.start_s for blackout in scenario.blackouts],
            end_s=[blackout.end_s for blackout in scenario.blackouts],
        ),
        "targets": _targets(scenario, plan),
        "windows": _table(target=windows.target, start_s=windows.start_s, end_s=windows.end_s),
        "observations": _observations(scenario, timeline),
        "passes": _table(**find_passes(windows, timeline)),
        "resources": _resources(scenario, timeline),
        "history": _history(plan),
        **_pointing(scenario, timeline),
    }


def _table(**columns: Any) -> Json:
    return {name: np.round(column, 3).tolist() for name, column in columns.items()}


def _targets(scenario: Scenario, plan: Plan) -> Json:
    names = scenario.targets.ids
    index_of = {name: index for index, name in enumerate(names)}
    records = [target_record(scenario, index) for index in range(len(names))]
    outcome = ["observed"] * len(names)
    why = [""] * len(names)
    blocker: list[int | None] = [None] * len(names)
    for record in observation_records(scenario, plan):
        why[index_of[record["target"]]] = describe_observation(record)
    for omission in plan.left_out:
        index = index_of[omission.target]
        outcome[index], why[index] = omission.reason, omission.detail
        blocker[index] = index_of[omission.blocked_by[0]] if omission.blocked_by else None
    given = {key: [each[key] for each in records] for key in ("lat", "lon", "value", "duration_s")}
    return {"name": names, "outcome": outcome, "why": why, "blocker": blocker, **given}


def _observations(scenario: Scenario, timeline: Timeline) -> Json:
    """`lat` and `lon` are under the satellite, half way through."""
    middle_s = np.clip((timeline.start_s + timeline.end_s) / 2, 0.0, scenario.duration_s)
    lat_deg, lon_deg = sub_satellite_point(scenario, middle_s)
    return _table(
        target=timeline.target,
        slew_start_s=timeline.slew_start_s,
        slew_end_s=timeline.slew_start_s + timeline.slew_s,
        start_s=timeline.start_s,
        end_s=timeline.end_s,
        lat=lat_deg,
        lon=lon_deg,
    )


def _pointing(scenario: Scenario, timeline: Timeline) -> Json:
    """One short curve of each angle for each slew and each observation."""
    spans_s = {
        "slewing": (timeline.slew_start_s, timeline.start_s),
        "observing": (timeline.start_s, timeline.end_s),
    }
    times_s = {
        phase: np.linspace(from_s, to_s, _POINTS_ON_A_CURVE, axis=1).clip(0.0, scenario.duration_s)
        for phase, (from_s, to_s) in spans_s.items()
    }
    views = {phase: _view_along(scenario, timeline, time_s) for phase, time_s in times_s.items()}
    angles = [
        {
            "name": name,
            "signed": measure != "off_nadir_deg",
            "limit": _limit_deg(scenario.satellite, measure),
            **_table(**{phase: getattr(view, measure) for phase, view in views.items()}),
        }
        for name, measure in (
            ("Roll", "roll_deg"),
            ("Pitch", "pitch_deg"),
            ("Off nadir", "off_nadir_deg"),
        )
    ]
    shown = [angle for angle in angles if angle["signed"] or angle["limit"] is not None]
    return {"pointing_s": _table(**times_s), "angles": shown}


def _limit_deg(satellite: Satellite, measure: str) -> float | None:
    """Neither roll nor pitch can pass the off-nadir angle, so its limit is theirs too."""
    limits = (getattr(satellite, f"max_{measure}"), satellite.max_off_nadir_deg)
    return min((limit for limit in limits if limit is not None), default=None)


def _view_along(scenario: Scenario, timeline: Timeline, time_s: Floats) -> View:
    """A view whose line of sight is the boresight, on target or not."""
    view = View.of_targets(scenario, timeline.target[:, None], time_s)
    view.line_of_sight = boresight(scenario, timeline, time_s)
    return view


def _resources(scenario: Scenario, timeline: Timeline) -> list[Json]:
    resources = []
    if (battery := scenario.battery) and (curve := battery_curve(scenario, timeline)):
        limits = {"limit": battery.floor_wh, "capacity": battery.capacity_wh}
        resources.append({"name": "Battery", "unit": "Wh", **limits, **_table(**vars(curve))})
    if (recorder := scenario.recorder) and (curve := recorder_curve(scenario, timeline)):
        limits = {"limit": recorder.capacity_gbit, "capacity": recorder.capacity_gbit}
        resources.append({"name": "Recorder", "unit": "Gbit", **limits, **_table(**vars(curve))})
    return resources


def _history(plan: Plan) -> Json:
    """From the first plan that scores to the end of the search."""
    points = [point for point in plan.run.history if min(point) > 0] if plan.run else []
    if plan.run and points and plan.run.work > points[-1][0]:
        points.append((plan.run.work, points[-1][1]))
    return _table(work=[work for work, _ in points], score=[score for _, score in points])
