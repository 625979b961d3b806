import csv
import re

import pytest

from ground_sim.cli import main
from ground_sim.examples import AUTONOMY_EVENTS, example_path

QUICK = ["simulate", "--plan-budget", "3e4", "--replan-budget", "1e4"]


def test_the_example_prints_what_its_log_adds_up_to(tmp_path, capsys):
    assert main([*QUICK, "-o", str(tmp_path / "flown.csv")]) == 0
    printed = re.search(r"Value collected +(\S+) +(\S+)", capsys.readouterr().out).groups()
    rows = list(csv.DictReader((tmp_path / "flown.csv").read_text("utf-8-sig").splitlines()))
    for value, name in zip(printed, ("on board", "fixed plan"), strict=True):
        assert float(value) == sum(float(row["value"]) for row in rows if row["flight"] == name) > 0
    assert {row["flight"] for row in rows if row["target"] == "Etna"} == {"on board"}


def test_many_seeds_give_a_line_each_and_the_mean(capsys):
    assert main([*QUICK, str(example_path("paper50")), "--seed", "4", "--seeds", "2"]) == 0
    rows = re.findall(r"^(\w+) +([\d.]+) +[\d.]+ +[-+]", capsys.readouterr().out, re.MULTILINE)
    labels, values = zip(*rows, strict=True)
    assert labels == ("4", "5", "Mean")
    assert 2 * float(values[2]) == pytest.approx(float(values[0]) + float(values[1]), abs=0.2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--cloud", "1.5"], "cloud: 1.5 is out of range"),
        (["--commit-s", "nan"], "commit_s: nan is out of range"),
        (["--seeds", "0"], "--seeds"),
        (["--seed", "-1"], "seed: -1 is out of range"),
        (["--replan-budget", "0"], "budget: 0 is out of range"),
        (["--events", "missing.toml"], "missing.toml"),
        (["--events", str(AUTONOMY_EVENTS), "--cloud", "0"], "only for seeded events"),
        (["--reactions", "1", "--processor", "host"], "the host counts no instructions"),
        (["--reactions", "1", "-o", "flown.csv"], "nothing is flown"),
    ],
)
def test_bad_input_is_named(words, message, capsys):
    assert main(["simulate", *words]) == 2
    assert message in capsys.readouterr().err
