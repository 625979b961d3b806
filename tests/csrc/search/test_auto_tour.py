"""The default solver's tour, the operator "drop", and the plan that is taken from a tour."""

import random

import pytest

from tests.csrc.search.rigs import Visit, rig_of, visits_of


@pytest.mark.parametrize("name", ["plain", "grid-held", "stereo-held"])
def test_the_tour_loads_the_free_part_of_the_best_plan(core, name):
    rig = rig_of(core, name)
    rig.lay(rig.route(1))
    core.slp_tour_load(rig.tour)
    free = [rig.visit(entry) for entry in rig.mission.entries[rig.mission.committed :]]
    assert rig.visits == free
    assert rig.tallies() == rig.tallies_of(free)


@pytest.mark.parametrize("name", ["grid-held", "stereo-held"])
def test_a_count_finds_each_target_s_visits_and_whether_it_is_held(core, name):
    rig = rig_of(core, name)
    route, demands = rig.route(1, repeats=True), rig.tour.demands[0 : len(rig.ids)]
    for target, demand in enumerate(demands):
        demand.visits, demand.held = 7, target not in rig.held
    rig.write(route)
    rig.tour.demands[len(rig.ids)].visits = 7
    core.slp_tour_count_visits(rig.tour)
    assert rig.tour.demands[len(rig.ids)].visits == 7
    assert rig.tallies() == rig.tallies_of(route)
    assert {target for target, demand in enumerate(demands) if demand.held} == rig.held


def test_a_splice_is_that_of_a_list_and_outdates_the_needs_up_to_its_end(core):
    rig, chance = rig_of(core, "stores"), random.Random(1)
    for _ in range(60):
        route, tour = rig.route(1), rig.tour
        rig.lay(route)
        first, after = sorted(chance.choices(range(len(route) + 1), k=2))
        new = [rig.any_visit(chance) for _ in range(chance.randrange(4))]
        tour.needs_from = chance.randint(0, len(route))
        current = len(route) - max(tour.needs_from, after)
        known = [(list(each.needs.of), each.cost) for each in tour.visits[0 : len(route)]]
        core.slp_tour_splice(tour, first, after - first, rig.entries(new), len(new))
        route[first:after], known[first:after] = new, [([0, 0], 0)] * len(new)
        assert rig.visits == route
        assert [(list(each.needs.of), each.cost) for each in tour.visits[0 : len(route)]] == known
        assert rig.tallies() == rig.tallies_of(route)
        assert tour.needs_from == len(route) - current


def strays(rig, visit):
    """Ways for a visit to miss its window."""
    starts = rig.starts[visit.window]
    starts_ms = starts[0] - starts.step, starts[-1] + starts.step, starts[0] + 1
    return [Visit(start_ms, visit.window) for start_ms in starts_ms] + [
        Visit(visit.start_ms, window) for window in (len(rig.windows), rig.core.SLP_NO_INDEX)
    ]


def test_a_sift_takes_out_the_visits_that_miss_their_windows(core):
    rig, chance, answers = rig_of(core, "grid-held"), random.Random(1), set()
    for _ in range(60):
        route, tour = rig.route(1, repeats=True), rig.tour
        stays = [chance.random() < 0.7 for _ in route]
        pairs = list(zip(route, stays, strict=True))
        rig.write([visit if ok else chance.choice(strays(rig, visit)) for visit, ok in pairs])
        marks = tour.cursor, tour.needs_from = chance.choices(range(len(route) + 1), k=2)
        kept = [visit for visit, ok in pairs if ok]
        answers.add(has_pins := set(rig.pins) <= set(kept))
        assert core.slp_tour_sift(tour) == has_pins
        assert rig.visits == kept
        assert rig.tallies() == rig.tallies_of(kept)
        assert [tour.cursor, tour.needs_from] == [sum(stays[:mark]) for mark in marks]
    assert answers == {False, True}


