"""The segment as the default solver's beam sees it: how late it may go, and the ways back to it."""

import random

import pytest

from tests.csrc.search.rigs import Visit, rig_of


def begin(rig, route, cursor=0, most=48, rigid=False):
    """Returns the incumbent, and the visits before its segment, in it and after it."""
    core, incumbent = rig.core, rig.part("incumbent")
    parts = rig.open(route, cursor, most)
    core.ffi.buffer(incumbent)[:] = b"\1" * core.ffi.sizeof(incumbent[0])
    core.slp_views_begin(rig.part("views"), rig.tour, rig.job.order.windows)
    incumbent.views = rig.part("views")
    core.slp_incumbent_begin(incumbent, rig.segment, rigid)
    assert incumbent.unpushed == (0 if rigid else rig.segment.count)
    for _ in range(incumbent.unpushed):
        core.slp_incumbent_push(incumbent)
    assert incumbent.unpushed == 0
    return incumbent, *parts


def at_latest(incumbent, inside):
    return [Visit(incumbent.junctions[n].latest_ms, each.window) for n, each in enumerate(inside)]


@pytest.mark.parametrize("name", ["costs", "stores", "stereo", "orders", "tracking"])
def test_a_junction_earns_its_reward_less_the_turn_from_it(core, name):
    rig, chance = rig_of(core, name), random.Random(1)
    for run in range(3 if name == "tracking" else 12):
        route = [visit for visit in rig.route(run % 3, repeats=True) if chance.random() < 0.9]
        cursor = chance.choice(rig.seams(route))
        incumbent, before, inside, after = begin(rig, route, cursor, chance.randint(1, 9), True)
        outside, points = set(map(rig.target, before + after)), []
        for place, visit in enumerate(inside, cursor + 1):
            whole = rig.views(visit) == 1 or rig.is_whole(rig.by_target(inside)[rig.target(visit)])
            cost = rig.cost(rig.walk(route[:place]), *route[place : place + 1])
            points.append(whole * rig.reward(visit, rig.target(visit) in outside) - cost)
        junctions = list(incumbent.junctions[0 : len(inside) + 1])
        assert [each.points for each in junctions] == [*points, 0]
        assert [each.rest for each in junctions] == [sum(points[n:]) for n in range(len(junctions))]
        assert at_latest(incumbent, inside) == inside
        assert junctions[-1].latest_ms == rig.segment.deadline_ms
        assert not any([incumbent.first, incumbent.linked, *(each.bit for each in junctions)])
        assert (rig.tour.cursor, tuple(rig.tour.levels.of)) == (cursor, rig.walk(before).levels)


@pytest.mark.parametrize("name", ["plain", "grid", "crowd", "stereo"])
def test_pushed_visits_can_be_flown_and_can_go_no_later(core, name):
    rig, pushed = rig_of(core, name), 0
    step_ms = max(rig.mission.model.time_step_ms, 100)
    for seed, most in [(0, 48), (1, 48), (2, 48), (0, 1), (1, 5), (2, 8)]:
        incumbent, _, inside, after = begin(rig, rig.route(seed), 0, most)
        latest = at_latest(incumbent, inside)
        assert rig.walk(latest + after)
        for place, (visit, late) in enumerate(zip(inside, latest, strict=True)):
            later = late._replace(start_ms=late.start_ms + step_ms)
            if rig.views(visit) > 1:
                assert late == visit
            else:
                assert late >= visit
                assert not rig.walk([later, *(latest + after)[place + 1 : place + 2]])
            pushed += late > visit
    assert pushed > 5


def test_a_visit_that_cannot_reach_the_next_stays_where_it_is(core):
    rig = rig_of(core, "plain")
    first, second = rig.loose_route(2)
    incumbent, *_ = begin(rig, [second, first], 0, 1)
    assert incumbent.junctions[0].latest_ms == second.start_ms


