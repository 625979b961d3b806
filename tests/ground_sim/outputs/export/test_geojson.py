import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pyproj import Geod
from shapely.geometry import shape

from ground_sim import export_plan
from ground_sim.orders.cutting import cut_orders
from ground_sim.plan import Omission
from ground_sim.scenario import Orders, Sensor, Shape
from tests.ground_sim.builders import make_plan, make_scenario, make_targets, under_track

SENSOR = Sensor(swath_km=20.0, scan_km_s=7.0)


def features(scenario, plan, tmp_path):
    export_plan(scenario, plan, tmp_path / "plan.geojson")
    found = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    return [(shape(each["geometry"]), each["properties"]) for each in found]


def area_km2(geometry):
    return Geod(ellps="WGS84").geometry_area_perimeter(geometry.segmentize(0.1))[0] / 1e6


@pytest.mark.parametrize(
    ("ends", "kind"),
    [
        ((40, 10, 41, 11), "Polygon"),
        ((-17, 179.5, -16, -179.5), "MultiPolygon"),
        ((89.5, 30, 89.5, -150), "Polygon"),
    ],
    ids=["plain", "date line", "over the pole"],
)
def test_a_strip_is_its_swath_or_else_its_line(ends, kind, tmp_path):
    lat, lon, end_lat, end_lon = ends
    scenario = make_scenario(make_targets(lat, lon, end_lat_deg=end_lat, end_lon_deg=end_lon))
    plan = make_plan(scenario, ("T0", 100, 110, {"reversed": True}))
    length_km = Geod(ellps="WGS84").inv(lon, lat, end_lon, end_lat)[2] / 1000
    ((footprint, facts),) = features(replace(scenario, sensor=SENSOR), plan, tmp_path)
    assert (footprint.geom_type, footprint.is_valid) == (kind, True)
    assert shapely.box(-180, -90, 180, 90).covers(footprint)
    assert area_km2(footprint) == pytest.approx(20 * length_km, rel=0.005)  # so, anticlockwise
    assert (facts["reversed"], facts["end_lon"]) == (True, end_lon)
    ((line, _),) = features(scenario, plan, tmp_path)
    assert Geod(ellps="WGS84").geometry_length(line) / 1000 == pytest.approx(length_km, rel=0.02)


def test_an_area_comes_with_its_strips_and_the_share_covered(tmp_path):
    outer, hole = (
        np.array([(180 - r, -r), (r - 180, -r), (r - 180, r), (180 - r, r)]) for r in (0.3, 0.05)
    )
    orders = Orders(
        targets=make_targets(0, 0, duration_s=np.nan),
        shapes={"T0": Shape(polygons=((outer, hole),), heading_deg=0.0)},
    )
    scenario = cut_orders(replace(make_scenario(), sensor=SENSOR), orders)
    omission = Omission(target="T0", part=1, reason="blocked", detail="")
    plan = replace(make_plan(scenario, ("T0", 100, 110, {"part": 2})), left_out=(omission,))
    (_, seen), (_, missed), (outline, order) = features(scenario, plan, tmp_path)
    assert [(each["part"], each["observed"]) for each in (seen, missed)] == [(2, True), (1, False)]
    assert (order["kind"], order["state"]) == ("area", "partial")
    assert order["covered"] == pytest.approx(scenario.targets.share[1], abs=1e-6)
    assert outline.area == pytest.approx(0.6**2 - 0.1**2)
    assert outline.bounds == (-180, -0.3, 180, 0.3)


def test_stereo_views_are_drawn_as_a_set(tmp_path):
    scenario = under_track(make_scenario(), [300], east_deg=1.0, views=2)
    plan = make_plan(scenario, ("T0", 270, 280), ("T0", 320, 330))
    (point, first), (_, second), (rays, facts) = features(scenario, plan, tmp_path)
    assert [(each["view"], each["earned"]) for each in (first, second)] == [(1, 5), (2, 5)]
    assert (facts["kind"], facts["convergences_deg"]) == ("stereo_set", [second["convergence_deg"]])
    assert [shapely.get_point(ray, 1).distance(point) < 1e-5 for ray in rays.geoms] == [True, True]
