"""Both sides of a talk on the link, with the records that the earlier captures lack.

Nothing in it searches, so a better search gives the same answers.
"""

import flight
from ground_sim.sil import Processor, RemoteExecutive, RemotePlanner
from tests.assurance.scripts import RecordingHost
from tests.compatibility.pictures import delivery_picture, later_picture, picture
from tests.compatibility.recorders import flights, saves


def load_and_edit(processor, problem, capacity, plan):
    planner = RemotePlanner(capacity, problem.model, problem.state, processor=processor)
    flight.load(planner, problem)
    start_ms, _, target, *_ = plan[0].tolist()
    planner.pin(target, start_ms)
    saves.edit_spacecraft(planner, problem)
    planner.read_windows(target)
    planner.read_order_windows(target)
    planner.read_target(target)
    picture(planner)
    delivery_picture(planner)


def fly_a_plan(processor, saved, until_ms):
    """`decode` finds the plan, the log and a segment in the answers."""
    planner = RemotePlanner.restore(saved, processor=processor)
    picture(planner)
    later_picture(planner)
    delivery_picture(planner)
    executive = RemoteExecutive(processor, flight.ExecutiveSettings(commit_ms=15_000))
    flights.fly(executive, 0, until_ms)
    executive.mailbox.read(until_ms)
    executive.segment()
    executive.planner.read_outcomes()
    planner.read_files()
    processor.command("HOUSEKEEPING")
    processor.command("END_FLIGHT", forget=1)


def record(folder):
    _, problem, capacity = saves.posed(folder / "scenario.toml")
    planner = saves.planned(problem, capacity)
    plan, host = planner.read_plan(), RecordingHost()
    processor = Processor("host", host)
    load_and_edit(processor, problem, capacity, plan)
    fly_a_plan(processor, planner.save(), flights.tick_after(plan["end_ms"][1]))
    (folder / "uplink.bin").write_bytes(host.uplink)
    (folder / "downlink.bin").write_bytes(host.downlink)