def test_a_bit_belongs_to_the_visits_of_the_last_target_that_was_given_it(core):
    rig, chance = rig_of(core, "stereo"), random.Random(1)
    for seed in range(6):
        incumbent, _, inside, _ = begin(rig, rig.route(seed % 3))
        targets, bits, linked = [*map(rig.target, inside)], {}, 0
        for _ in range(20):
            target, bit = chance.randrange(len(rig.ids)), 1 << chance.choice([0, 1, 31, 32, 63])
            bits = {each: held for each, held in bits.items() if held != bit} | {target: bit}
            assert core.slp_incumbent_link(incumbent, target, bit) == (target in targets)
            found = [junction.bit for junction in incumbent.junctions[0 : len(inside) + 1]]
            assert found == [*(bits.get(each, 0) for each in targets), 0]
            linked = max([linked, *(place + 1 for place, each in enumerate(found) if each)])
            assert incumbent.linked == linked


class Label:
    """A random route that sets out along the segment, in the core's form and the reference's."""

    def __init__(self, rig, chance, before, inside):
        self.rig, self.inside, self.inner = rig, inside, rig.core.new("slp_label")
        self.position, self.visits = rig.walk(before), []
        left = inside[: chance.randint(0, len(inside))]
        for visit in left:
            if chance.random() < 0.15:
                self.append(rig.any_visit(chance, visit.window))
            elif chance.random() < 0.9:
                self.append(visit)
        for _ in range(chance.randrange(3)):
            soon = [rig.earliest(self.position, window) for window in chance.sample(rig.usable, 6)]
            if any(soon):
                self.append(min(filter(None, soon)))
        self.inner.end_ms = self.position.pose.time_ms - rig.origin_ms
        self.inner.count, self.inner.points = len(self.visits), chance.randrange(10**6)
        self.had = rig.by_target(self.visits)
        if inside and chance.random() < 0.3:  # as if it had had a later target whole
            later = chance.choice(inside)
            self.had.setdefault(rig.target(later), [later] * rig.views(later))
        self.inner.taken = sum(1 << target for target in self.had)
        self.lacking = {t for t, views in self.had.items() if len(views) < rig.view_counts[t]}

    def append(self, visit):
        rig, child = self.rig, self.rig.core.new("slp_label", self.inner[0])
        had = rig.by_target(self.visits).get(rig.target(visit), [])
        child.window, after = visit.window, rig.walk([visit], self.position)
        if not after or len(had) == rig.views(visit):
            return
        if rig.views(visit) > 1 and not rig.core.slp_views_take(
            rig.part("views"), child, visit.start_ms, 0
        ):
            return
        self.inner, self.position, self.visits = child, after, [*self.visits, visit]

    def keeps(self, junction, place):
        """Whether the visit at `place` is still of use after a rejoin at `junction`."""
        rig, visit = self.rig, self.inside[place]
        views, had = rig.by_target(self.inside)[rig.target(visit)], self.had.get(rig.target(visit))
        if rig.views(visit) == 1:
            return not had
        if not rig.is_whole(views):
            return False
        if not had:
            return self.inside.index(views[0]) >= junction
        if len(had) == len(views):
            return False
        number = views.index(visit)
        return number > len(had) or (number == len(had) and rig.converge(had[-1], visit))

    def completes_its_sets(self, junction):
        rest = [v for n, v in enumerate(self.inside) if n >= junction and self.keeps(junction, n)]
        groups = self.rig.by_target(self.visits + rest)
        return all(len(groups[target]) == self.rig.view_counts[target] for target in self.lacking)

    def end(self):
        rig, pose = self.rig, self.rig.core.new("slp_pose", getattr(self.rig.segment, "from"))
        if self.visits:
            start_ms, window = self.visits[-1]
            rig.core.slp_end_pose(rig.problem, rig.problem.windows + window, start_ms, pose)
        return pose


def ways_back(rig, incumbent, label, after):
    """The points through each of the first two junctions that the label might reach and needs."""
    inside, latest = label.inside, at_latest(incumbent, label.inside)
    ready_ms = label.inner.end_ms + rig.mission.model.settle_ms
    junctions = [
        place
        for place in range(incumbent.first, len(inside))
        if latest[place].start_ms >= ready_ms and label.keeps(place, place)
    ]
    junctions.append(len(inside))
    assert rig.core.slp_incumbent_next(incumbent, label.inner, incumbent.first) == junctions[0]
    for junction in filter(label.completes_its_sets, junctions[:2]):
        costs = [
            rig.cost(label.position, *(visits + after)[junction : junction + 1])
            for visits in (inside, latest)
        ]
        kept = [place for place in range(junction, len(inside)) if label.keeps(junction, place)]
        points = label.inner.points + sum(incumbent.junctions[place].points for place in kept)
        points -= rig.core.slp_segment_cap_cost(rig.segment, len(label.visits) + len(kept))
        if costs != [None, None]:
            yield points - costs[costs[0] is None], junction


