"""Runs of the default solver's beam, move by move."""

import random

import pytest

from tests.csrc.search.rigs import BOUND_MS, Visit, rig_of, visits_of


def moves(rig):
    """Yields after each move but the last."""
    for _ in range(100_000):
        if not rig.core.slp_reroute_advance(rig.beam):
            return
        yield
    pytest.fail("the run never ends")


def run(rig, **settings):
    rig.begin_beam(**settings)
    return len(list(moves(rig)))


def route_to(rig, leg):
    visits = []
    while leg:
        visits.append(Visit(rig.beam.legs[leg].start_ms, rig.beam.legs[leg].window))
        leg = rig.beam.legs[leg].before
    return visits[::-1]


def labels_of(beam):
    """Those that have yet to be grown."""
    for place, bucket in enumerate(beam.buckets):
        yield from bucket.labels[beam.grown * (place == beam.in_hand) : bucket.count]


class Legs(dict):
    """Each leg's route, the position after it and its points, by the reference."""

    def __init__(self, rig, before, after):
        self.rig, self.outside = rig, set(map(rig.target, before + after))
        self[0] = [], rig.walk(before), 0

    def __missing__(self, number):
        rig, leg = self.rig, self.rig.beam.legs[number]
        visit, (visits, position, points) = Visit(leg.start_ms, leg.window), self[leg.before]
        after = rig.spender.append_all(position, [rig.entry(visit)])
        assert after
        points += rig.reward(visit, rig.target(visit) in self.outside) - rig.cost(position, visit)
        self[number] = [*visits, visit], after, points
        return self[number]


@pytest.mark.parametrize("name", ["costs", "grid-held", "stores", "crowd", "stereo", "orders"])
def test_every_label_is_a_route_that_can_be_flown_for_its_points(core, name):
    rig, checked, visit_bytes = rig_of(core, name), 0, core.ffi.sizeof("slp_visit")
    beam = rig.beam
    for seed in range(1 if name == "crowd" else 3):
        route = rig.route(seed)
        before, _, after = rig.open(route, rig.seams(route)[seed], 48 if seed < 2 else 6)
        tour, legs = (
            core.ffi.buffer(rig.tour.visits, len(route) * visit_bytes)[:],
            Legs(rig, before, after),
        )
        rig.begin_beam(seed, width=2)
        for _ in moves(rig):
            assert all(bucket.count <= 2 for bucket in beam.buckets)
            for label in labels_of(beam):
                visits, position, points = legs[label.leg]
                assert (label.points, tuple(label.levels.of)) == (points, position.levels)
                groups, timed = rig.by_target(visits), label.stage >= core.SLP_TIMED
                assert all(len(views) <= rig.views(views[0]) for views in groups.values())
                assert label.set_count == sum(not rig.is_whole(views) for views in groups.values())
                assert label.count == len(visits) + (not timed)
                if timed:
                    assert label.end_ms == position.pose.time_ms - rig.origin_ms
                targets = {*groups, *([] if timed else [rig.targets[label.window]])}
                bits = sum(map(rig.bit, targets))
                assert label.taken == bits
                checked += 1
        assert core.ffi.buffer(rig.tour.visits, len(route) * visit_bytes)[:] == tour
    assert checked > 100


@pytest.mark.parametrize("name", ["plain", "grid", "crowd"])
def test_without_delays_every_leg_starts_as_early_as_it_can(core, name):
    rig = rig_of(core, name)
    rig.open(rig.route(1))
    rig.begin_beam(width=2)
    rig.beam.candidates.weights.delays = False
    list(moves(rig))
    legs = Legs(rig, [], [])
    for number in range(1, rig.beam.leg_count):
        visit, position = legs[number][0][-1], legs[rig.beam.legs[number].before][1]
        assert 0 <= visit.start_ms - rig.earliest(position, visit.window).start_ms + 2 < 30
    assert rig.beam.leg_count > 30


