"""The plan is the same on a bad link, and the handler counts why."""

import pytest

from ground_sim.errors import InputError
from ground_sim.sil import FAULTS, Faults, LinkError, Processor
from ground_sim.sil.ports import PORTS
from tests.ground_sim.sil import rigs


def fly(name, faults):
    with Processor.boot(name, faults=faults) as processor:
        planner = rigs.planned(processor)
        for target in (97, 98, 99):
            planner.add_target(target, 1, 1000)  # carried out twice, this would be refused
        planner.step(1000)
        result = planner.read_plan().tolist(), planner.read_report()
        return result, processor.housekeeping(), processor.session.traffic


@pytest.fixture(scope="module")
def clean():
    result, health, traffic = fly("host", None)
    assert (health.refusals, health.repeats, health.noise_bytes, traffic.retries) == ({}, 0, 0, 0)
    return result


@pytest.mark.parametrize(
    ("kind", "evidence"),
    [
        ("drop", lambda health, traffic: traffic.retries),
        ("repeat", lambda health, traffic: health.repeats),
        ("reorder", lambda health, traffic: health.refusals["SLP_LINK_E_SEQUENCE"]),
        ("cut", lambda health, traffic: health.refusals["SLP_LINK_E_CUT"]),
        ("corrupt", lambda health, traffic: health.refusals["SLP_LINK_E_CRC"]),
        ("noise", lambda health, traffic: health.noise_bytes),
    ],
    ids=FAULTS,
)
def test_each_fault_is_counted_and_changes_nothing(clean, kind, evidence):
    result, health, traffic = fly("host", Faults(0.5, (kind,)))
    assert result == clean
    assert evidence(health, traffic) > 0


def test_all_faults_together_change_nothing(clean):
    for seed in range(25):
        assert fly("host", Faults(0.7, seed=seed))[0] == clean


@pytest.mark.slow
@pytest.mark.parametrize("name", PORTS)
def test_nor_on_an_emulator(clean, name, require_tools):
    require_tools(name)
    result, _, traffic = fly(name, Faults(0.25))
    assert result == clean
    assert traffic.retries > 0


def test_a_link_that_loses_everything_is_an_error():
    with pytest.raises(LinkError, match=r"has not answered for 0\.05 s"):
        Processor.boot("host", faults=Faults(1, ("drop",)), timeout_s=0.05)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [((float("nan"),), "0 to 1"), ((1.5,), "0 to 1"), ((0.1, ("melt",)), "choose from drop")],
)
def test_bad_faults_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        Faults(*settings)
