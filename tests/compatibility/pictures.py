"""What `record.py` notes in `expected.json`, and the tests must find again."""

import json

import flight

SEED = 0x5EED5EED  # easy to find in a save
TO_THE_END = 2**32 - 1


def expected_in(folder):
    return json.loads((folder / "expected.json").read_text())


def keys_of(value, path=""):
    if isinstance(value, dict):
        return {key for name, each in value.items() for key in keys_of(each, f"{path}.{name}")}
    if isinstance(value, list):
        return {path} | {key for each in value for key in keys_of(each, path)}
    return {path}


def rows(records):
    return [list(row) for row in records.tolist()]


def picture(planner):
    """What a planner shows of its problem and its plan."""
    report = planner.read_report()
    return {
        "plan": rows(planner.read_plan()),
        "score": report.score,
        "targets": report.used.targets,
        "windows": report.used.windows,
        "refusals": report.refusals,
    }


def later_picture(planner):
    """What it has shown as well since format version 2."""
    starts_ms = planner.read_plan()["start_ms"].tolist()
    return {
        "outcomes": rows(planner.read_outcomes()),
        "attitudes": [list(planner.read_guidance(ms).attitude_q30) for ms in starts_ms],
    }


def delivery_picture(planner):
    """And since format version 3."""
    report = planner.read_report()
    return {
        "downlinks": rows(planner.read_downlinks()),
        "files": rows(planner.read_files()) if planner.capacity.files else [],
        "late_files": report.late_files,
        "missing_musts": report.missing_musts,
        "final_shortfalls": list(report.final_shortfalls),
    }


def command_picture(segment, time_ms):
    """What a flight segment commands at one time."""
    command = flight.read_segment(segment, time_ms)
    guidance = command.guidance
    motion = [*guidance.attitude_q30, *guidance.rate_nrad_s, *guidance.accel_nrad_s2]
    return [time_ms, guidance.phase, guidance.id, command.flags, command.station, *motion]


def start_picture(scenario):
    """What a history leaves to a scenario."""
    return {
        "wanted": list(scenario.targets.ids),
        "images": len(scenario.history.images),
        "failed": scenario.history.failed,
        "battery_wh": round(scenario.battery.initial_wh, 3),
        "recorder_gbit": round(scenario.recorder.initial_gbit, 3),
    }
