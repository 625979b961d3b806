import pickle
import sys
from contextlib import nullcontext

import numpy as np
import pytest

from flight.problem import Search
from ground_sim.cli import main
from ground_sim.errors import InputWarning
from ground_sim.inputs import load_scenario
from ground_sim.orders.worth import cloud_at
from ground_sim.planning.satellite import plan_alone

netcdf = pytest.importorskip("netCDF4")
eccodes = pytest.importorskip("eccodes")

pytestmark = pytest.mark.filterwarnings("error")

TARGETS = "id,lat,lon,value,duration_s\nA,31,119,1,1\nB,-58,-1,1,1\nC,89,179,1,1\n"
CLOUDS = "[clouds]\nfile = 'forecast'\n"
LATS, LONS = np.arange(90, -91, -30.0), np.arange(0, 360, 30.0)
HOURS = (-12, 0, 12, 24, 36)


def percent(hour, lat, lon):
    """Different at each of the points that the tests ask for."""
    return hour / 12 + 1 + (lat + 90) / 30 * 10 + lon % 360 / 30 * 2


# At the grid points nearest to the targets, for hours 0, 12 and 24.
EXPECTED = [[0.49, 0.50, 0.51], [0.11, 0.12, 0.13], [0.73, 0.74, 0.75]]


def write_netcdf(
    path,
    lats=LATS,
    lons=LONS,
    hours=HOURS,
    order=("time", "lat", "lon"),
    name="tcc",
    units="%",
    factor=1,
    kind="f4",
    layout="NETCDF4",
    change=lambda data: None,
    **attributes,
):
    axes = {"time": np.array(hours, float), "lat": lats, "lon": lons, "member": np.zeros(2)}
    with netcdf.Dataset(path, "w", format=layout) as data:
        for axis in order:
            data.createDimension(axis, len(axes[axis]))
            data.createVariable(axis, "f8", (axis,))[:] = axes[axis]
        data["time"].units = "hours since 2020-03-24 00:00:00"
        cover = data.createVariable(name, kind, order)
        cover.setncatts(attributes | ({"units": units} if units else {}))
        grid = dict(zip(order, np.meshgrid(*map(axes.get, order), indexing="ij"), strict=True))
        cover[:] = percent(grid["time"], grid["lat"], grid["lon"]) * factor
        change(data)


def as_lead_times(data):
    data["time"].setncatts({"units": "hours", "standard_name": "forecast_period"})
    run = data.createVariable("run", "f8")
    run.setncatts({"units": "days since 2020-03-23", "standard_name": "forecast_reference_time"})
    run[...] = 1


def as_a_skewed_grid(data):
    for axis, standard_name in (("lat", "latitude"), ("lon", "longitude")):
        data.createVariable(f"nav_{axis}", "f8", ("lat", "lon")).standard_name = standard_name
    data["nav_lat"][:] = LATS[:, None] * 0.999 + LONS / 5000
    data["nav_lon"][:] = LONS + LATS[:, None] / 100


def cover(folder, targets=TARGETS, more=""):
    folder.write("targets.csv", targets)
    scenario = folder.load(more=CLOUDS + more)
    assert folder.path / "forecast" in scenario.files
    return scenario.clouds.cover(scenario.targets.lat_deg, scenario.targets.lon_deg).tolist()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"lats": LATS[::-1], "lons": LONS - 180},
        {"lons": np.arange(-180, 181, 30.0), "hours": HOURS[::-1]},
        {"order": ("lon", "time", "lat"), "layout": "NETCDF3_CLASSIC"},
        {"units": "1", "factor": 0.01},
        {"units": "(0 - 1)", "factor": 0.01, "kind": "i2", "scale_factor": 0.01},
        {"name": "c", "standard_name": "cloud_area_fraction"},
        {"change": as_lead_times},
    ],
    ids=lambda options: "-".join(options),
)
def test_every_layout_of_netcdf(folder, options):
    write_netcdf(folder.path / "forecast", **options)
    assert cover(folder) == EXPECTED


def test_a_grid_that_does_not_follow_the_meridians(folder):
    write_netcdf(folder.path / "forecast", change=as_a_skewed_grid)
    assert cover(folder, TARGETS.rpartition("C,")[0]) == EXPECTED[:2]


