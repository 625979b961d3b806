from dataclasses import replace

import numpy as np
import pytest
import shapely
from pyproj import Geod, Proj

from ground_sim.astro.geometry import Sites, place_deg, sub_satellite_point
from ground_sim.errors import InputError, InputWarning
from ground_sim.orders.cutting import cut_orders, with_headings
from ground_sim.scenario import Orders, Sensor, Shape
from tests.ground_sim.builders import circular, make_scenario, make_targets, with_satellite

GEOD = Geod(ellps="WGS84")
SCENARIO = replace(make_scenario(duration_s=86400.0), sensor=Sensor(swath_km=20.0, scan_km_s=7.0))


def order(shape=None, every_s=None, **columns):
    columns = {"value": 100, "duration_s": np.nan if shape else 10} | columns
    return Orders(
        targets=make_targets([0], [0], **columns),
        priority={"T0": 2.0},
        shapes={"T0": shape} if shape else {},
        every_s={"T0": every_s} if every_s else {},
    )


def cut(*arguments, scenario=SCENARIO, **columns):
    return cut_orders(scenario, order(*arguments, **columns)).targets


def line(*points):
    return Shape(lines=(np.array(points, float),))


def area(*rings, heading_deg=None):
    return Shape(
        polygons=(tuple(np.array(ring, float) for ring in rings),), heading_deg=heading_deg
    )


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def lengths_km(targets):
    return (
        GEOD.inv(targets.lon_deg, targets.lat_deg, targets.end_lon_deg, targets.end_lat_deg)[2]
        / 1e3
    )


def swaths(targets, plane, swath_km=20.0):
    """Each strip's footprint on a map of pyproj's, from where it is aimed."""
    rows = np.arange(len(targets))[:, None]
    elapsed_s = targets.duration_s[rows] * np.linspace(0, 1, 20)
    lat_deg, lon_deg = place_deg(Sites.aimed(targets, rows, elapsed_s).up)
    paths = shapely.linestrings(np.stack(plane(lon_deg, lat_deg), axis=-1))
    return shapely.buffer(paths, swath_km * 500, cap_style="flat")


def test_a_two_point_line_is_one_strip_that_lasts_its_length_over_the_scan_speed():
    targets = cut(line((10, 50), (11, 51)), value=np.nan)
    seconds = GEOD.inv(10, 50, 11, 51)[2] / 7000
    assert (targets.part.tolist(), targets.end_lon_deg.tolist()) == ([0], [11])
    assert targets.duration_s == pytest.approx(seconds, abs=0.001)
    assert targets.value == pytest.approx(2 * seconds)


def test_legs_share_the_value_and_a_duration_by_length_and_long_ones_are_cut_equally():
    targets = cut(line((179, 0), (-179, 0), (-179, 0), (-167, 0)), duration_s=140)
    assert targets.part.tolist() == [1, 2, 3, 4]
    assert targets.end_lon_deg == pytest.approx([-179, -175, -171, -167])
    assert targets.duration_s == pytest.approx([20, 40, 40, 40], abs=0.001)
    assert targets.value == pytest.approx(np.array([2, 4, 4, 4]) * 100 / 14)


def test_a_long_strip_given_by_its_ends_is_cut_too():
    targets = cut(end_lat_deg=8, end_lon_deg=0, duration_s=np.nan)
    assert targets.end_lat_deg == pytest.approx([4, 8])
    assert len(cut(end_lat_deg=5, end_lon_deg=0)) == 1


STAR = [
    (r * np.sin(a), r * np.cos(a))
    for a, r in zip(np.arange(10) * np.pi / 5, [150, 60] * 5, strict=True)
]
FIGURES_KM = {
    "star": shapely.Polygon(STAR),
    "ring": shapely.box(-120, -120, 120, 120) - shapely.box(-70, -60, 50, 80),
    "islands": shapely.box(-150, -90, -135, -70) | shapely.Point(60, 60).buffer(45),
    "small": shapely.Polygon([(0, 0), (2, 0), (1, 1)]),
    "long": shapely.box(-15, -700, 15, 700),
}


@pytest.mark.parametrize("figure", FIGURES_KM)
@pytest.mark.parametrize(("lon", "lat"), [(12, 47), (179.9, -16), (-40, 89.6), (0, -90)])
def test_strips_cover_an_area_anywhere_and_each_is_worth_what_it_adds(figure, lon, lat):
    plane = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
    region = shapely.transform(FIGURES_KM[figure].segmentize(5), lambda points: points * 1000)
    polygons = tuple(
        tuple(np.stack(plane(*ring.xy, inverse=True), axis=-1) for ring in shapely.get_rings(part))
        for part in shapely.get_parts(region)
    )
    targets = cut(Shape(polygons=polygons, heading_deg=0.0 if figure == "long" else None))
    footprints = swaths(targets, plane)
    assert (region - shapely.union_all(footprints)).area < 1e-6 * region.area
    inside = shapely.area(shapely.intersection(footprints, region)) / region.area
    assert (targets.share <= inside * 1.002).all()
    assert inside.sum() < 1.08
    assert targets.value.sum() == pytest.approx(100)
    assert targets.part.tolist() == list(range(1, len(targets) + 1))
    assert lengths_km(targets).max() <= 600
    assert targets.duration_s == pytest.approx(lengths_km(targets) / 7, abs=0.001)


