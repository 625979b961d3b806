import pytest
from flight._core import lib

import flight
from ground_sim.cli import COMMANDS
from tests.compatibility.names import HEADERS, broken_facts


def test_nothing_that_was_released_is_gone_or_changed():
    assert broken_facts() == []


def test_the_release_has_one_number_in_text_and_in_parts():
    parts = lib.SLP_VERSION_MAJOR, lib.SLP_VERSION_MINOR, lib.SLP_VERSION_PATCH
    line = f'#define SLP_VERSION "{".".join(map(str, parts))}"'
    assert any(line in header.read_text() for header in HEADERS)


@pytest.mark.parametrize(
    ("step", "breaks"),
    [
        (lambda self, work, more=0: None, False),
        (lambda self, work, more: None, True),
        (lambda self, amount: None, True),
        (lambda self, more=0, work=0: None, True),
        (None, True),
    ],
    ids=["added", "required", "renamed", "moved", "removed"],
)
def test_a_change_is_seen_and_an_addition_is_not(monkeypatch, step, breaks):
    if step:
        monkeypatch.setattr(step, "__module__", "flight.planner")
    monkeypatch.setattr(flight.Planner, "step", step)
    assert bool(broken_facts()) == breaks


def test_a_lost_command_is_seen(monkeypatch):
    monkeypatch.delitem(COMMANDS, "verify")
    assert "slewplan verify word 0" in broken_facts()