def test_a_region_across_the_date_line(folder):
    write_netcdf(folder.path / "forecast", lons=np.array([150.0, -180, -150]))
    assert cover(folder, "id,lat,lon,value,dur\nA,0,-136,1,1") == [[0.45, 0.46, 0.47]]
    folder.write("targets.csv", "id,lat,lon,value,dur\nA,0,170,1,1\nFar,0,-134,1,1")
    assert (
        "longitude -134 at 2020-03-24T00:00:00.000Z, which is the target 'Far'"
        in folder.refusal(more=CLOUDS)
    )


def test_a_unit_that_is_not_stated_is_guessed_aloud_or_given(folder):
    write_netcdf(folder.path / "forecast", units="")
    with pytest.warns(InputWarning, match="read as percent"):
        assert cover(folder) == EXPECTED
    assert cover(folder, more="unit = 'percent'") == EXPECTED


def test_a_copy_answers_without_the_file_and_new_places_are_read(folder):
    write_netcdf(folder.path / "forecast")
    clouds = folder.load(more=CLOUDS).clouds
    assert clouds.time_s.tolist() == [0, 43_200, 86_400]
    place = np.array([-58.0]), np.array([-1.0])
    assert clouds.cover(*place).tolist() == [EXPECTED[1]]
    (folder.path / "forecast").unlink()
    assert pickle.loads(pickle.dumps(clouds)).cover(*place).tolist() == [EXPECTED[1]]


def mask_one(data):
    data["tcc"][2, 2, 4] = np.ma.masked


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"hours": (0, 6, 12)},
            "cover the scenario from 2020-03-24T15:00:00.000Z to 2020-03-25T00",
        ),
        ({"hours": (12,)}, "cover the scenario from 2020-03-24T00:00:00.000Z to 2020-03-24T09"),
        ({"hours": (-3, 0, 48)}, "cover the scenario from 2020-03-24T12"),
        ({"hours": (0, 12, 12, 24)}, "a second forecast for 2020-03-24T12:00Z"),
        ({"hours": ()}, "no steps"),
        ({"lats": LATS[4:]}, "which is the target 'A'"),
        ({"change": mask_one}, "at 2020-03-24T12:00:00.000Z, which is the target 'A'"),
        ({"units": "1"}, "are no cloud cover in '1'"),
        ({"name": "t2m"}, "set variable under [clouds] from"),
        ({"order": ("member", "time", "lat", "lon")}, "also varies with 'member'"),
        ({"change": lambda data: data["time"].delncattr("units")}, "it has no time"),
        ({"change": lambda data: data.renameVariable("lat", "y")}, "it has no latitude"),
    ],
    ids=range(12),
)
def test_forecasts_that_cannot_be_used(folder, options, words):
    write_netcdf(folder.path / "forecast", **options)
    assert words in folder.refusal(more=CLOUDS)


@pytest.mark.parametrize("sizes", [(1, 10**5, 10**5), (10**9, 2, 2)])
def test_a_small_file_that_claims_a_huge_array(folder, sizes):
    with netcdf.Dataset(folder.path / "forecast", "w") as data:
        for axis, size in zip(("time", "lat", "lon"), sizes, strict=True):
            data.createDimension(axis, size)
            data.createVariable(axis, "f4", (axis,), zlib=True)
        data.createVariable("tcc", "f4", ("time", "lat", "lon"), zlib=True)
    assert "over the limit of" in folder.refusal(more=CLOUDS)


def test_a_classic_file_that_is_cut_short(folder):
    write_netcdf(path := folder.path / "forecast", layout="NETCDF3_CLASSIC")
    path.write_bytes(path.read_bytes()[:-500])
    assert "cut short" in folder.refusal(more=CLOUDS)


def grib(hour, edition=2, factor=1, **keys):
    message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
    grid = {"Ni": len(LONS), "Nj": len(LATS)}
    grid |= {"latitudeOfFirstGridPointInDegrees": 90, "latitudeOfLastGridPointInDegrees": -90}
    grid |= {"longitudeOfFirstGridPointInDegrees": 0, "longitudeOfLastGridPointInDegrees": 330}
    grid |= {"iDirectionIncrementInDegrees": 30, "jDirectionIncrementInDegrees": 30}
    times = {"dataDate": 20200323, "dataTime": 1200, "step": hour + 12, "bitsPerValue": 24}
    for key, value in (grid | {"paramId": 228164 if edition == 2 else 164} | times | keys).items():
        eccodes.codes_set(message, key, value)
    values = percent(hour, LATS[:, None], LONS) * factor / (1 if edition == 2 else 100)
    eccodes.codes_set_values(message, values.ravel())
    data = eccodes.codes_get_message(message)
    eccodes.codes_release(message)
    return data