@pytest.mark.parametrize("name", ["plain", "crowd", "plain-held", "split"])
def test_where_turns_are_free_the_best_route_earns_just_what_was_predicted(core, name):
    rig, gains = rig_of(core, name), []
    for seed in range(8):
        route = rig.route(seed % 3)
        rig.leave_room(route, [99, 0][seed % 2])
        before, _, after = rig.open(route, rig.seams(route)[seed % 2], 3 + 3 * seed)
        run(rig, seed=seed, width=1 + seed)
        best = route_to(rig, rig.beam.best_leg)
        gains.append(core.slp_reroute_evaluate(rig.beam, rig.change))
        assert gains[-1] == rig.beam.best.points - rig.segment.points >= 0
        visits = visits_of(rig.change.entries, rig.change.count)
        assert visits[: len(best)] == best
        assert rig.walk(before + visits + after)
    assert any(gains)


def best_points(rig, windows, position, taken=frozenset()):
    """Of any order of these windows, each at its earliest start."""
    visits = [rig.earliest(position, w) for w in windows if rig.targets[w] not in taken]
    return max(
        (
            rig.reward(visit)
            + best_points(rig, windows, rig.walk([visit], position), taken | {rig.target(visit)})
            for visit in filter(None, visits)
        ),
        default=0,
    )


@pytest.mark.parametrize("first", range(0, 40, 5))
def test_a_wide_beam_finds_the_best_route_through_a_few_windows(core, first):
    rig = rig_of(core, "plain")
    windows = sorted(rig.usable, key=lambda window: rig.windows[window].open_ms)[first : first + 5]
    for number in set(rig.usable) - set(windows):
        rig.problem.windows[number].last_start_ms = rig.problem.windows[number].first_start_ms - 1
    rig.open([])
    run(rig, width=core.SLP_BEAM_WIDTH)
    assert core.slp_reroute_evaluate(rig.beam, rig.change) == best_points(rig, windows, rig.origin)


@pytest.mark.parametrize("name", ["plain", "stereo"])
@pytest.mark.parametrize("delays", [False, True])
@pytest.mark.parametrize("beaten", [False, True])
def test_one_label_follows_the_segment_to_its_end_even_behind_the_best(core, name, delays, beaten):
    rig = rig_of(core, name)
    rig.open(route := rig.route(1))
    rig.begin_beam()
    rig.beam.candidates.next_in_order, rig.beam.candidates.weights.delays = len(rig.windows), delays
    for number, target in enumerate(rig.by_target(route)):
        rig.beam.candidates.holders[number] = target
        core.slp_incumbent_link(rig.part("incumbent"), target, 1 << number)
    while beaten and rig.beam.best.points == core.SLP_INFEASIBLE:
        core.slp_reroute_advance(rig.beam)
    rig.beam.best.points += beaten * 10**8
    list(moves(rig))
    followed = route_to(rig, rig.beam.leg_count - 1)
    assert [visit.window for visit in followed] == [visit.window for visit in route]
    kept = [visit for visit in route if delays or rig.views(visit) > 1]
    assert set(kept) <= set(followed)
    assert (followed == route) == delays


