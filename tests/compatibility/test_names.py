import pytest

import flight
from ground_sim.cli import COMMANDS
from tests.compatibility.names import public_facts, released_facts


def test_nothing_that_was_released_is_gone_or_changed():
    assert sorted(released_facts() - public_facts()) == []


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
    assert bool(released_facts() - public_facts()) == breaks


def test_a_lost_command_is_seen(monkeypatch):
    monkeypatch.delitem(COMMANDS, "verify")
    assert "slewplan verify word 0" in released_facts() - public_facts()