@pytest.mark.parametrize("edition", [1, 2])
def test_grib_among_other_fields(folder, edition):
    others = grib(0, paramId=167, factor=3) + grib(0, typeOfFirstFixedSurface=100, factor=0)
    older_run = grib(0, dataTime=0, step=24, factor=0, edition=edition)
    folder.write("forecast", others + b"".join(grib(h, edition) for h in HOURS) + older_run)
    assert cover(folder) == EXPECTED


def test_a_file_for_each_step(folder):
    for hour in HOURS:
        folder.write(f"f{hour}.grib2", grib(hour))
    clouds = folder.load(more="[clouds]\nfile = 'f*.grib2'").clouds
    assert clouds.cover(np.array([30.0]), np.array([120.0])).tolist() == EXPECTED[:1]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: grib(0, paramId=167), "no total cloud cover"),
        (lambda: grib(0) * 2, "as in an ensemble"),
        (lambda: grib(0)[:-30], "not a GRIB forecast that can be read"),
        (lambda: b"\x89HDF\r\n\x1a\n" + bytes(99), "not a NetCDF forecast that can be read"),
        (lambda: b"lat,lon,cloud", "not NetCDF or GRIB"),
    ],
    ids=range(5),
)
def test_files_that_cannot_be_read(folder, make, words):
    folder.write("forecast", make())
    assert words in folder.refusal(more=CLOUDS)


def test_a_missing_extra_gives_its_command(folder, monkeypatch):
    folder.write("forecast", grib(0))
    monkeypatch.setitem(sys.modules, "eccodes", None)
    assert 'pip install ".[clouds]"' in folder.refusal(more=CLOUDS)


def with_attributes(name, **attributes):
    return lambda data: data[name].setncatts(attributes)


@pytest.mark.parametrize(
    ("units", "per_hour", "origin_h"),
    [
        ("hours since 2020-03-24 06", 1, 6),
        ("Hour since 2020-03-24T06Z", 1, 6),
        ("hours since 2020-3-24 0630", 1, 6.5),
        ("minutes after 20200324T063000", 60, 6.5),
        ("hrs since 2020-03-24 00:00:0.0 0:00", 1, 0),
        ("hours since 2020-03-24 00:00:00 UTC+8", 1, -8),
        ("hours since 2020-03-24 00:00:00 8", 1, -8),
        ("hours since 2020-03-24 00:00 +530", 1, -5.5),
        ("s @ 2020-03-24 01:00:00-0330", 3600, 4.5),
        ("days since 2020-03-24 00:00 -10", 1 / 24, 10),
        ("nanoseconds SINCE 2020-03", 3.6e12, -23 * 24),
        ("hours since 1-1-1 00:00:0.0", 1, -(737_507 + 2) * 24),  # Julian until 1582
    ],
)
def test_units_of_time(folder, units, per_hour, origin_h):
    def recount(data):
        data["time"].units = units
        data["time"][:] = (np.array(HOURS) - origin_h) * per_hour

    write_netcdf(folder.path / "forecast", change=recount)
    assert folder.load(more=CLOUDS).clouds.time_s.tolist() == [0, 43_200, 86_400]


@pytest.mark.parametrize(
    "origin",
    ["00:00 CET", "06:00 PM", "+08:00", "630", "24:00", "00:00 +25", "00:00 (local)", "Asia/Tokyo"],
)
def test_an_origin_that_is_not_wholly_understood(folder, origin):
    change = with_attributes("time", units=f"hours since 2020-03-24 {origin}")
    write_netcdf(folder.path / "forecast", change=change)
    assert f"'2020-03-24 {origin}'" in folder.refusal(more=CLOUDS)