@pytest.mark.parametrize("name", ["plain", "steps", "crowd"])
def test_a_label_has_a_child_in_each_window_that_it_can_reach_and_then_waits(core, name):
    rig, chance, end = rig_of(core, name), random.Random(1), core.new("slp_pose")
    beam, candidates, children = rig.beam, rig.part("candidates"), 0
    for visit in rig.route(1):
        rig.open([])
        rig.begin_beam(width=core.SLP_BEAM_WIDTH)
        position, delays = rig.walk([visit]), chance.random() < 0.5
        candidates.now_ms, candidates.weights.delays = rig.end_ms(visit), delays
        beam.buckets[0].count, beam.in_hand = 0, chance.randrange(core.SLP_BUCKETS)
        while candidates.count < 7 and core.slp_candidates_next_opening(candidates) < BOUND_MS:
            core.slp_candidates_admit(candidates)
        listed = list(candidates.list[0 : candidates.count])
        for each in listed:
            each.fresh = chance.random() < 0.5
        first_time, taken = chance.random() < 0.7, sum({each.bit for each in listed[:1]})
        label = core.new("slp_label", {"end_ms": rig.end_ms(visit), "taken": taken, "count": 3})
        label.window, label.stage = core.SLP_NO_INDEX, core.SLP_EXTENDED
        core.slp_end_pose(rig.problem, rig.problem.windows + visit.window, visit.start_ms, end)
        core.slp_beam_extend(beam, label, end, first_time)
        found = {}
        for place, bucket in enumerate(beam.buckets):
            for child in bucket.labels[0 : bucket.count]:
                ahead = (child.end_ms - candidates.now_ms) // candidates.weights.bucket_ms
                ahead = min(max(ahead, 1), core.SLP_BUCKETS - 1)
                assert place == (beam.in_hand + ahead) % core.SLP_BUCKETS
                found[child.window, child.stage] = child
        assert found.pop((core.SLP_NO_INDEX, core.SLP_EXTENDED)).count == 3
        assert beam.busy_until_ms == max((child.end_ms for child in found.values()), default=0)
        for each in listed:
            soonest = rig.earliest(position, each.window) if not each.bit & taken else None
            if child := found.pop((each.window, core.SLP_DELAYED), None):
                assert delays
                assert (child.count, child.taken) == (4, taken | each.bit)
                assert child.end_ms - each.duration_ms in rig.starts[each.window]
                assert child.end_ms > rig.end_ms(soonest) - 1000
            child = found.pop((each.window, core.SLP_EARLIEST), None)
            if each.bit & taken or not (first_time or each.fresh):
                assert not child
            elif soonest and child:
                assert (child.count, child.taken) == (4, taken | each.bit)
                assert child.end_ms == pytest.approx(rig.end_ms(soonest), abs=1500)
                children += 1
            elif soonest:
                assert delays  # a later start may have taken its place
            elif child:
                assert child.end_ms - each.duration_ms >= each.last_start_ms - 1000
        assert not found
    assert children > 20


def extended(rig, label, end, first_time=True):
    """The labels that an extension puts in empty buckets."""
    for bucket in rig.beam.buckets:
        rig.core.probe_bucket_clear(rig.core.ffi.addressof(bucket))
    rig.core.slp_beam_extend(rig.beam, label, end, first_time)
    return list(labels_of(rig.beam))


def after_one(rig, visit):
    """A beam that has listed only this visit's window, a label that has taken it, and its end."""
    core, candidates = rig.core, rig.part("candidates")
    rig.open([])
    rig.begin_beam(width=core.SLP_BEAM_WIDTH)
    candidates.now_ms, candidates.weights.delays = rig.end_ms(visit), False
    label = core.new("slp_label", {"window": visit.window, "end_ms": rig.end_ms(visit), "count": 1})
    label.stage, label.taken = core.SLP_EXTENDED, list_window(rig, visit.window).bit
    end = core.new("slp_pose")
    core.slp_end_pose(rig.problem, rig.problem.windows + visit.window, visit.start_ms, end)
    return label, end


def list_window(rig, window):
    candidates = rig.part("candidates")
    candidates.next_in_order = list(rig.job.order.windows[0 : len(rig.windows)]).index(window)
    rig.core.slp_candidates_admit(candidates)
    return candidates.list[candidates.count - 1]


def test_a_waiting_label_tries_a_late_start_in_each_bucket_if_the_run_delays(core):
    rig = rig_of(core, "passes")
    label, end = after_one(rig, Visit(rig.starts[0][0], 0))
    candidates, starts, tried = rig.part("candidates"), rig.starts[1], set()
    list_window(rig, 1)
    rig.tour.scales.overhead_ms, candidates.weights.delays = 1000, True
    for start_ms in (starts[0], starts[0] + 1, starts[0] + 9000, starts[-1], starts[-1] + 1):
        candidates.now_ms, candidates.list[1].fresh = start_ms - 1000, False
        children = [each for each in extended(rig, label, end, False) if each.count == 2]
        assert all((each.window, each.stage) == (1, core.SLP_DELAYED) for each in children)
        tried |= {each.end_ms - 4000 for each in children}
    assert tried == {starts[0] + 1, starts[0] + 9000, starts[-1]}


