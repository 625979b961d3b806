"""Each rule of an order, broken on its own."""

from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod

from ground_sim.astro.geometry import EARTH_RATE_RAD_S, Sites, View, place_deg, turn_about_pole
from ground_sim.scenario import Objective, Windows
from ground_sim.verify import plan_timeline, verify_plan
from tests.ground_sim.builders import (
    as_strips,
    make_plan,
    make_scenario,
    under_track,
    with_clouds,
    with_columns,
    with_satellite,
)

POINT = under_track(make_scenario(duration_s=7000.0), [300], east_deg=1.0)
STRIP = as_strips(POINT, 0.6, 0.1)
STEREO = with_columns(POINT, views=2)
ONE, TWO = ("T0", 295, 305), (("T0", 270, 280), ("T0", 320, 330))
SEEN = View.of_targets(POINT, np.array(0), np.linspace(295, 305, 1001))
BACKWARD = {"reversed": True}


def judged(scenario, *spans, **options):
    return verify_plan(scenario, make_plan(scenario, *spans), **options)


def kinds(scenario, *spans):
    violations = judged(scenario, *spans).violations
    assert all(each.kind in str(each) for each in violations)
    return [each.kind for each in violations]


@pytest.mark.parametrize(
    ("kind", "column", "edge_deg"),
    [
        ("min_off_nadir", "min_off_nadir_deg", SEEN.off_nadir_deg.min()),
        ("off_nadir", "max_off_nadir_deg", SEEN.off_nadir_deg.max()),
        ("elevation", "min_elevation_deg", SEEN.elevation_deg.min()),
        ("max_elevation", "max_elevation_deg", SEEN.elevation_deg.max()),
        ("sun_elevation", "min_sun_elevation_deg", SEEN.sun_elevation_deg.min()),
        ("max_sun_elevation", "max_sun_elevation_deg", SEEN.sun_elevation_deg.max()),
    ],
)
def test_an_own_limit_holds_throughout_and_with_given_windows_too(kind, column, edge_deg):
    tighter = 1 if column.startswith("min") else -1
    assert kinds(with_columns(POINT, **{column: edge_deg + 0.008 * tighter}), ONE) == []
    broken = with_columns(POINT, **{column: edge_deg + 0.012 * tighter})
    given = Windows(target=np.array([0]), start_s=np.zeros(1), end_s=np.array([999.0]))
    assert kinds(broken, ONE) == kinds(replace(broken, given_windows=given), ONE) == [kind]


def test_quality_and_cloud_are_taken_at_the_middle():
    scenario = with_clouds(POINT, {0: 0.9, 598: 0.25})
    scenario = replace(scenario, objective=Objective(quality_weight=0.8))
    quality = 1 - 0.8 * np.sin(np.radians(SEEN.off_nadir_deg[500])) ** 2
    assert judged(scenario, ONE).score == pytest.approx(10 * quality * 0.75)
    limited = with_columns(scenario, max_cloud=0.25)
    assert kinds(limited, ONE) == kinds(limited, ("T0", 293.996, 303.996)) == []
    assert kinds(limited, ("T0", 293.994, 303.994)) == ["cloud"]


def test_the_aimed_point_of_a_strip_runs_from_end_to_end_at_the_speed_that_it_states():
    targets, elapsed_s = STRIP.targets, np.array([0, 5, 10, 5.001])
    aimed = Sites.aimed(targets, np.array(0), elapsed_s)
    lat_deg, lon_deg = place_deg(aimed.up)
    ends = targets.lon_deg[0], targets.lat_deg[0], targets.end_lon_deg[0], targets.end_lat_deg[0]
    path = Geod(ellps="WGS84").npts(*ends, 3, initial_idx=0, terminus_idx=0)
    assert np.stack([lon_deg, lat_deg], axis=1)[:3] == pytest.approx(np.array(path), abs=1e-4)
    moved_km_s = (aimed.position_km[3] - aimed.position_km[1]) / 0.001
    assert aimed.velocity_km_s[1] == pytest.approx(moved_km_s, abs=1e-5)
    assert Sites.aimed(targets, np.array(0), 10 - elapsed_s, True).up == pytest.approx(aimed.up)