def in_a_zone(ahead_h, origin="2020-03-24 00:00:00", of_file=False, **attributes):
    def change(data):
        days = (np.datetime64("2020-03-24") - np.datetime64(origin[:10])).astype(int)
        data["time"].units = f"hours since {origin}"
        data["time"][:] = np.array(HOURS) + ahead_h + 24 * days
        (data if of_file else data["time"]).setncatts(attributes)

    return change


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (in_a_zone(8, time_zone="UTC+8"), None),
        (in_a_zone(-3.5, TimeZone="-03:30"), None),
        (in_a_zone(9, tz="Asia/Tokyo"), None),
        (in_a_zone(5.5, utc_offset=5.5), None),
        (in_a_zone(0, time_zone="Coordinated Universal Time"), None),
        (in_a_zone(0, of_file=True, time_zone="GMT"), None),
        (in_a_zone(8, "2020-03-24 00:00 +08:00", time_zone="CST"), None),
        (in_a_zone(0, "2020-03-24T00:00Z", of_file=True, time_zone="+8"), None),
        (in_a_zone(8, of_file=True, time_zone="+8"), "is taken for the clock"),
        (in_a_zone(-4, "2020-01-01", time_zone="America/New_York"), "is taken for the clock"),
        (in_a_zone(0, "1970-01-01", time_zone="+8"), "not applied to a count since 1970"),
    ],
    ids=range(11),
)
def test_a_zone_in_an_attribute(folder, change, doubt):
    write_netcdf(folder.path / "forecast", change=change)
    with pytest.warns(InputWarning, match=doubt) if doubt else nullcontext():
        assert folder.load(more=CLOUDS).clouds.time_s.tolist() == [0, 43_200, 86_400]


@pytest.mark.parametrize(
    ("zone", "ahead_h", "words"),
    [
        ("CST", 0, "time_zone 'CST' is not one known zone"),
        ("local", 0, "time_zone 'local' is not one known zone"),
        ("Europe/Berlin", 5 * 24 + 2.5, "is skipped when the clocks change"),
    ],
)
def test_a_zone_that_does_not_settle_the_times(folder, zone, ahead_h, words):
    write_netcdf(folder.path / "forecast", change=in_a_zone(ahead_h, time_zone=zone))
    assert words in folder.refusal(more=CLOUDS)


def with_lead(name, hours, **time_attributes):
    def change(data):
        lead = data.createVariable(name, "f8", ("time",) if np.ndim(hours) else ())
        lead.units, lead[...] = "hours", hours
        data["time"].setncatts(time_attributes)

    return change


@pytest.mark.parametrize(
    "change",
    [
        with_lead("step", np.array(HOURS) + 24),
        with_lead("forecast_period", 12, axis="T"),
        with_lead("step", 12, long_name="Verification time"),
        with_lead("lead_time", 12, long_name="initial time", units="hours since 2020-03-23 12"),
    ],
    ids=range(4),
)
def test_a_lead_time_is_added_only_to_the_time_of_a_run(folder, change):
    write_netcdf(folder.path / "forecast", change=change)
    assert cover(folder) == EXPECTED


def test_a_time_that_could_be_either_is_warned_of(folder):
    write_netcdf(folder.path / "forecast", change=with_lead("forecast_period", 12))
    with pytest.warns(InputWarning, match="'forecast_period' is not added to 'time'"):
        assert cover(folder) == EXPECTED


def at_a_level(data):
    level = data.createVariable("plev", "f8")
    level.units, level[...] = "hPa", 850
    data["tcc"].coordinates = "plev"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"long_name": "Low cloud cover"}, "one layer ('low')"),
        ({"GRIB_typeOfLevel": "boundaryLayerCloudLayer"}, "one layer"),
        ({"standard_name": "cloud_area_fraction_in_atmosphere_layer"}, "one layer"),
        ({"level": "850 mb"}, "one layer"),
        ({"change": at_a_level}, "one layer ('plev')"),
        ({"cell_methods": "time: mean realization: standard_deviation"}, "a spread"),
        ({"cell_methods": "time: maximum"}, "'maximum'"),
        ({"standard_name": "cloud_area_fraction standard_error"}, "'error'"),
        ({"long_name": "Probability of total cloud cover above 50 %"}, "'probability'"),
        ({"GRIB_dataType": "es"}, "a spread"),
        ({"GRIB_shortName": "hcc"}, "one layer ('hcc')"),
        ({"description": "Mid-level cloud fraction"}, "one layer ('mid')"),
        ({"description": "Ensemble spread of total cloud cover"}, "'spread'"),
        ({"Description": "Total cloud cover (standard deviation about the mean)"}, "'deviation'"),
        ({"comment": "Probability of overcast. From 50 members."}, "'probability'"),
        ({"change": lambda data: data.setncattr("title", "GEFS ensemble spread")}, "'spread'"),
    ],
    ids=range(16),
)
def test_a_variable_that_is_not_the_total(folder, options, words):
    write_netcdf(folder.path / "forecast", **options)
    assert words in folder.refusal(more=CLOUDS)
    with pytest.warns(InputWarning, match="used as total cloud cover, but is"):
        assert cover(folder, more="variable = 'tcc'") == EXPECTED


