"""Stereo sets in the default solver's tour, its segments, and the changes that replace them."""

import random

import pytest

from ground_sim.reference.orders.stereo import first_next_view_ms, next_view_side
from tests.csrc.search.rigs import BOUND_MS, Visit, rig_of, visits_of


def jumble(rig, chance, sets):
    """Sets that interleave, with no regard for slews. Some lack a view, or have one too many."""
    visits = set()
    for _ in range(sets):
        visits |= {v for v in rig.any_set(chance, rig.any_visit(chance)) if chance.random() < 0.9}
    return sorted(visits)


def numbered(rig, visits):
    """Each visit's number in the first whole set of its target, or None."""
    numbers = {}
    for views in rig.by_target(visits).values():
        wanted = rig.views(views[0])
        runs = (views[first : first + wanted] for first in range(len(views)))
        whole = next(filter(rig.is_whole, runs), [])
        numbers |= dict.fromkeys(views, 0) if wanted == 1 else {v: n for n, v in enumerate(whole)}
    return [numbers.get(visit) for visit in visits]


@pytest.mark.parametrize("name", ["stereo", "split"])
def test_views_are_numbered_in_their_sets_and_the_rest_are_marked_broken(core, name):
    rig, chance, answers = rig_of(core, name), random.Random(1), set()
    for run in range(60):
        visits = jumble(rig, chance, 1 + run % 7)
        views, numbers = core.new("uint8_t[]", [9] * (len(visits) + 1)), numbered(rig, visits)
        whole = core.slp_number_views(rig.tour, rig.entries(visits), len(visits), views)
        answers.add(whole)
        assert list(views) == [*(core.SLP_BROKEN if n is None else n for n in numbers), 9]
        assert whole == (None not in numbers)
    assert answers == {False, True}


@pytest.mark.parametrize("name", ["stereo", "stereo-held", "split"])
def test_the_end_of_the_sets_is_the_first_place_inside_none(core, name):
    rig, chance, longest = rig_of(core, name), random.Random(1), 0
    for run in range(30):
        rig.lay(visits := jumble(rig, chance, 1 + run % 7))
        for first in range(len(visits)):
            end = first + rig.seams(visits[first:])[1]
            assert core.slp_tour_sets_end(rig.tour, first) == end
            longest = max(longest, end - first)
    assert longest > 4


def test_a_set_ends_with_its_pass_and_fits_in_a_segment(core):
    rig = rig_of(core, "stereo")
    window = next(each for each in rig.usable if rig.view_counts[rig.targets[each]] > 1)
    first = Visit(rig.starts[window][0], window)
    pass_end_ms = first.start_ms + 5000
    rig.problem.window_terms[window].pass_ms = pass_end_ms - rig.problem.windows[window].open_ms
    for start_ms, end in [(pass_end_ms - 1, 2), (pass_end_ms, 1)]:
        rig.write([first, Visit(start_ms, window)])
        assert core.slp_tour_sets_end(rig.tour, 0) == end
    rig.write([first] * (core.SLP_SEGMENT_VISITS + 4))
    assert core.slp_tour_sets_end(rig.tour, 2) == core.SLP_SEGMENT_VISITS + 2


@pytest.mark.parametrize("name", ["plain", "grid-held", "stereo", "stereo-held"])
def test_a_segment_ends_at_a_pin_at_its_length_or_with_its_pass(core, name):
    rig, chance = rig_of(core, name), random.Random(1)
    for run in range(60):
        route = [visit for visit in rig.route(run % 3) if chance.random() < 0.9]
        seams, most, to_gap = rig.seams(route), chance.choice([1, 2, 3, 5, 48]), run % 2 == 0
        stop = cursor = chance.choice(seams)
        rig.tour.scales.period_ms = chance.choice([1, 2000, 20_000])
        gap_ms, full = core.SLP_GAP_PERIODS * rig.tour.scales.period_ms, False
        for end in (seam for seam in seams if seam > cursor):
            pins = [place for place in range(stop, end) if route[place] in rig.pins]
            if pins[:1] == [stop]:
                break
            if stop > cursor:
                close_ms = rig.windows[route[stop - 1].window].close_ms - rig.origin_ms
                full = end - cursor > most
                if full or (to_gap and route[stop].start_ms >= close_ms + gap_ms):
                    break
            stop = min([*pins, end])
            if pins:
                break
        rig.segment.full, rig.segment.views = not full, [7] * core.SLP_SEGMENT_VISITS
        _, inside, after = rig.open(route, cursor, most, to_gap)
        segment, count = rig.segment, len(inside)
        assert (cursor + count, segment.full) == (stop, full)
        assert list(segment.targets[0:count]) == [*map(rig.target, inside)]
        views = [None if view == core.SLP_BROKEN else view for view in segment.views[0:count]]
        assert views == numbered(rig, inside)
        starts_ms = [core.slp_segment_start_ms(segment, place) for place in range(count + 1)]
        assert starts_ms[:-1] == [visit.start_ms for visit in inside]
        assert starts_ms[-1] == (after[0].start_ms if after else BOUND_MS)