def test_a_slew_arrives_at_the_end_from_which_a_strip_is_scanned():
    other_end = with_columns(
        POINT, lat_deg=STRIP.targets.end_lat_deg, lon_deg=STRIP.targets.end_lon_deg
    )
    for span, point in ((ONE, POINT), ((*ONE, BACKWARD), other_end)):
        arrival = plan_timeline(STRIP, make_plan(STRIP, span)).slew_to
        assert arrival == pytest.approx(plan_timeline(point, make_plan(point, ONE)).slew_to)


def test_the_rate_limit_holds_for_the_moving_point():
    slow = with_satellite(STRIP, max_rate_deg_s=0.8)
    assert kinds(slow, ONE) == []
    assert kinds(slow, (*ONE, BACKWARD)) == ["rate"]


def test_a_stereo_set_earns_whole_or_not_at_all():
    assert (kinds(STEREO, *TWO), judged(STEREO, *TWO).score) == ([], 10)
    assert (kinds(STEREO, TWO[0]), judged(STEREO, TWO[0]).score) == (["views"], 0)
    assert kinds(STEREO, *TWO, ("T0", 370, 380)) == ["repeated_target"]
    assert kinds(replace(STEREO, objective=Objective(max_observations=1)), *TWO) == ["cap"]


def test_a_broken_set_that_is_spoilt_may_be_taken_again_whole():
    verdict = judged(STEREO, ("T0", 220, 230), *TWO, spoilt=[0])
    assert (verdict.faults, verdict.score) == ((), 10)


def test_convergence_is_between_earth_fixed_lines_of_sight():
    first, second = View.of_targets(POINT, np.array(0), np.array([275.0, 325])).line_of_sight
    first = turn_about_pole(first, np.array(50 * EARTH_RATE_RAD_S))
    angle_deg = np.degrees(np.arccos(first @ second))
    for column, tighter in (("min_convergence_deg", 1), ("max_convergence_deg", -1)):
        assert kinds(with_columns(STEREO, **{column: angle_deg + 0.008 * tighter}), *TWO) == []
        broken = with_columns(STEREO, **{column: angle_deg + 0.012 * tighter})
        assert kinds(broken, *TWO) == ["convergence"]


def test_views_are_in_one_pass_one_direction_and_their_own_order():
    wide = with_satellite(with_columns(STEREO, max_convergence_deg=180), min_elevation_deg=-20.0)
    assert kinds(wide, TWO[0], ("T0", 6100, 6110)) == ["pass"]
    strips = with_columns(STRIP, views=2)
    assert kinds(strips, (*TWO[0], BACKWARD), (*TWO[1], BACKWARD)) == []
    assert kinds(strips, TWO[0], (*TWO[1], BACKWARD)) == ["direction"]
    assert kinds(STEREO, (*TWO[0], {"view": 1}), (*TWO[1], {"view": 2})) == []
    assert kinds(STEREO, (*TWO[0], {"view": 2}), TWO[1]) == ["view_number"]


def test_a_piece_is_known_by_its_part_and_period_and_lies_where_the_plan_says():
    part = with_columns(STRIP, part=2, period=3)
    targets, piece = part.targets, {"part": 2, "period": 3}
    ends = targets.lat_deg[0], targets.lon_deg[0], targets.end_lat_deg[0], targets.end_lon_deg[0]
    assert kinds(part, (*ONE, piece | {"ends_deg": ends})) == []
    assert kinds(part, (*ONE, piece | {"ends_deg": (*ends[:3], ends[3] + 0.01)})) == ["ends"]
    (unknown,) = judged(part, (*ONE, {"part": 2})).violations
    assert (unknown.kind, unknown.target) == ("unknown_target", "T0 (part 2)")


def test_a_plan_that_states_no_score_has_none_to_get_wrong():
    plan = replace(make_plan(POINT, ONE), score=0.0)
    assert not verify_plan(POINT, plan).ok
    assert verify_plan(POINT, replace(plan, states_score=False)).ok