def test_a_label_with_an_open_set_takes_its_next_view_in_time_or_ends(core):
    rig, views = rig_of(core, "stereo"), 0
    candidates, pool = rig.part("candidates"), rig.part("views")
    for window in rig.usable:
        first = Visit(rig.starts[window][0], window)
        label, end = after_one(rig, first)
        if rig.views(first) == 1 or not core.slp_views_take(pool, label, first.start_ms, 0):
            continue
        starts = core.slp_views_find(pool, label, rig.target(first)).starts
        due_ms = core.slp_views_due_ms(pool, label) - rig.mission.model.settle_ms
        for other in set(rig.usable) - {window}:
            list_window(rig, other)
        seconds, first_time = [], True
        while candidates.now_ms < due_ms + 20_000:
            children = extended(rig, label, end, first_time)
            assert rig.beam.busy_until_ms >= starts.first_ms
            assert all(each.end_ms <= due_ms for each in children if each.window != window)
            seconds += [
                each.end_ms for each in children if (each.window, each.count) == (window, 2)
            ]
            counts = [each.count for each in children if each.window == window]
            in_time = candidates.now_ms + rig.tour.scales.overhead_ms <= due_ms
            assert counts if in_time else 1 not in counts  # a view may take its parent's place
            candidates.now_ms, first_time = candidates.now_ms + candidates.weights.bucket_ms, False
            core.slp_candidates_advance(candidates)
        soonest = rig.earliest(rig.walk([first]), window, starts.first_ms)
        if soonest and soonest.start_ms < starts.last_ms:
            assert seconds == [pytest.approx(rig.end_ms(soonest), abs=1500)]
            views += 1
    assert views > 3


@pytest.mark.parametrize("name", ["stereo", "split"])
def test_without_delays_a_beam_finds_the_set_that_a_first_window_allows(core, name):
    rig, found = rig_of(core, name), 0
    firsts = sorted(Visit(rig.starts[window][0], window) for window in rig.usable)
    for target, visits in rig.by_target(firsts).items():
        windows = [rig.windows[visit.window] for visit in visits]
        if whole := rig.walker.append_set(rig.origin, windows[0], windows):
            rig.reset().open([])
            for other in range(len(rig.ids)):
                rig.tour.demands[other].held = other != target
            counts = []
            for seed in range(5):  # a view that ends late in its bucket can lose to waiting
                rig.begin_beam(seed, width=core.SLP_BEAM_WIDTH)
                rig.beam.candidates.weights.delays = False
                list(moves(rig))
                if core.slp_reroute_evaluate(rig.beam, rig.change) > 0:
                    counts.append(rig.change.count)
            assert counts in ([len(whole.entries)] * 4, [len(whole.entries)] * 5)
            found += len(whole.entries) > 1
    assert found > 2


def test_where_rewards_vary_a_run_waits_for_about_the_best_start(core):
    rig = rig_of(core, "quality")
    windows = [window for window in rig.usable if rig.view_counts[rig.targets[window]] == 1]
    assert windows
    for window in windows:
        rig.reset().open([])
        for target in range(len(rig.ids)):
            rig.tour.demands[target].held = target != rig.targets[window]
        earned = 0
        for seed in range(5):
            run(rig, seed=seed, width=core.SLP_BEAM_WIDTH)
            (found,) = route_to(rig, rig.beam.best_leg)
            earned += rig.reward(found) / 5
        rewards = [rig.reward(Visit(start_ms, window)) for start_ms in rig.starts[window][::2000]]
        assert max(rewards) - earned < (max(rewards) - rewards[0]) / 4


def test_a_leg_passes_any_number_of_blackouts(core):
    rig = rig_of(core, "blackouts")
    rig.open([])
    rig.begin_beam()
    rig.beam.candidates.weights.delays = False
    list(moves(rig))
    assert rig.beam.best_leg
    assert rig.walk(route_to(rig, rig.beam.best_leg))