def test_the_next_pass_begins_a_gap_after_the_last_window_closes(core):
    rig = rig_of(core, "passes")
    first = Visit(rig.starts[0][0], 0)
    next_ms = rig.windows[0].close_ms + core.SLP_GAP_PERIODS * rig.tour.scales.period_ms
    rig.problem.windows[2].open_ms = rig.problem.windows[2].first_start_ms = next_ms - 1
    for start_ms, count in [(next_ms - 1, 2), (next_ms, 1)]:
        assert len(rig.open([first, Visit(start_ms, 2)], to_gap=True)[1]) == count


def test_a_visit_repeats_if_its_target_has_one_outside_the_segment(core):
    rig, repeats = rig_of(core, "costs"), 0
    route = rig.route(1, repeats=True)
    for cursor in range(0, len(route), 3):
        before, inside, after = rig.open(route, cursor, 8)
        outside = set(map(rig.target, before + after))
        assert {
            t for t in range(len(rig.ids)) if core.slp_segment_repeats(rig.segment, t)
        } == outside
        for visit in inside:
            points = core.slp_segment_points(rig.segment, rig.problem.windows + visit.window, 0)
            assert points == rig.reward(visit, rig.target(visit) in outside)
            repeats += rig.target(visit) in outside
    assert repeats


@pytest.mark.parametrize("room", [-2, 0, 1, 5, 47])
def test_each_visit_past_the_cap_costs_what_the_least_missed_one_earns(core, room):
    rig = rig_of(core, "plain")
    rig.leave_room(route := rig.route(1), room)
    rig.open(route, 2, 4)
    least = min(map(rig.reward, route))
    for count in range(core.SLP_SEGMENT_VISITS + core.SLP_ROUTE_VISITS):
        over = min(max(count - 4 - room, 0), core.SLP_ROUTE_VISITS)
        assert core.slp_segment_cap_cost(rig.segment, count) == over * least


def test_a_place_is_free_under_a_distant_cap_or_beside_a_visit_that_loses(core):
    rig = rig_of(core, "costs")
    route = rig.route(1)
    rig.leave_room(route, 0)
    rig.open(route)
    rig.tour.visits[3].cost = 0xFFFF
    core.slp_segment_open(rig.segment, rig.tour, 1, False, rig.change)
    assert rig.segment.cap_points == 0
    rig = rig_of(core, "plain")
    rig.leave_room(route := rig.route(1), core.SLP_ROUTE_VISITS)
    rig.segment.cap_points = 5
    rig.open(route)
    assert rig.segment.cap_points == 0


class Change:
    """What segment.h says of a change, by the reference."""

    def __init__(self, rig, before, inside, after):
        self.rig, self.inside, self.after = rig, inside, after
        self.outside = set(map(rig.target, before + after))
        self.position, self.visits, self.points = rig.walk(before), [], 0

    def append(self, visit, view=None):
        rig, position = self.rig, self.position
        had = rig.by_target(self.visits).get(rig.target(visit), [])
        wanted = len(had) < rig.views(visit) if view is None else len(had) == view
        if not wanted or rig.target(visit) in rig.held:
            return
        if had:
            visit = self.converging(had[-1], visit)
        if rig.cost(position, visit) is None:
            visit = rig.earliest(position, visit.window, visit.start_ms)
        if visit and (after := rig.spender.append_all(position, [rig.entry(visit)])):
            reward = rig.reward(visit, rig.target(visit) in self.outside)
            if reward > 0 or rig.views(visit) > 1:
                self.points += reward - rig.cost(position, visit)
                self.position = after
                self.visits.append(visit)

    def converging(self, before, visit):
        rig = self.rig
        visit = visit._replace(start_ms=max(visit.start_ms, rig.starts[visit.window][0]))
        window, start_ms = rig.entry(visit)[:2]
        question = rig.walker.targets[window.target].terms, rig.entry(before), window
        if next_view_side(*question, start_ms) < 0:
            start_ms = first_next_view_ms(*question, rig.walker.timing.starts(window)) or start_ms
        return visit._replace(start_ms=start_ms - rig.origin_ms)

    def finish(self, first):
        """The points with the segment's visits from `first` on; None if it cannot be flown."""
        rig = self.rig
        for visit, view in list(zip(self.inside, numbered(rig, self.inside), strict=True))[first:]:
            self.append(visit, -1 if view is None else view)
        end = rig.walk(self.after, self.position)
        if not (end and rig.walker.lasts(end.levels, end.pose.time_ms)):
            return None
        if None in numbered(rig, self.visits):
            return None
        over = len(self.visits) - len(self.inside) - rig.core.slp_tour_room(rig.tour)
        cap_cost = max(over, 0) * rig.segment.cap_points
        return self.points - rig.cost(self.position, *self.after[:1]) - cap_cost