@pytest.mark.parametrize("name", ["grid-held", "stereo-held"])
def test_a_pin_is_only_the_very_visit_that_the_best_plan_has(core, name):
    rig, chance = rig_of(core, name), random.Random(1)
    best = [rig.visit(entry) for entry in rig.mission.entries[rig.mission.committed :]]
    for _ in range(40):
        visits = {visit for visit in best if chance.random() < 0.8}
        visits |= {rig.any_visit(chance, pin.window) for pin in rig.pins}
        rig.write(visits := sorted(visits))
        entry = core.new("uint32_t", rig.plan.committed)
        found = [core.slp_tour_is_pin(rig.tour, number, entry) for number in range(len(visits))]
        assert found == [visit in rig.pins for visit in visits]
        assert core.slp_tour_sift(rig.tour) == (set(rig.pins) <= set(visits))
    for pin in rig.pins:
        rig.write([Visit(pin.start_ms, next(p.window for p in rig.pins if p.window != pin.window))])
        assert not core.slp_tour_is_pin(rig.tour, 0, core.new("uint32_t", rig.plan.committed))


def test_a_pin_that_has_left_the_free_part_of_the_plan_is_not_found(core):
    rig = rig_of(core, "grid-held")
    rig.write(rig.pins[-1:])
    while visits_of(rig.plan.entries, rig.plan.count + 1)[-1] != rig.pins[-1]:
        rig.plan.count -= 1
    assert not core.slp_tour_is_pin(rig.tour, 0, core.new("uint32_t", rig.plan.committed))


@pytest.mark.parametrize(("cap", "done", "room"), [(20, 0, 13), (20, 4, 9), (7, 0, 0), (4, 1, -4)])
def test_the_room_is_the_cap_less_what_is_flown_committed_and_visited(core, cap, done, room):
    rig = rig_of(core, "grid-held")
    rig.lay(rig.route(1)[:5])
    assert core.slp_tour_room(rig.tour) == 2 * core.SLP_MAX_TARGETS - 5
    rig.problem.model.max_observations, rig.problem.done_count = cap, done
    assert core.slp_tour_room(rig.tour) == room


@pytest.mark.parametrize("name", ["stores", "stores-held"])
def test_the_cursor_carries_the_pose_and_the_levels_of_the_reference(core, name):
    rig, pose = rig_of(core, name), core.new("slp_pose")
    route = rig.route(1)
    rig.lay(route, 3)
    core.slp_tour_rewind(rig.tour)
    for cursor in range(len(route) + 1):
        position = rig.walk(route[:cursor])
        core.slp_tour_pose_before(rig.tour, cursor, pose)
        assert (rig.tour.cursor, tuple(rig.tour.levels.of)) == (cursor, position.levels)
        assert pose.time_ms + rig.origin_ms == position.pose.time_ms
        assert tuple(pose.sight.axis) == tuple(position.pose.sight)
        if cursor < len(route):
            core.slp_tour_advance(rig.tour)


def test_the_needs_of_a_visit_are_the_least_levels_that_fly_the_rest(core):
    rig, shortages = rig_of(core, "stores"), 0

    def flies(position, levels, rest):
        end = rig.walk(rest, position._replace(levels=tuple(levels)))
        return bool(end) and rig.walker.lasts(end.levels, end.pose.time_ms)

    rig.lay(route := rig.route(1))
    for done in range(1, len(route) + 1):
        position, needs = rig.walk(route[:done]), list(rig.tour.visits[done - 1].needs.of)
        assert flies(position, needs, route[done:])
        for store in (store for store, need in enumerate(needs) if need):
            less = [need - (number == store) for number, need in enumerate(needs)]
            assert not flies(position, less, route[done:])
            shortages += 1
    assert shortages > len(route)


