"""Images that leave out the genetic algorithms, window finding, or both."""

from dataclasses import replace

import pytest

import flight
from ground_sim.problem.onboard import core_site
from ground_sim.sil import Processor, RemotePlanner
from ground_sim.sil.images import build_port
from ground_sim.sil.ports import PORTS, find_port
from tests.csrc.geometry.finding import loaded_planner, small_scenario, whole_table
from tests.csrc.geometry.test_windows import world
from tests.ground_sim.sil.rigs import problem

pytestmark = pytest.mark.slow

BOTH = ("genetic", "sight")
AUTO = flight.Search(budget=100_000)
GENETIC = flight.Search(algorithm="tssaga", budget=20_000)


@pytest.fixture
def boot(require_tools):
    def booted(name, without):
        require_tools("cmake", name)
        return Processor.boot(name, image=build_port(find_port(name), without=without).image)

    return booted


def started(search):
    planner = flight.Planner(
        flight.capacity_for(problem(), search), problem().model, problem().state
    )
    flight.load(planner, problem())
    planner.start(search)
    planner.step(5000)
    return planner


def finding():
    planner = loaded_planner(world("sun-synchronous", "roll, pitch, Sun", count=2))
    planner.start(replace(AUTO, budget=1000))
    return planner


def goes_on_as_on_the_host(host, processor):
    remote = RemotePlanner.restore(host.save(), processor=processor)
    assert remote.step(10**6)
    assert host.step(10**6)
    assert remote.read_plan().tolist() == host.read_plan().tolist() != []
    assert remote.read_report() == host.read_report()
    return remote


def left_out():
    return pytest.raises(flight.CoreError, match="SLP_E_LEFT_OUT")


@pytest.mark.parametrize("name", PORTS)
def test_the_smallest_image_plans_replans_and_saves_as_the_host_does(boot, name):
    host = started(AUTO)
    with boot(name, BOTH) as processor:
        remote = goes_on_as_on_the_host(host, processor)
        first = host.read_plan()[0]
        for planner in (host, remote):
            planner.replan(replace(problem().state, now_ms=int(first["end_ms"])))
            planner.add_target(999, 5, 1000)
            assert planner.step(10**6)
        processor.reset()
        assert remote.read_plan().tolist() == host.read_plan().tolist() != []


@pytest.mark.parametrize(
    ("part", "needs_it", "does_not"),
    [("genetic", lambda: started(GENETIC), finding), ("sight", finding, lambda: started(GENETIC))],
)
def test_one_part_goes_and_the_other_stays(boot, part, needs_it, does_not):
    with boot("leon3", (part,)) as processor:
        goes_on_as_on_the_host(does_not(), processor)
        with left_out():
            RemotePlanner.restore(needs_it().save(), processor=processor)


def test_what_needs_a_missing_part_is_refused_and_the_plan_is_kept(boot):
    capacity, scenario = flight.capacity_for(problem(), AUTO), small_scenario()
    with boot("leon3", BOTH) as processor:
        remote = goes_on_as_on_the_host(started(AUTO), processor)
        plan = remote.read_plan()
        with left_out():
            remote.start(GENETIC)
        with left_out():
            remote.read_windows(int(plan[0]["id"]))
        with left_out():
            remote.add_site(0, core_site(scenario, 0))
        with left_out():
            remote.set_ephemeris(*whole_table(scenario))
        for needy in (replace(capacity, genes=4), replace(capacity, orbit_points=40)):
            with left_out():
                RemotePlanner.load(problem(), needy, processor=processor)
        assert remote.read_plan().tolist() == plan.tolist()
