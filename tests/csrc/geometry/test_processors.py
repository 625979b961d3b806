"""The finder on the flight processors."""

import pytest

import flight
from ground_sim.sil import PROCESSORS, Processor, RemotePlanner
from tests.csrc.geometry.finding import finish, loaded_planner, whole_table
from tests.csrc.geometry.test_windows import world

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", [name for name in PROCESSORS if name != "host"])
def test_each_processor_finds_the_hosts_windows_and_tracks(name, require_tools):
    require_tools("cmake", name)
    scenario = world("sun-synchronous", "roll, pitch, Sun", count=2)
    host = loaded_planner(scenario)
    with Processor.boot(name) as processor:
        remote = RemotePlanner.restore(host.save(), processor=processor)
        assert remote.run().done
        saves = remote.save(), finish(host).save()
    # In a save the windows and their tracks come before the ephemeris.
    ours, hosts = (
        save[: save.index(whole_table(scenario)[1].astype(">i4").tobytes())] for save in saves
    )
    assert ours == hosts
    assert host.read_report().used.windows > 0


@pytest.mark.parametrize("orbit", ["polar", "eccentric"])
def test_a_move_is_short_on_leon3(orbit, require_tools):
    require_tools("cmake", "leon3")
    host = loaded_planner(
        world(orbit, "roll, pitch, Sun" if orbit == "polar" else "horizon", count=2),
        skip_step_checks=True,
    )
    host.start(flight.Search(budget=1))
    with Processor.boot("leon3") as processor:
        run = RemotePlanner.restore(host.save(), processor=processor).run(slice_work=10)
    assert 0 < run.longest_slice < 150_000
