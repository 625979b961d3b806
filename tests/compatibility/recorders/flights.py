"""What an executive leaves in retained memory and in its mailbox, in the middle of a pass.

The journal and the slots' headers are as the host lays them out. The segment is big-endian, as it
is on the link.
"""

import flight
from tests.compatibility.pictures import command_picture, rows
from tests.compatibility.recorders.saves import planned, posed

SETTINGS = flight.ExecutiveSettings(commit_ms=120_000, lead_ms=1000)
TICK_MS = 10_000
MEMORY = ("slot0.bin", "slot1.bin", "journal.bin")


def blocks(retained):
    return dict(zip(MEMORY, (*retained.slots, retained.journal), strict=True))


def fly(executive, from_ms, until_ms):
    """With no work to search with, so that the flight does not depend on the search."""
    for now_ms in range(from_ms, until_ms + 1, TICK_MS):
        report = executive.tick(flight.Tick(now_ms=now_ms))
    return report


def tick_after(time_ms):
    return (int(time_ms) // TICK_MS + 1) * TICK_MS


def record(folder):
    _, problem, capacity = posed(folder / "scenario.toml")
    planner, retained = planned(problem, capacity), flight.Retained(capacity)
    downlink, plan = planner.read_downlinks()[0], planner.read_plan()
    executive = flight.Executive(flight.Mailbox(), retained, SETTINGS)
    executive.take(planner)
    # Each slot gets a save, and then only the journal hears of what is flown.
    now_ms = -TICK_MS
    for end_ms, must in zip(plan["end_ms"], (True, False), strict=False):
        fly(executive, now_ms + TICK_MS, now_ms := tick_after(end_ms))
        planner.set_musts([int(plan["id"][-1])], must)
        assert executive.save()
    fly(executive, now_ms + TICK_MS, now_ms := tick_after(downlink["start_ms"] - 40_000))
    for name, block in blocks(retained).items():
        (folder / name).write_bytes(block.tobytes().rstrip(b"\0"))
    segment = executive.segment()
    (folder / "segment.bin").write_bytes(segment.astype(">u4").tobytes())
    outcomes, plan = planner.read_outcomes(), planner.read_plan()
    committed = plan[plan["flags"] & flight.TargetFlag.COMMITTED != 0]
    times_ms = {*range(now_ms, now_ms + 300_000, 20_000), downlink["end_ms"].item() - 1}
    times_ms |= {*committed["start_ms"].tolist()}
    return {
        "flight": {
            "now_ms": now_ms,
            "outcomes": rows(outcomes),
            "files": rows(planner.read_files()),
            "committed": rows(committed[["start_ms", "end_ms", "id"]]),
            "commands": [command_picture(segment, ms) for ms in sorted(times_ms)],
        }
    }