@pytest.mark.parametrize(("name", "rigid"), [("stereo", {False}), ("quality", {False, True})])
def test_a_run_sets_out_afresh_and_is_rigid_only_where_rewards_vary(core, name, rigid):
    rig, rigids = rig_of(core, name), []
    route, beam = rig.route(1), rig.beam
    for seed, from_ms in enumerate(range(0, 600_000, 20_000)):
        rig.open(route)
        beam.follower.stage, beam.best.points, beam.best_leg, beam.grown = core.SLP_TIMED, 5, 5, 5
        rig.begin_beam(seed, from_ms=from_ms)
        (root,) = labels_of(beam)
        assert (root.window, root.count, root.taken, root.leg) == (core.SLP_NO_INDEX, 0, 0, 0)
        assert (beam.best.points, beam.best_leg) == (core.SLP_INFEASIBLE, 0)
        assert beam.follower.stage == core.SLP_EXTENDED
        assert max(from_ms - 3 * rig.tour.scales.period_ms, 0) <= beam.candidates.now_ms <= from_ms
        rigids.append(beam.incumbent.unpushed == 0)
    assert set(rigids) == rigid


def test_a_run_resumes_past_a_pin_and_well_before_any_other_stop(core):
    rig = rig_of(core, "plain-held")
    route = rig.route(1)
    rig.open(route)
    run(rig)
    assert rig.beam.resume_ms == rig.pins[0].start_ms + 1
    rig.open(route, route.index(rig.pins[-1]) + 1)
    run(rig)
    assert rig.beam.resume_ms > BOUND_MS

    rig = rig_of(core, "plain")
    first, _, _, stop = rig.loose_route(4)
    open_ms = rig.problem.windows[stop.window].open_ms
    for period_ms in (1000, 10**6):
        rig.reset().open([first, stop], 0, 1)
        rig.segment.full = False
        rig.begin_beam()
        rig.tour.scales.period_ms = period_ms
        list(moves(rig))
        gap_ms = core.SLP_GAP_PERIODS * period_ms
        assert rig.beam.resume_ms == max(open_ms - gap_ms, first.start_ms + 1)


@pytest.mark.parametrize(("most", "legs"), [(48, 20), (6, None)])
def test_a_run_that_is_cut_short_overlaps_the_next(core, most, legs):
    rig, overlaps = rig_of(core, "crowd"), []
    for seed in range(20):
        rig.open(rig.route(1), 10, most)
        run(rig, seed=seed, legs=legs, width=1)
        beam = rig.beam
        reached_ms = min(beam.candidates.now_ms, rig.segment.deadline_ms)
        overlaps.append(100 * (reached_ms - beam.resume_ms) / (reached_ms - beam.begin_ms))
        assert beam.leg_count == legs or not legs
        assert beam.bucket_count < core.SLP_MOST_BUCKETS
    assert 0 <= min(overlaps) < core.SLP_OVERLAP_PCT < max(overlaps) <= 2 * core.SLP_OVERLAP_PCT


@pytest.mark.parametrize("to_gap", [False, True])
def test_a_run_skips_idle_time_and_may_end_with_its_pass(core, to_gap):
    rig = rig_of(core, "passes")
    rig.open([])
    run(rig, to_gap=to_gap)
    opens_ms = [window.open_ms for window in rig.windows]
    assert opens_ms[0] - 60_000 < rig.beam.begin_ms < opens_ms[0]
    assert rig.beam.bucket_count < 200
    assert len(route_to(rig, rig.beam.best_leg)) == (2 if to_gap else 4)
    assert (opens_ms[2] - 60_000 < rig.beam.resume_ms < opens_ms[2]) == to_gap
    rig.open([Visit(opens_ms[2], 2)])
    run(rig, to_gap=to_gap)
    assert len(route_to(rig, rig.beam.best_leg)) == 4
    run(rig, from_ms=opens_ms[2])
    assert {visit.window for visit in route_to(rig, rig.beam.best_leg)} == {2, 3}