def offers_near(rig, chance, inside):
    """Some of these visits, often moved, and a few others from about the same time."""
    first_ms, last_ms = inside[0].start_ms - 60_000, inside[-1].start_ms
    near = [w for w in rig.usable if rig.starts[w][0] <= last_ms and rig.starts[w][-1] >= first_ms]
    offers = [visit for visit in inside if chance.random() < 0.8]
    for window in chance.choices(near, k=chance.randrange(4)):
        offers += rig.any_set(chance, rig.any_visit(chance, window))
    earlier_ms = chance.choice([0, 0, 5000, 40_000])
    return [Visit(visit.start_ms - earlier_ms, visit.window) for visit in sorted(offers)]


@pytest.mark.parametrize(
    "name", ["costs", "grid-held", "stores", "stereo", "stereo-held", "split", "orders", "tracking"]
)
def test_a_change_has_the_visits_and_the_gain_that_the_reference_gives_it(core, name):
    rig, chance, gains = rig_of(core, name), random.Random(1), []
    for run in range(10 if name == "tracking" else 60):
        route = rig.route(run % 3, repeats=True)
        rig.leave_room(route, chance.choice([-1, 0, 1, 99]))
        parts = rig.open(route, chance.choice(rig.seams(route)[:-1]), chance.randint(1, 6))
        before, inside, after = parts
        points = Change(rig, *parts).finish(0)
        assert rig.segment.points == (core.SLP_INFEASIBLE if points is None else points)
        if points is None or not inside:
            continue
        first, change = chance.randint(0, len(inside)), Change(rig, *parts)
        core.slp_change_begin(rig.change, rig.segment)
        for visit in offers_near(rig, chance, inside[: first + 1]):
            change.append(visit)
            core.slp_change_append(
                rig.change, rig.segment, visit.window, visit.start_ms, core.SLP_NEXT_VIEW
            )
        changed = change.finish(first)
        gains.append(core.SLP_INFEASIBLE if changed is None else changed - points)
        assert core.slp_change_evaluate(rig.change, rig.segment, first) == gains[-1]
        assert visits_of(rig.change.entries, rig.change.count) == change.visits
        core.slp_change_apply(rig.change, rig.segment)
        assert rig.visits == before + change.visits + after
    assert core.SLP_INFEASIBLE in gains or name == "tracking"
    assert len(set(gains)) > 3


def test_a_change_passes_over_a_worthless_visit_unless_a_set_needs_it(core):
    rig, chance = rig_of(core, "stereo"), random.Random(1)
    rig.tour.pricing.shortest_ms = 10**6
    rig.open([])
    for window in rig.usable:
        visit = rig.any_visit(chance, window)
        core.slp_change_begin(rig.change, rig.segment)
        core.slp_change_append(rig.change, rig.segment, window, visit.start_ms, 0)
        assert rig.change.count == (rig.views(visit) > 1)


def test_a_view_that_is_offered_before_its_window_waits_until_it_converges(core):
    rig, chance, waits = rig_of(core, "split"), random.Random(1), 0
    for window in rig.usable * 10:
        views = rig.any_set(chance, rig.any_visit(chance, window))
        change = Change(rig, *rig.open([]))
        for number, view in enumerate(views):
            change.append(offer := view._replace(start_ms=0) if number else view, number)
            core.slp_change_append(rig.change, rig.segment, offer.window, offer.start_ms, number)
        assert visits_of(rig.change.entries, rig.change.count) == change.visits
        waits += len({visit.window for visit in change.visits}) > 1
    assert waits


def test_a_change_passes_any_number_of_blackouts_for_a_single_point(core):
    rig = rig_of(core, "blackouts")
    rig.problem.targets[0].reward, rig.tour.scales.reward_zeros = 1, 0
    rig.open([])
    core.slp_change_append(rig.change, rig.segment, 0, 0, 0)
    assert (rig.change.count, rig.change.points) == (1, 1)
    assert rig.walk(visits_of(rig.change.entries, 1))