def test_strips_follow_the_heading_overlap_as_asked_and_skip_a_large_hole():
    targets = cut(area(box(0, -1, 2, 1), box(0.5, -0.5, 1.5, 0.5), heading_deg=90))
    assert targets.lat_deg == pytest.approx(targets.end_lat_deg, abs=1e-3)
    lanes_deg = np.unique(targets.lat_deg.round(3))
    assert np.diff(lanes_deg) * 110.574 == pytest.approx(19, abs=0.15)
    assert (len(lanes_deg), len(targets)) == (12, 16)


def test_a_cap_as_geojson_writes_it_is_a_disc():
    targets = cut(area(box(-180, 89, 180, 90)))
    covered = shapely.union_all(swaths(targets, Proj(proj="aeqd", lat_0=90, ellps="WGS84")))
    assert covered.contains(shapely.Point(0, 0).buffer(111_000))
    assert covered.area < 1.25 * np.pi * 111_700**2


def test_parts_on_opposite_sides_of_the_earth_and_a_ring_that_crosses_itself_are_covered():
    far = Shape(polygons=((np.array(box(0, 0, 0.1, 0.1)),), (np.array(box(179, 0, 179.1, 0.1)),)))
    assert cut(far).share == pytest.approx([0.5, 0.5], abs=1e-3)
    bow_tie = cut(area([(0, 0), (1, 1), (1, 0), (0, 1)], heading_deg=0))
    assert bow_tie.share == pytest.approx(bow_tie.share[::-1], abs=1e-3)


def track_heading_deg(scenario, time_s):
    lat_deg, lon_deg = sub_satellite_point(scenario, np.array([time_s, time_s + 1.0]))
    around = area(box(lon_deg[0] - 0.3, lat_deg[0] - 0.3, lon_deg[0] + 0.3, lat_deg[0] + 0.3))
    return around, GEOD.inv(lon_deg[0], lat_deg[0], lon_deg[1], lat_deg[1])[0]


def heading_deg(orders, *scenarios):
    return with_headings(orders, scenarios).shapes["T0"].heading_deg


def test_an_area_lies_along_the_best_pass_that_the_order_can_use():
    around, by_night_deg = track_heading_deg(SCENARIO, 2400.0)
    assert heading_deg(order(around), SCENARIO) == pytest.approx(by_night_deg, abs=0.3)
    by_day_deg = heading_deg(order(around), with_satellite(SCENARIO, min_sun_elevation_deg=10.0))
    assert abs(by_day_deg) < 30 < abs(by_night_deg)
    assert heading_deg(order(around, min_sun_elevation_deg=10), SCENARIO) == by_day_deg
    assert heading_deg(order(around, earliest_s=20_000, latest_s=70_000), SCENARIO) == by_day_deg
    other = replace(SCENARIO, orbit=circular(600.0, 40.0))
    assert heading_deg(order(around), other, SCENARIO) == pytest.approx(by_night_deg, abs=0.3)


def test_an_areas_own_duration_is_named_as_unused():
    with pytest.warns(InputWarning, match="'T0' is an area, so its duration_s is not used"):
        targets = cut(area(box(0, 0, 1, 1)), duration_s=3)
    assert targets.duration_s.max() > 10


@pytest.mark.parametrize(
    ("dates", "periods", "opens_h", "closes_h"),
    [
        ({}, [1, 2, 3], [0, 8, 16], [8, 16, 24]),
        ({"earliest_s": -20 * 3600, "latest_s": 10 * 3600}, [3, 4], [-4, 4], [4, 10]),
        ({"earliest_s": 30 * 3600}, [1], [30], [38]),
        ({"earliest_s": -30 * 3600, "latest_s": -20 * 3600}, [2], [-22], [-20]),
    ],
)
def test_periods_count_from_the_earliest_time(dates, periods, opens_h, closes_h):
    targets = cut(every_s=8 * 3600.0, **dates)
    assert targets.period.tolist() == periods
    assert (targets.earliest_s / 3600).tolist() == opens_h
    assert (targets.latest_s / 3600).tolist() == closes_h
    assert (targets.value == 100).all()


def test_every_part_is_repeated_and_can_be_found():
    targets = cut(line((0, 0), (1, 0), (1, 1)), every_s=43200.0)
    assert targets.value.sum() == pytest.approx(200)
    assert targets.label(targets.find("T0", 2, 1)) == "T0 (part 2, period 1)"
    assert targets.find("T0") is None


SCRIBBLE = np.random.default_rng(1).uniform(0, 1, (10_000, 2))


@pytest.mark.parametrize(
    ("orders", "sensor", "complaint"),
    [
        (order(line((1, 1), (1, 1))), {}, "'T0' has no length"),
        (order(line((0, 0), (180, 0))), {}, "other side of the Earth"),
        (order(line(*SCRIBBLE)), {}, "over 5,000 strips"),
        (order(line((0, 0), (1, 1))), {"scan_km_s": None}, "give scan_km_s"),
        (order(area([(0, 0), (0, 1), (0, 2)])), {}, "encloses no area"),
        (order(area(SCRIBBLE)), {}, "crosses itself"),
        (order(area(box(-80, -70, 80, 70))), {}, "over 60° from its middle"),
        (order(area(box(0, 0, 1, 1))), {"swath_km": None}, "give a swath_km"),
        (order(area(box(0, 0, 9, 9))), {"overlap_km": 19.999}, "over 5,000 strips"),
        (order(every_s=0.001), {}, "86,400,000 targets, over the limit"),
    ],
)
def test_what_cannot_be_cut_is_refused_by_name(orders, sensor, complaint):
    with pytest.raises(InputError, match=complaint):
        cut_orders(replace(SCENARIO, sensor=replace(SCENARIO.sensor, **sensor)), orders)