@pytest.mark.parametrize(
    "name",
    [
        *("lcc", "HCC_mean", "MCDC", "cll", "clm", "CLCH", "CLDHGH", "cld_med", "lowcloud"),
        *("cfracl", "tcdclcll", "T_CDC_GDS0_HCY", "TCDC_P8_L214_GLL0", "var186", "param3.6.0"),
        *("tccsd", "tcc_spr"),
    ],
)
def test_a_code_in_the_name_is_enough(folder, name):
    write_netcdf(folder.path / "forecast", name=name, standard_name="cloud_area_fraction")
    kind = "a spread" if name.startswith("tcc") else "one layer"
    assert f"{name!r} is {kind}" in folder.refusal(more=CLOUDS)


@pytest.mark.parametrize(
    "options",
    [
        {"name": "tcdcclm"},
        {"name": "TCDC_clm"},
        {"name": "TCDC_P8_L10_GLL0", "long_name": "Total cloud cover"},
        {"description": "Medium-range, high-quality cloud cover (min 0, max 100)"},
        {"description": "Low, middle and high cloud together"},
        {"description": "Total cloud cover, derived from the low cloud scheme and its variance"},
        {"description": "Ensemble mean. Its spread is in tcc_sd."},
        {"comment": "For the whole column. Includes both large-scale and convective cloud."},
        {"change": lambda data: data.setncattr("title", "Ensemble mean and spread")},
    ],
    ids=range(9),
)
def test_a_total_that_only_mentions_something_else(folder, options):
    write_netcdf(folder.path / "forecast", **options)
    assert cover(folder) == EXPECTED


def test_the_total_is_found_among_layers_and_spreads(folder):
    def add_others(data):
        for name in ("Total_cloud_cover_high_cloud", "Total_cloud_cover_entire_atmosphere_stdDev"):
            data.createVariable(name, "f4", ("time", "lat", "lon")).long_name = "Total cloud cover"

    write_netcdf(
        folder.path / "forecast",
        name="Total_cloud_cover_entire_atmosphere_single_layer",
        long_name="High-res total cloud, maximum-random overlap @ Entire atmosphere layer",
        cell_methods="area: time: mean (interval: 10 minutes)",
        change=add_others,
    )
    assert cover(folder) == EXPECTED


def wmo_grib(hour, **keys):
    return grib(hour, **{"centre": 85, "typeOfSecondFixedSurface": 255} | keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"typeOfSecondFixedSurface": 100}, "one layer (level type 1 to 100)"),
        ({"typeOfFirstFixedSurface": 244}, "one layer (level type 244)"),
        ({"productDefinitionTemplateNumber": 2, "derivedForecast": 4}, "spread"),
        ({"productDefinitionTemplateNumber": 5}, "a probability"),
        ({"productDefinitionTemplateNumber": 6}, "template 4.6"),
        ({"typeOfGeneratingProcess": 6}, "an error"),
        ({"stepType": "max"}, "a statistic over time (max)"),
    ],
    ids=range(7),
)
def test_a_grib_field_that_is_not_the_total(folder, keys, words):
    other = wmo_grib(0, factor=0, **keys)
    folder.write("forecast", other)
    assert words in folder.refusal(more=CLOUDS)
    mean = {"productDefinitionTemplateNumber": 2, "derivedForecast": 0}
    folder.write("forecast", other + b"".join(wmo_grib(hour, **mean) for hour in HOURS))
    assert cover(folder) == EXPECTED


def test_a_spread_in_grib_1(folder):
    folder.write("forecast", grib(0, edition=1, marsType="es"))
    assert "spread" in folder.refusal(more=CLOUDS)


