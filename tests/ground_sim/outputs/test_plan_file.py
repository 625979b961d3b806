import json
from dataclasses import replace

import pytest

from ground_sim import InputError, read_plan, write_plan
from ground_sim.astro.times import moment_at
from ground_sim.plan import Observation, Omission, Plan, Run
from ground_sim.verify import with_account
from tests.ground_sim.builders import (
    START,
    as_strips,
    make_plan,
    make_scenario,
    under_track,
    with_columns,
)

SEEN = Observation(target="T7", start=moment_at(START, 1.5), end=moment_at(START, 8.25))
MINIMAL = """{"score": 5, "observations": [
  {"target": "T7", "start": "2026-03-30T00:00:01.5Z", "end": "2026-03-30T08:00:08.25+08:00"}]}"""


def test_a_plan_comes_back_unchanged(tmp_path):
    names = ["=1+1", ' "北京" \\', "\x1b[31m\r\n\0", "<b>\u2028", "007", "\ud800"]
    run = Run(algorithm="ga", seed=3, work=9, solve_s=0.5, workspace_bytes=64, history=((4, 1.5),))
    plan = Plan(
        score=5200.8,
        observations=tuple(replace(SEEN, target=name, slew_s=1.25) for name in names),
        run=replace(run, interrupted=True, processor="leon3", instructions=7, stack_bytes=900),
        left_out=(Omission(target="é", reason="cap", detail="Why.", blocked_by=tuple(names)),),
        note="A note.",
    )
    write_plan(plan, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == plan


def test_the_file_has_the_fixed_keys(tmp_path):
    write_plan(Plan(score=1.0, observations=(SEEN,)), tmp_path / "plan.json")
    times = {"start": "2026-03-30T00:00:01.500Z", "end": "2026-03-30T00:00:08.250Z"}
    assert json.loads((tmp_path / "plan.json").read_text()) == {
        "format_version": 1,
        "score": 1.0,
        "observations": [{"target": "T7", **times}],
        "left_out": [],
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_hand_written_plan_reads_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "plan.json").write_text(MINIMAL, encoding=encoding, newline="\r\n")
    assert read_plan(tmp_path / "plan.json") == Plan(score=5.0, observations=(SEEN,))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: not JSON"),
        ("[]", "the whole file"),
        ('{"format_version": 2}', "format_version.*upgrade"),
        ('{"score": 1}', "observations: missing"),
        ('{"score": 1, "score": 2}', "twice"),
        *[
            (MINIMAL.replace("5,", f"{bad},"), "score: .*finite")
            for bad in ("NaN", "1e999", "true")
        ],
        (MINIMAL.replace("5,", "9" * 400 + ","), "score: .*finite"),
        (MINIMAL.replace("5,", "9" * 5000 + ","), "digits"),
        (MINIMAL.replace("03-30T00", "03-32T00"), r"observations\[0\]\.start: .*not a time"),
        (MINIMAL.replace("2026", "9999"), r"observations\[0\]\.start: the year 9999"),
        (MINIMAL.replace('"T7"', "[]"), r"observations\[0\]\.target"),
        (MINIMAL.replace("5,", '5, "run": {"history": [[1]]},'), r"run\.history\[0\]"),
        ("[" * 200_000, "nesting"),
        ("[" + "[]," * 1_100_000, "over the limit"),
        ("[" + "0," * 4_100_000, "over the limit"),
        (MINIMAL.replace('"T7"', '"T7", "part": 0'), r"observations\[0\]\.part: .*count from 1"),
        (MINIMAL.replace('"T7"', '"T7", "end_lat": 3'), r"observations\[0\]\.lat: missing"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_plan_is_refused_with_the_place_and_the_cause(tmp_path, text, cause):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=rf"plan\.json.*{cause}"):
        read_plan(tmp_path / "plan.json")


def test_pieces_conditions_and_orders_are_written_flat_and_come_back(tmp_path):
    scenario = with_columns(as_strips(under_track(make_scenario(), [300]), 0.5, 0), part=2, views=2)
    piece = {"part": 2, "reversed": True}
    plan = with_account(
        scenario, make_plan(scenario, ("T0", 270, 280, piece), ("T0", 320, 330, piece))
    )
    write_plan(plan, tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text())
    second = document["observations"][1]
    assert (second["part"], second["view"], second["reversed"], second["earned"]) == (2, 2, True, 5)
    assert second["end_lat"] == second["lat"] + 0.5
    assert document["orders"] == [
        {"target": "T0", "state": "complete", "covered": 1, "value": 10, "earned": 10}
    ]
    back = read_plan(tmp_path / "plan.json")
    assert (list(map(vars, back.observations)), back.orders) == (
        list(map(vars, plan.observations)),
        plan.orders,
    )


def test_another_planners_remarks_are_passed_over_and_its_score_may_be_missing(tmp_path):
    text = MINIMAL.replace('"score": 5', '"orders": 3').replace('"T7"', '"T7", "roll_deg": "n/a"')
    (tmp_path / "plan.json").write_text(text)
    assert read_plan(tmp_path / "plan.json") == Plan(
        score=0.0, observations=(SEEN,), states_score=False
    )