@pytest.mark.parametrize("name", ["plain", "costs", "grid", "stereo", "orders"])
def test_a_label_rejoins_where_it_keeps_the_most_points(core, name):
    rig, chance, outcomes = rig_of(core, name), random.Random(1), set()
    for run in range(24):
        route = [visit for visit in rig.route(run % 3) if chance.random() < 0.95]
        rig.leave_room(route, chance.choice([-1, 0, 99]))
        cursor = chance.choice(rig.seams(route)[:3])
        incumbent, before, inside, after = begin(rig, route, cursor, chance.randint(3, 12))
        for target in range(len(rig.ids)):
            core.slp_incumbent_link(incumbent, target, 1 << target)
        for _ in range(8):
            label, best = Label(rig, chance, before, inside), core.new("slp_rejoin")
            incumbent.first, best.points = chance.choice([0, 0, 1]), core.SLP_INFEASIBLE
            way = max(ways_back(rig, incumbent, label, after), default=None)
            outcomes.add(bool(way))
            assert core.slp_incumbent_rejoin(incumbent, label.inner, label.end(), best) == bool(way)
            if way:
                assert (best.points, best.junction) == way
                for more, later in [(0, 0), (1, -1), (0, -1), (-1, 1)][: 4 if way[1] else 1]:
                    best.points, best.junction = way[0] + more, way[1] + later
                    wins = core.slp_incumbent_rejoin(incumbent, label.inner, label.end(), best)
                    assert wins == ((more, later) < (0, 0))
    assert outcomes == {False, True}


def test_a_visit_is_within_reach_until_its_latest_start_leaves_no_time_to_settle(core):
    rig, label = rig_of(core, "plain"), core.new("slp_label")
    incumbent, _, inside, _ = begin(rig, rig.route(1))
    for place, visit in enumerate(at_latest(incumbent, inside)):
        for late_ms in (0, 1):
            label.end_ms = visit.start_ms - rig.mission.model.settle_ms + late_ms
            assert core.slp_incumbent_next(incumbent, label, 0) == place + late_ms


@pytest.mark.parametrize("stop", [2, 3], ids=["at-once", "days-later"])
def test_a_label_rejoins_only_with_the_stores_that_the_rest_needs(core, stop):
    rig, label, end = rig_of(core, "days"), core.new("slp_label"), core.new("slp_pose")
    route = [Visit(starts[0], window) for window, starts in enumerate(rig.starts)]
    incumbent, *_ = begin(rig, route, 0, stop - 1)
    last = Visit(route[stop - 2].start_ms + 5000, stop - 2)
    core.slp_end_pose(rig.problem, rig.problem.windows + last.window, last.start_ms, end)
    label.end_ms, incumbent.first = end.time_ms, stop - 1
    idle_ms, imaging_ms = rig.mission.state.end_ms - end.time_ms, 4000 * (4 - stop)
    stores = rig.mission.model.stores
    needs = [each.idle_flow * idle_ms + each.imaging_flow * imaging_ms for each in stores]
    for lacks in [(0, 0), (1, 0), (0, 1)]:
        label.levels.of = [need - lack for need, lack in zip(needs, lacks, strict=True)]
        best = core.new("slp_rejoin", {"points": core.SLP_INFEASIBLE})
        assert core.slp_incumbent_rejoin(incumbent, label, end, best) == (not any(lacks))


@pytest.mark.parametrize(("count", "distant"), [(3, 2), (2, None)])
def test_only_a_visit_of_the_tour_can_lie_days_away(core, count, distant):
    rig, incumbent = rig_of(core, "days"), core.new("slp_incumbent")
    route = [Visit(starts[0], window) for window, starts in enumerate(rig.starts)]
    rig.open(route[:count])
    rig.tour.visits[count].start_ms = 2 * route[-1].start_ms
    core.slp_incumbent_begin(incumbent, rig.segment, True)
    assert incumbent.distant == (distant or core.SLP_NO_INDEX)