@pytest.mark.parametrize(
    ("name", "cap", "wanted"), [("stores", 0, True), ("costs", 99, True), ("costs", 0, False)]
)
def test_needs_and_costs_are_kept_after_the_cursor_for_a_store_or_a_cap(core, name, cap, wanted):
    rig = rig_of(core, name)
    rig.problem.model.max_observations = cap
    rig.write(route := rig.route(1))
    core.slp_tour_rewind(rig.tour)
    rig.tour.visits[len(route)].cost, rig.tour.cursor = 77, 2
    moves = sum(core.slp_tour_update_needs(rig.tour) for _ in range(len(route) + 5))
    assert moves == (len(route) - 2) * wanted
    assert rig.tour.visits[len(route)].cost == 77
    for number, visit in enumerate(route):
        cost = rig.cost(rig.walk(route[:number]), visit) if wanted and number > 2 else 0
        assert 0 <= cost - rig.tour.visits[number].cost * core.SLP_COST_UNIT <= core.SLP_COST_UNIT


@pytest.mark.parametrize("name", ["grid", "costs", "tracking"])
def test_the_way_on_to_a_visit_costs_its_turn_unless_there_is_no_time(core, name):
    rig, chance, costs = rig_of(core, name), random.Random(1), set()
    pose, needs = core.new("slp_pose"), core.new("slp_levels")
    rig.lay(route := rig.route(1))
    for number in chance.choices(range(len(route) + 1), k=25):
        visit = rig.any_visit(chance, route[number].window) if number < len(route) else None
        core.slp_tour_pose_before(rig.tour, number, pose)
        costs.add(cost := rig.cost(rig.walk(route[:number]), visit))
        start_ms = visit.start_ms if visit else 0
        found = core.slp_tour_needs(rig.tour, pose, number, start_ms, needs)
        assert found == (-1 if cost is None else cost)
    assert None in costs
    assert len(costs) > 3


@pytest.mark.parametrize("name", ["stores", "costs"])
def test_an_observation_costs_its_turn_and_spends_the_stores_unless_they_run_out(core, name):
    rig = rig_of(core, name)
    route, outcomes = rig.route(1), set()
    for number, visit in enumerate(route):
        before = rig.walk(route[:number])
        slew_ms = rig.walk([visit], before).entries[-1].slew_ms
        turn = core.new("slp_transition", [slew_ms, rig.walker.timing.agility.torque_ms(slew_ms)])
        activity = before.pose.time_ms - rig.origin_ms, turn, rig.problem.windows + visit.window
        for position in (before, before._replace(levels=(0, 0))):
            after = rig.spender.append_all(position, [rig.entry(visit)])
            levels = core.new("slp_levels", [position.levels])
            cost = core.slp_tour_spend(rig.tour, *activity, visit.start_ms, levels)
            assert cost == (rig.cost(before, visit) if after else -1)
            assert not after or tuple(levels.of) == after.levels
            outcomes.add(bool(after))
    assert outcomes == {True, name != "stores"}


# ---- Drop ----


@pytest.mark.parametrize("name", ["costs", "grid-held", "stereo-held"])
def test_the_visit_to_drop_is_the_free_one_that_is_least_missed(core, name):
    rig = rig_of(core, name)
    rig.problem.model.max_observations = 99
    route = rig.route(1, repeats=True)
    while route != rig.pins:
        rig.lay(route)
        tallies = rig.tallies_of(route)
        loss, number = min(
            (
                rig.reward(visit, tallies[rig.target(visit)] > rig.views(visit))
                - rig.tour.visits[number].cost * core.SLP_COST_UNIT,
                number,
            )
            for number, visit in enumerate(route)
            if visit not in rig.pins
        )
        drop = core.slp_drop_evaluate(rig.tour)
        assert (drop.loss, drop.index) == (loss, number)
        del route[number]
    rig.lay(route)
    drop = core.slp_drop_evaluate(rig.tour)
    assert (drop.loss, drop.index) == (2 * core.SLP_POINTS, len(route))


