import numpy as np
import pytest
from sgp4.exporter import export_tle

from ground_sim import InputError, InputWarning, load_fleet, load_scenario
from ground_sim.inputs import fleet_file
from tests.ground_sim.builders import elliptic
from tests.ground_sim.fleets import write_pair, write_scenario

HEADER = "id,lat,lon,value,duration_s\n"
AREA = 'id,wkt,value\nDelta,"POLYGON ((-2 20, -1 20, -1 21, -2 21.2, -2 20))",10\n'


def sensor(swath_km, scan_km_s=7):
    return {"more": f"[sensor]\nswath_km = {swath_km}\nscan_km_s = {scan_km_s}"}


def test_one_id_is_one_piece_in_any_file(tmp_path):
    first, second = "A,1,2,3,4\nB\u00e9,5,-6,7,8\n", "C,0,0,1,1\nBe\u0301,5,354,7,9\n"
    fleet = load_fleet(write_pair(tmp_path, HEADER + first, HEADER + second))
    assert fleet.names == ("north", "south")
    assert [each.tolist() for each in fleet.pieces] == [[0, 1], [2, 1]]
    assert fleet.values.tolist() == [3, 7, 1]
    assert {each.name for each in fleet.files} == {each.name for each in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("other", "what"), [("A,1.001,2,3,4", "place"), ("A,1,-2,3,4", "place"), ("A,1,2,4,4", "worth")]
)
def test_one_id_for_two_orders_is_refused(tmp_path, other, what):
    with pytest.raises(InputError, match=f"south.toml: targets: 'A' has another {what} in .*north"):
        load_fleet(write_pair(tmp_path, HEADER + "A,1,2,3,4", HEADER + other))


@pytest.mark.parametrize(
    ("first", "second", "what"),
    [
        (AREA, AREA.replace("21.2", "21.3"), "place"),
        (AREA, AREA.replace(",10", ",11"), "worth"),
        (AREA.replace("value", "priority"), AREA, "worth"),
        (f"every,{HEADER}600 s,A,1,2,3,4", f"every,{HEADER}900 s,A,1,2,3,4", "period"),
    ],
)
def test_shapes_and_periods_must_agree_too(tmp_path, first, second, what):
    with pytest.raises(InputError, match=f"has another {what}"):
        load_fleet(write_pair(tmp_path, first, second, sensor(20), sensor(20)))


def test_ids_that_were_made_up_belong_to_their_file(tmp_path):
    nameless = "lat,lon,value,duration_s\n"
    with pytest.warns(InputWarning, match="T1, T2") as warned:
        shared = load_fleet(write_pair(tmp_path, nameless + "1,2,3,4"))
    assert (len(warned), shared.book.targets.ids) == (1, ("T1",))
    with pytest.warns(InputWarning, match="T1, T2"):
        apart = load_fleet(write_pair(tmp_path, nameless + "1,2,3,4", nameless + "5,6,7,8"))
    assert apart.book.targets.ids == ("T1 (north)", "T1 (south)")


@pytest.mark.parametrize("other", [None, AREA])
def test_an_area_is_cut_once_for_the_narrowest_swath(tmp_path, other):
    fleet = load_fleet(write_pair(tmp_path, AREA, other, sensor(40, 5), sensor(20, 10)))
    wide, narrow = (each.targets for each in fleet.satellites)
    assert len(wide) == len(load_scenario(tmp_path / "south.toml").targets) > 4
    for column in ("lat_deg", "lon_deg", "end_lat_deg", "end_lon_deg", "part", "value"):
        assert np.array_equal(getattr(wide, column), getattr(narrow, column))
    assert wide.duration_s == pytest.approx(2 * narrow.duration_s, abs=0.01)
    assert fleet.values.sum() == pytest.approx(10)


def test_an_area_is_not_cut_for_a_satellite_that_may_not_take_it(tmp_path):
    fleet = load_fleet(write_pair(tmp_path, AREA, HEADER + "A,1,2,3,4", sensor(40), sensor(10)))
    assert len(fleet.satellites[0].targets) == len(load_scenario(tmp_path / "north.toml").targets)


def test_periods_are_the_same_for_satellites_that_start_at_other_times(tmp_path):
    late = {"start": "2026-03-30T00:12:00Z"}
    fleet = load_fleet(write_pair(tmp_path, f"every,{HEADER}600 s,A,1,2,3,4", south=late))
    assert [each.tolist() for each in fleet.pieces] == [[0, 1, 2], [1, 2]]
    assert fleet.satellites[1].targets.latest_s.tolist() == [480, 1080]


def test_a_list_of_satellites_is_a_fleet_named_as_in_the_elements(tmp_path):
    write_pair(tmp_path, HEADER + "A,1,2,3,4")
    sets = []
    for number in (1, 2):
        satrec = elliptic(600.0 + number).satrec
        satrec.satnum_str = f"{number:05}"
        sets += [f"SKY-{number}", *export_tle(satrec)]
    (tmp_path / "sky.tle").write_text("\n".join(sets))
    text = (tmp_path / "north.toml").read_text()
    orbit = '[orbit]\nfile = "sky.tle"\nsatellite = ["sky-2", 1]\n'
    (tmp_path / "sky.toml").write_text(
        text[: text.index("[orbit]")] + orbit + text[text.index("[sat") :]
    )
    assert load_fleet(tmp_path / "sky.toml").names == ("SKY-2", "SKY-1")
    (tmp_path / "fleet.toml").write_text('scenarios = ["s*.toml"]')
    assert load_fleet(tmp_path / "fleet.toml").names == ("SKY-2", "SKY-1", "south")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scenarios = []", "a list of them"),
        ('scenarios = ["fleet.toml"]', "has no scenario"),
        ('scenarios = ["nested.toml"]', "nested.toml is a fleet"),
        ('scenarios = ["north.toml", "north.toml"]', "listed twice"),
        ('scenarios = ["north.toml", "./north.toml"]', "listed twice"),
        ('scenarios = ["north.toml", "twin.toml"]', "two satellites are named 'north'"),
        ('scenarios = ["north.toml", "lost.toml"]', "lost.toml"),
        ('scenarios = ["north.toml"]\ntargets = "orders.csv"', "targets: unknown key"),
        ('scenarios = ["north.toml", "south.toml", "twin.toml"]', "over the limit of 2"),
    ],
)
def test_a_wrong_list_is_refused_by_name(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(fleet_file, "MAX_SATELLITES", 2)
    path = write_pair(tmp_path, HEADER + "A,1,2,3,4")
    path.rename(tmp_path / "nested.toml")
    write_scenario(tmp_path / "twin.toml", top='name = "north"')
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        load_fleet(path)
