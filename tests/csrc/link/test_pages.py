"""The pages of one read belong together, whatever happens between them."""

from dataclasses import replace

import pytest
from flight._core import lib

import flight
from ground_sim.sil import HandlerError, RemotePlanner
from ground_sim.sil.records import encode
from tests.csrc.geometry.finding import loaded_planner
from tests.ground_sim.builders import make_scenario, make_targets
from tests.ground_sim.sil import rigs

PROBLEM = rigs.long_problem()
CAPACITY = flight.capacity_for(PROBLEM)
OPEN_LOAD = encode("CONFIGURE", capacity=CAPACITY, model=PROBLEM.model, state=PROBLEM.state)
TIGHT = {"block_bytes": flight.workspace_bytes(CAPACITY)}
FIRST_WORK, MORE_WORK = 6_000, 150_000


def searching(**sizes):
    """A planner whose search will still find better plans, and its plan so far."""
    planner = RemotePlanner.load(PROBLEM, CAPACITY, processor=rigs.on_host(**sizes))
    planner.start(flight.Search(budget=10 * MORE_WORK))
    planner.step(FIRST_WORK)
    while len(plan := planner.read_plan().tolist()) <= 28:
        assert not planner.step(FIRST_WORK)
    return planner, plan


def page(planner, first):
    reply = planner.processor.command("READ_PLAN", first=first)
    return reply.rows("OBSERVATION", flight.OBSERVATION)


def rest(planner, plan):
    return [row for first in range(14, len(plan), 14) for row in page(planner, first)]


def changed():
    return pytest.raises(HandlerError, match="SLP_LINK_E_CHANGED")


@pytest.mark.parametrize(
    ("sizes", "before", "between"),
    [
        ({}, [], []),
        (TIGHT, [], [encode("READ_WINDOWS", id=0), encode("SAVE")]),
        ({}, [OPEN_LOAD], []),
        ({}, [], [OPEN_LOAD]),
    ],
    ids=["plain", "other reads", "during a load", "a load begins"],
)
def test_the_first_page_fixes_the_plan_while_the_search_goes_on(sizes, before, between):
    planner, plan = searching(**sizes)
    planner.processor.send(before)
    assert page(planner, 0) == plan[:14]
    planner.step(MORE_WORK)
    planner.processor.send(between)
    assert rest(planner, plan) == plan[14:]
    assert page(planner, 14) == plan[14:28], "a page may be asked for again"
    assert planner.read_plan().tolist()[14:] != plan[14:]


def upset_the_copy(planner):
    for workspace in planner.processor.line.workspaces:
        at = 2 * (len(workspace) // 24 * 8)
        if any(workspace[at : at + 32]):
            workspace[at + 500] ^= 1


@pytest.mark.parametrize("loss", ["no room", "overwritten", "upset"])
def test_without_its_copy_a_read_goes_on_until_the_plan_changes(loss):
    planner, plan = searching(**({"block_bytes": 1 << 20} if loss == "upset" else TIGHT))
    planner.processor.send([OPEN_LOAD] if loss == "no room" else [])
    page(planner, 0)
    planner.processor.send([OPEN_LOAD] if loss == "overwritten" else [])
    if loss == "upset":
        upset_the_copy(planner)
    assert page(planner, 14) == plan[14:28]
    planner.step(MORE_WORK)
    with changed():
        page(planner, 28)


@pytest.mark.parametrize(
    "edit",
    [
        lambda planner: planner.set_value(3, 1),
        lambda planner: planner.replan(replace(PROBLEM.state, now_ms=1)),
        lambda planner: planner.processor.command("RECOVER"),
        lambda planner: lib.slp_set_value(lib.slp_link_planner(planner.processor.line._link), 3, 1),
    ],
    ids=["edit", "replan", "another planner", "on board"],
)
def test_an_edit_makes_every_later_page_say_so(edit):
    planner, _ = searching()
    page(planner, 0)
    edit(planner)
    for first in (14, 28):
        with changed():
            page(planner, first)
    assert len(page(planner, 0) + page(planner, 14)) == 28


def test_a_refused_edit_leaves_the_read_alone():
    planner, plan = searching()
    page(planner, 0)
    with pytest.raises(flight.CoreError, match="UNKNOWN_TARGET"):
        planner.cancel_target(12345)
    assert rest(planner, plan) == plan[14:]


@pytest.mark.parametrize(
    "change",
    [lambda planner, plan: planner.cancel_target(plan[0][2]), lambda p, _: p.step(MORE_WORK)],
    ids=["edit", "run"],
)
def test_after_a_whole_read_any_page_is_of_the_new_plan(change):
    planner, plan = searching()
    change(planner, plan)
    assert page(planner, 14) == planner.read_plan().tolist()[14:28] != plan[14:28]


def test_a_page_that_does_not_fit_its_reply_is_cut_short():
    planner, plan = searching()
    reply = planner.processor.send([encode("READ_TARGET", id=0), encode("READ_PLAN", first=0)])
    assert reply.rows("OBSERVATION", flight.OBSERVATION) == plan[:13]
    assert page(planner, 13) == plan[13:27]


@pytest.mark.parametrize(("edits", "succeeds"), [(2, True), (100, False)])
def test_the_ground_reads_again_after_an_edit_on_board(monkeypatch, edits, succeeds):
    planner, plan = searching()
    command, left = planner.processor.command, iter(range(edits))

    def with_an_edit(name, **values):
        if values["first"] and next(left, None) is not None:
            lib.slp_unpin(lib.slp_link_planner(planner.processor.line._link), 0)
        return command(name, **values)

    monkeypatch.setattr(planner.processor, "command", with_an_edit)
    if succeeds:
        assert planner.read_plan().tolist() == plan
    else:
        with changed():
            planner.read_plan()


def test_the_first_page_fixes_the_windows_while_more_are_found():
    scenario = make_scenario(make_targets([85.0], [0.0]), duration_s=40 * 5800.0)
    local = loaded_planner(scenario, windows=60, track_pieces=600)
    while len(local.read_windows(0)) <= 14:
        local.step(100)
    windows = local.read_windows(0).tolist()
    planner = RemotePlanner.restore(local.save(), processor=rigs.on_host())

    def windows_from(first):
        reply = planner.processor.command("READ_WINDOWS", id=0, first=first)
        return reply.rows("WINDOW", flight.WINDOW_SPAN)

    assert windows_from(0) == windows[:14]
    assert planner.step(10**6)
    assert windows_from(14) == windows[14:]
    assert len(planner.read_windows(0)) > len(windows)
    windows_from(0)
    planner.set_value(0, 5)
    with changed():
        windows_from(14)


def test_the_pages_of_a_save_are_of_one_moment():
    planner, _ = searching()
    saved, processor = planner.save(), planner.processor
    processor.command("SAVE")
    planner.step(MORE_WORK)
    planner.set_value(3, 1)
    pages = [processor.command("READ_SAVED", first=at) for at in range(0, len(saved), 448)]
    rows = [bytes(row["saved"]) for reply in pages for row in reply.all("SAVED")]
    assert b"".join(rows)[: len(saved)] == saved