@pytest.mark.parametrize(("periods", "count"), [(0.7, 4), (1.5, 2)])
def test_a_pass_ends_only_with_a_gap_of_so_many_periods(core, periods, count):
    rig = rig_of(core, "passes")
    gap_ms = periods * core.SLP_GAP_PERIODS * rig.tour.scales.period_ms
    for window in rig.problem.windows[2:4]:
        earlier_ms = window.open_ms - rig.windows[1].open_ms - int(gap_ms)
        for name in ("open_ms", "close_ms", "first_start_ms", "last_start_ms"):
            setattr(window, name, getattr(window, name) - earlier_ms)
    rig.open([])
    run(rig, to_gap=True)
    assert len(route_to(rig, rig.beam.best_leg)) == count


@pytest.mark.parametrize("planned", [0, 48])
def test_a_route_ends_at_its_longest(core, planned):
    rig = rig_of(core, "queue")
    rig.open([Visit(rig.starts[window][0], window) for window in range(3, 3 + planned)])
    run(rig, width=1)
    longest = max(len(route_to(rig, leg)) for leg in range(rig.beam.leg_count))
    assert longest == core.SLP_ROUTE_VISITS
    assert planned or len(route_to(rig, rig.beam.best_leg)) == longest
    assert rig.beam.resume_ms <= rig.windows[core.SLP_ROUTE_VISITS + 1].open_ms


@pytest.mark.parametrize("name", ["stores", "crowd", "split", "orders"])
def test_a_run_does_not_depend_on_what_its_memory_held(core, name):
    """A restore replays the run in memory that was not saved."""
    rig, courses = rig_of(core, name), set()
    for leftover in (b"\0", b"\1", b"\xa5"):
        memory = core.ffi.buffer(rig.reset().search.scratch)
        memory[:] = leftover * len(memory)
        rig.open(rig.route(1), 0, 12)
        run(rig)
        legs = core.ffi.buffer(
            rig.beam.legs + 1, core.ffi.sizeof("slp_leg") * (rig.beam.leg_count - 1)
        )
        gain = core.slp_reroute_evaluate(rig.beam, rig.change)
        courses.add(
            (legs[:], gain, rig.beam.resume_ms, rig.tour.work, rig.beam.candidates.last_bit)
        )
    assert len(courses) == 1


def test_the_follower_makes_a_visit_once_even_if_it_is_no_candidate(core):
    rig = rig_of(core, "passes")
    rig.problem.targets[0].reward, rig.problem.window_count = 10, 1
    rig.open([Visit(rig.starts[0][0], 0)])
    rig.begin_beam()
    rig.beam.candidates.weights.visit_charge = 2 * rig.segment.points
    list(moves(rig))
    assert rig.beam.leg_count == 2
    assert rig.beam.best.points == rig.segment.points


def test_the_pace_is_what_the_follower_has_been_charged(core):
    rig = rig_of(core, "days")
    route = [Visit(rig.starts[window][10_000], window) for window in (0, 1)]
    rig.open(route)
    rig.begin_beam(width=1)
    weights = rig.beam.candidates.weights
    weights.imaging_q16, weights.slewing_q16, weights.visit_charge = 0, 0, 1000
    rig.problem.window_count = 2
    list(moves(rig))
    assert rig.beam.pace == 2000


@pytest.mark.parametrize("ahead", [0, 0.5, -0.5, 2, -3])
def test_a_label_loses_with_the_square_of_how_far_it_is_off_the_pace(core, ahead):
    scales = core.new("slp_scales", {"points": 600_000})
    weights = core.new("slp_weights", {"pacing_q15": core.SLP_WHOLE_Q15 // 16})
    cost = core.slp_pace_cost(weights, scales, int(ahead * scales.points))
    assert cost == pytest.approx(scales.points * ahead**2 / 16, rel=0.01)
    assert 0 < core.slp_pace_cost(weights, scales, -(2**30)) < 2**30
