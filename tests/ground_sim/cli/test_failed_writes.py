"""Whatever stops a command in the middle of writing, its earlier output stays whole."""

import os
import resource
import shutil
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

from ground_sim.cli import main
from ground_sim.examples import example_path

SCENARIO = str(example_path("paper50"))
QUICK = ["--budget", "2e4"]
EARLIER = "the earlier output"

# The last word is the output.
WRITERS = [
    ["windows", SCENARIO, "-o", "windows.csv"],
    *(
        ["plan", SCENARIO, *QUICK, "-o", f"out.{kind}"]
        for kind in ("json", "csv", "geojson", "aem")
    ),
    ["sil", SCENARIO, *QUICK, "--processor", "host", "-o", "out.json"],
    ["export", SCENARIO, "PLAN", "-o", "out.csv"],
    ["report", SCENARIO, "PLAN", "-o", "out.html"],
    ["simulate", SCENARIO, "--plan-budget", "2e4", "--replan-budget", "2e3", "-o", "flown.csv"],
]


@contextmanager
def full_disk(monkeypatch):
    """The kernel takes the first bytes of any file, and refuses the rest."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        yield 2, "cannot be written"
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@contextmanager
def interrupt(monkeypatch):
    def press(descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", press)
    yield 130, "interrupted"


@pytest.fixture(scope="module")
def plan_file(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("earlier") / "plan.json")
    assert main(["plan", SCENARIO, "-o", path, *QUICK]) == 0
    return path


@pytest.mark.slow
@pytest.mark.parametrize("fault", [full_disk, interrupt])
@pytest.mark.parametrize("words", WRITERS, ids=lambda words: f"{words[0]}-{words[-1]}")
def test_the_earlier_output_stays_whole(words, fault, plan_file, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    Path(words[-1]).write_text(EARLIER)
    with fault(monkeypatch) as (status, message):
        outcome = main([plan_file if word == "PLAN" else word for word in words])
    assert (outcome, message in capsys.readouterr().err) == (status, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {words[-1]: EARLIER}


@pytest.mark.parametrize("words", WRITERS, ids=lambda words: f"{words[0]}-{words[-1]}")
def test_no_command_writes_over_the_target_file(words, plan_file, tmp_path, capsys):
    scenario = shutil.copy(SCENARIO, tmp_path)
    targets = shutil.copy(Path(SCENARIO).with_suffix(".csv"), tmp_path)
    swaps = {SCENARIO: scenario, "PLAN": plan_file, words[-1]: targets}
    assert main([swaps.get(word, word) for word in words]) == 2
    assert "is also an input" in capsys.readouterr().err
    assert Path(targets).read_bytes() == Path(SCENARIO).with_suffix(".csv").read_bytes()


@pytest.mark.parametrize("fault", [full_disk, interrupt])
def test_init_leaves_no_half_of_a_file(fault, tmp_path, monkeypatch, capsys):
    with fault(monkeypatch) as (status, _):
        outcome = main(["init", str(tmp_path)])
    assert (outcome, list(tmp_path.iterdir())) == (status, [])