@pytest.mark.parametrize(("rows", "last_deg"), [(7, 330), (6, 330), (6, 0)])
def test_rows_that_run_both_ways(folder, rows, last_deg):
    def message(hour):
        handle = eccodes.codes_new_from_message(grib(hour))
        values = percent(hour, LATS[:rows, None], LONS)
        values[1::2] = values[1::2, ::-1].copy()
        keys = {"alternativeRowScanning": 1, "Nj": rows}
        keys["latitudeOfLastGridPointInDegrees"] = LATS[rows - 1]
        keys["longitudeOfLastGridPointInDegrees"] = last_deg
        eccodes.codes_set_key_vals(handle, keys)
        eccodes.codes_set_values(handle, values.ravel())
        return eccodes.codes_get_message(handle)

    folder.write("forecast", b"".join(map(message, HOURS)))
    assert cover(folder) == EXPECTED


def cloud_by_hour(scenario, hours, target=0):
    return cloud_at(scenario, np.full(len(hours), target), np.array(hours) * 3600).tolist()


def test_elsewhere_holds_just_where_and_when_the_forecast_does_not(folder):
    folder.write("targets.csv", TARGETS)
    write_netcdf(folder.path / "forecast", hours=(6, 12), lats=LATS[:4], units="1", factor=0.01)
    assert "set elsewhere under [clouds]" in folder.refusal(more=CLOUDS)
    scenario = folder.load(more=CLOUDS + "elsewhere = 0.9")
    hours = [0, 2.9999, 3, 8.9999, 9, 14.9999, 15, 24]
    assert cloud_by_hour(scenario, hours) == [0.9, 0.9, 0.495, 0.495, 0.5, 0.5, 0.9, 0.9]
    assert cloud_by_hour(scenario, hours, target=1) == [0.9] * len(hours)
    assert "from 0 to 1" in folder.refusal(more=CLOUDS + "elsewhere = 50")


def test_elsewhere_between_two_steps_and_after_the_last(folder):
    write_netcdf(folder.path / "forecast", hours=(-6, 24))
    scenario = folder.load(more=CLOUDS + "elsewhere = 0")
    assert cloud_by_hour(scenario, [5.9999, 6, 11.9999, 12]) == [0.485, 0, 0, 0.51]
    write_netcdf(folder.path / "forecast", hours=(-48, -36))
    with pytest.warns(InputWarning, match="reaches no time of the scenario"):
        scenario = folder.load(more=CLOUDS + "elsewhere = 0.3")
    assert cloud_by_hour(scenario, [0, 24]) == [0.3, 0.3]


@pytest.mark.parametrize(
    ("max_cloud", "words"), [(0.2, "Cloud removes every window"), (1, "covers the whole sky")]
)
def test_an_empty_plan_blames_the_cloud(folder, max_cloud, words):
    write_netcdf(folder.path / "forecast", lats=LATS[4:])
    path = folder.scenario(more=f"[defaults]\nmax_cloud = {max_cloud}\n{CLOUDS}elsewhere = 1")
    plan = plan_alone(load_scenario(path), Search(), None, lambda *_: None)
    assert words in plan.note


def test_the_windows_command_blames_the_cloud(folder, capsys):
    write_netcdf(folder.path / "forecast")
    path = folder.scenario(more=f"[defaults]\nmax_cloud = 0.01\n{CLOUDS}")
    assert main(["windows", str(path), "-o", str(folder.path / "windows.csv")]) == 0
    assert "0 never in view; cloud removes every window of 1" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "attributes"),
    [
        ("TCDC_lowcloudlayer", {}),
        ("TCDC_P0_L214_GLL0", {"level_type": "Low cloud layer"}),
        ("tcdc", {"statistic": "Ensemble Spread"}),
        ("tcc", {"GRIB_derivedForecast": 2}),
        *[(name, {}) for name in ("tcc_p90", "tcc_sd", "tcc_max")],
    ],
)
def test_other_ways_to_mark_a_layer_or_a_spread(folder, name, attributes):
    write_netcdf(folder.path / "forecast", name=name, long_name="Total cloud cover", **attributes)
    assert "no one variable is total cloud cover, as" in folder.refusal(more=CLOUDS)


@pytest.mark.parametrize("words", ["(low+mid+high)", "including convective", "30 min mean"])
def test_a_total_may_name_its_parts(folder, words):
    write_netcdf(folder.path / "forecast", long_name=f"Total cloud cover {words}")
    assert folder.load(more=CLOUDS).clouds.time_s.tolist() == [0, 43_200, 86_400]