def test_any_change_that_can_be_flown_beats_a_segment_that_cannot(core):
    rig = rig_of(core, "plain")
    first, second = rig.route(1)[:2]
    rig.open([second, first], 0, 1)
    assert rig.segment.points == core.SLP_INFEASIBLE
    core.slp_change_begin(rig.change, rig.segment)
    gain = core.slp_change_evaluate(rig.change, rig.segment, 1)
    assert gain > 2 * core.SLP_POINTS * core.SLP_SEGMENT_VISITS


@pytest.mark.parametrize(("count", "fits"), [(10, True), (11, False)])
def test_a_change_may_not_outgrow_the_tour_s_memory(core, count, fits):
    rig = rig_of(core, "plain")
    route = rig.route(1)[:count]
    rig.problem.capacity.targets = 10 // core.SLP_VISITS_A_TARGET
    rig.open(route[:-1], count - 2)
    core.slp_change_begin(rig.change, rig.segment)
    for start_ms, window in route[-2:]:
        core.slp_change_append(rig.change, rig.segment, window, start_ms, 0)
    gain = core.slp_change_evaluate(rig.change, rig.segment, 1)
    assert gain == (rig.reward(route[-1]) if fits else core.SLP_INFEASIBLE)


def test_a_retime_shifts_the_first_few_visits_as_one_by_any_scale(core):
    rig, chance = rig_of(core, "steps"), core.new("slp_random")
    route = rig.loose_route(3)
    rig.open(route)
    core.slp_random_seed(chance, 1)
    shifts_ms, blocks = [], set()
    for _ in range(300):
        gain = core.slp_retime_evaluate(rig.segment, chance, rig.change)
        visits = visits_of(rig.change.entries, rig.change.count)
        assert [visit.window for visit in visits] == [visit.window for visit in route]
        assert gain == Change(rig, [], visits, []).finish(0) - rig.segment.points
        moves_ms = [new.start_ms - old.start_ms for new, old in zip(visits, route, strict=True)]
        shifts_ms.append(moves_ms[0])
        if 0 < abs(moves_ms[0]) <= 5000:
            blocks.add(block := moves_ms.count(moves_ms[0]))
            assert moves_ms[block:] == [0] * (len(route) - block)
    starts = rig.starts[route[0].window]
    assert {-1000, 1000, starts[0] - route[0].start_ms, starts[-1] - route[0].start_ms} <= set(
        shifts_ms
    )
    assert blocks == {1, 2, 3}
    for least_ms, most_ms in [(0, 0), (1000, 2000), (3000, 8000), (9000, 10**6)]:
        assert 15 < sum(least_ms <= abs(shift_ms) <= most_ms for shift_ms in shifts_ms) < 130


def test_a_retime_gains_the_worth_of_the_charge_that_it_spares(core):
    """Nothing fills the stores and torque is free, so that is all there is to gain."""
    rig, chance, gains = rig_of(core, "days"), core.new("slp_random"), []
    rig.problem.model.stores[0].slew_flow = 200_000
    rig.tour.pricing.barrier_points = core.SLP_POINTS
    route = [Visit(rig.starts[window][10_000], window) for window in (0, 1)]
    core.slp_random_seed(chance, 1)
    for _ in range(60):
        rig.open(route)
        before = sum(entry.slew_ms for entry in rig.walk(route).entries)
        gain = core.slp_retime_evaluate(rig.segment, chance, rig.change)
        after = rig.walk(visits_of(rig.change.entries, rig.change.count)).entries
        gains.append((before - sum(entry.slew_ms for entry in after), gain))
    assert all(spared_ms * gain > 0 for spared_ms, gain in gains if abs(spared_ms) > 500)
    assert min(gains)[0] < -500 < 500 < max(gains)[0]


@pytest.mark.parametrize("steps", [0, 1, 2, 3])
def test_a_retime_stays_in_a_window_of_a_few_time_steps(core, steps):
    rig, chance, starts_ms = rig_of(core, "passes"), core.new("slp_random"), set()
    window, rig.problem.grid_ms = rig.problem.windows[0], 5000
    window.last_start_ms = window.first_start_ms + 5000 * steps
    window.close_ms = window.last_start_ms + window.duration_ms
    rig.open([Visit(window.first_start_ms, 0)])
    core.slp_random_seed(chance, 1)
    for _ in range(200):
        assert core.slp_retime_evaluate(rig.segment, chance, rig.change) == 0
        starts_ms.add(rig.change.entries[0].start_ms)
    assert starts_ms == set(range(window.first_start_ms, window.last_start_ms + 1, 5000))