@pytest.mark.parametrize("name", ["plain", "stereo"])
def test_a_drop_takes_one_visit_or_one_set_and_the_cursor_keeps_its_place(core, name):
    rig = rig_of(core, name)
    route = rig.route(1, repeats=True)
    for number, dropped in enumerate(route):
        gone = rig.by_target(route)[rig.target(dropped)] if rig.views(dropped) > 1 else [dropped]
        for cursor in (0, number, number + 1, len(route)):
            rig.lay(route, cursor)
            core.slp_drop_apply(rig.tour, number)
            assert rig.visits == [visit for visit in route if visit not in gone]
            assert rig.tour.cursor == sum(visit not in gone for visit in route[:cursor])


# ---- Record ----


def plan_from(rig, visits):
    """The position after the visits that hold: none a repeat, and none of a broken set."""
    barred = set()
    while True:
        position, kept = rig.origin, []
        for visit in visits:
            target = rig.target(visit)
            had = sum(rig.target(each) == target for each in kept)
            wanted = visit in rig.pins if target in rig.held else had < rig.views(visit)
            if wanted and target not in barred and (after := rig.walk([visit], position)):
                position, kept = after, [*kept, visit]
        groups = rig.by_target(kept).items()
        broken = {target for target, views in groups if not rig.is_whole(views)} - rig.held
        if not broken:
            return rig.walker.finish(position), kept
        barred |= broken


def record(rig):
    """The draft and the demands begin with leftovers, which must not count."""
    for number in range(rig.problem.capacity.targets):
        rig.plan.draft[number].window = rig.usable[number % len(rig.usable)]
        rig.tour.demands[number].recorded = 0xFF
    rig.core.slp_record_begin(rig.recorder, rig.tour)
    for _ in range(10_000):
        if not rig.core.slp_record_advance(rig.recorder, rig.tour):
            assert rig.tour.demands[len(rig.ids)].recorded == 0xFF
            return
    pytest.fail("the draft is never complete")


@pytest.mark.parametrize("name", ["grid-held", "stores", "stereo", "stereo-held", "tracking"])
def test_a_draft_has_the_visits_that_hold_and_wins_only_with_its_pins_and_more_score(core, name):
    rig, chance = rig_of(core, name), random.Random(1)
    for run in range(4 if name == "tracking" else 24):
        visits = {visit for visit in rig.route(run % 3, repeats=True) if chance.random() < 0.9}
        rig.lay(visits := sorted(visits | {rig.any_visit(chance) for _ in range(run % 6)}))
        end, kept = plan_from(rig, visits)
        rig.plan.score = end.score - run % 2
        record(rig)
        wins = core.slp_record_finish(rig.recorder, rig.tour)
        draft = visits_of(rig.plan.draft, rig.recorder.position.count)
        assert (draft[rig.plan.committed :], rig.recorder.position.score) == (kept, end.score)
        assert wins == (run % 2 == 1 and set(rig.pins) <= set(kept))


def test_the_usual_slew_follows_the_observations_that_come_at_once(core):
    rig = rig_of(core, "crowd")
    position, close = rig.origin, []
    for window in sorted(rig.usable, key=lambda window: rig.starts[window][0]):
        if visit := rig.earliest(position, window):
            position, close = rig.walk([visit], position), [*close, visit]
    slews_ms = [entry.slew_ms for entry in position.entries]
    for usual_ms in (0, 3 * max(slews_ms)):
        rig.tour.scales.slew_ms, rig.tour.scales.overhead_ms = usual_ms, max(slews_ms)
        rig.lay(close)
        record(rig)
        share = (rig.recorder.slew_ms - usual_ms) / (sum(slews_ms) / len(close) - usual_ms)
        assert 0.1 < share < 1
        rig.lay(close[10::10])
        record(rig)
        assert rig.recorder.slew_ms == usual_ms
