from dataclasses import fields, replace

import numpy as np
import pytest

from ground_sim import load_fleet, load_scenario, write_share
from ground_sim.examples import example_path
from ground_sim.fleet import FleetPlan
from ground_sim.plan import Plan
from ground_sim.scenario import Targets
from tests.ground_sim.builders import make_plan
from tests.ground_sim.fleets import write_pair

ORDERS = """\
id,lat,lon,height_m,value,duration_s,end_lat,end_lon,views,every,max_off_nadir_deg,latest,wkt
=1+1,20,-1,120,3,4,,,,,25,2026-03-30T00:20:00Z,
Road,21,-1,,5,,21.5,-1.2,,,,,
Tower,22,-1,,6,3,,,2,,,,
Port,23,-1,,7,3,,,,700 s,,,
Port (period 1),23,-2,,7,3,,,,,,,
Delta,,,,10,,,,,,,,"POLYGON ((-2 20, -1.6 20, -1.6 21, -2 20))"
"""
SENSOR = {"more": "[sensor]\nswath_km = 20\nscan_km_s = 7"}


def share_of_everything(fleet, path):
    north = fleet.satellites[0]
    (one,) = make_plan(north, (north.targets.ids[0], 10, 14)).observations
    every = (replace(one, **north.targets.piece(row)) for row in range(len(north.targets)))
    plan = FleetPlan(score=0, satellites={"north": Plan(score=0, observations=tuple(every))})
    write_share(fleet, plan, "north", path)
    return north, load_scenario(path)


@pytest.mark.filterwarnings("error")
def test_every_kind_of_order_is_read_back_as_it_was_cut(tmp_path):
    fleet = load_fleet(write_pair(tmp_path, ORDERS, None, SENSOR, SENSOR))
    whole, share = share_of_everything(fleet, tmp_path / "own.toml")
    assert share.targets.ids[:4] == ("=1+1", "Road", "Tower", "Port (period 1)*")
    assert share.targets.ids[-1].startswith("Delta (part ")
    for column in {each.name for each in fields(Targets)} - {"ids", "part", "period", "share"}:
        there, here = getattr(share.targets, column), getattr(whole.targets, column)
        np.testing.assert_allclose(there, here, rtol=1e-12, err_msg=column)
    assert (share.satellite, share.sensor, share.orbit) == (
        whole.satellite,
        whole.sensor,
        whole.orbit,
    )


def test_the_whole_spacecraft_goes_with_the_share(tmp_path):
    fleet, path = load_fleet(example_path("paper50").with_name("loop.toml")), tmp_path / "own.toml"
    (whole,) = fleet.satellites
    plan = make_plan(whole, (whole.targets.ids[0], 10, 14))
    first = replace(plan.observations[0], **whole.targets.piece(0))
    plan = FleetPlan(score=0, satellites={"loop": replace(plan, observations=(first,))})
    write_share(fleet, plan, "loop", path)
    share = load_scenario(path)
    assert (len(share.satellite.wheels), len(share.satellite.panels)) == (4, 2)
    for part in ("satellite", "battery", "recorder", "antenna", "stations", "objective"):
        assert getattr(share, part) == getattr(whole, part)


@pytest.mark.filterwarnings("ignore::ground_sim.InputWarning")
def test_given_windows_go_with_the_share(tmp_path):
    report = "Target,Start Time,Stop Time\n=A,2026-03-30T00:05:00Z,2026-03-30T00:06:00.5Z\n"
    (tmp_path / "access.csv").write_text(report)
    orders = "id,lat,lon,value,duration_s\n=A,20,-1,3,4\n"
    fleet = load_fleet(write_pair(tmp_path, orders, north={"top": 'windows = "access.csv"'}))
    _, share = share_of_everything(fleet, tmp_path / "own.toml")
    assert (share.given_windows.start_s.tolist(), share.given_windows.end_s.tolist()) == (
        [300],
        [360.5],
    )


@pytest.mark.filterwarnings("ignore::ground_sim.InputWarning")
def test_given_windows_keep_to_ids_that_a_spreadsheet_would_take_for_formulas(tmp_path):
    ids = ("5", "-5", "+5", "@")
    accesses = (
        f"{name},2026-03-30T00:0{at}:00Z,2026-03-30T00:0{at}:30Z\n" for at, name in enumerate(ids)
    )
    (tmp_path / "access.csv").write_text("Target,Start Time,Stop Time\n" + "".join(accesses))
    orders = "id,lat,lon,value,duration_s\n" + "".join(f"{name},20,-1,3,4\n" for name in ids)
    fleet = load_fleet(write_pair(tmp_path, orders, north={"top": 'windows = "access.csv"'}))
    _, share = share_of_everything(fleet, tmp_path / "own.toml")
    assert share.targets.ids == ids
    assert share.given_windows.target.tolist() == [0, 1, 2, 3]
    assert share.given_windows.start_s.tolist() == [0, 60, 120, 180]


@pytest.mark.filterwarnings("error")
def test_carried_columns_go_with_the_share_and_are_no_fields_there(tmp_path):
    orders = "id,lat,lon,reward,duration_s,Customer,Value,max_cloud\nA,20,-1,3,4,=Acme,high,x\n"
    both = {"more": "[reading]\nignore = ['Value', 'max_cloud']"}
    fleet = load_fleet(write_pair(tmp_path, orders, None, both, both))
    _, share = share_of_everything(fleet, tmp_path / "own.toml")
    assert (share.targets.value.tolist(), share.orders.unused) == ([3], ())
    texts = {name: each["A"] for name, each in share.orders.carried.items()}
    assert texts == {"Customer": "=Acme", "order_Value": "high", "order_max_cloud": "x"}


@pytest.mark.parametrize("files", ["['a1.nc', 'a2.nc']", "'a*.nc'"])
def test_a_forecast_in_several_files_goes_with_the_share(tmp_path, files):
    from tests.ground_sim.inputs.clouds.test_forecasts import write_netcdf

    first_h = 2197 * 24  # from that file's epoch to the fleet's start
    for name, hours in (("a1.nc", [first_h - 3]), ("a2.nc", [first_h + 1, first_h + 4])):
        write_netcdf(tmp_path / name, hours=hours, factor=0.01)
    both = {"more": f"[clouds]\nfile = {files}"}
    orders = "id,lat,lon,value,duration_s\nA,20,-1,3,4\n"
    fleet = load_fleet(write_pair(tmp_path, orders, None, both, both))
    (tmp_path / "out").mkdir()
    whole, share = share_of_everything(fleet, tmp_path / "out" / "own.toml")
    assert '"../a1.nc"' in (tmp_path / "out" / "own.toml").read_text()
    assert share.clouds.time_s.tolist() == whole.clouds.time_s.tolist()
