"""The stereo sets that the labels of the default solver's beam have begun."""

import random
from bisect import bisect_left

import pytest

from ground_sim.reference.orders.stereo import next_view_side
from tests.csrc.search.rigs import NEVER_MS, Visit, rig_of


def new_pool(rig, order=None):
    pool = rig.core.new("slp_views_pool")
    rig.core.ffi.buffer(pool)[:] = b"\1" * rig.core.ffi.sizeof(pool[0])
    rig.core.slp_views_begin(pool, rig.tour, order or rig.job.order.windows)
    return pool


def take(rig, pool, label, visit, credit=0):
    label.window = visit.window
    return rig.core.slp_views_take(pool, label, visit.start_ms, credit)


def stereo_windows(rig, views=(2, 3)):
    return [window for window in rig.usable if rig.view_counts[rig.targets[window]] in views]


def next_starts(rig, before):
    """The first window, from the view's own on, with starts for the next view; and those."""
    entry = rig.entry(before)
    terms = rig.walker.targets[entry.window.target].terms
    windows = [each for each in rig.usable if rig.targets[each] == rig.target(before)]
    for window in sorted(windows, key=lambda each: rig.starts[each][0]):

        def side(start_ms, window=window):
            if start_ms < rig.end_ms(before):
                return -1
            return next_view_side(terms, entry, rig.windows[window], start_ms + rig.origin_ms)

        starts = rig.starts[window]
        if starts := starts[bisect_left(starts, 0, key=side) : bisect_left(starts, 1, key=side)]:
            return window, starts
    return None, ()


@pytest.mark.parametrize("name", ["stereo", "split", "orders"])
def test_a_first_view_opens_a_set_with_the_starts_that_converge(core, name):
    rig, chance, outcomes = rig_of(core, name), random.Random(1), set()
    spare_ms = core.slp_views_spare_ms(rig.tour)
    assert 0 < spare_ms < rig.tour.scales.period_ms / 10
    for window in stereo_windows(rig) * 5:
        pool, label, first = new_pool(rig), core.new("slp_label"), rig.any_visit(chance, window)
        assert core.slp_views_due_ms(pool, label) == NEVER_MS
        next_window, starts = next_starts(rig, first)
        outcomes.add(next_window == window if starts else None)
        assert take(rig, pool, label, first, 100) == bool(starts)
        if starts:
            found = core.slp_views_find(pool, label, rig.target(first))
            assert (found.window, found.left) == (next_window, rig.views(first) - 1)
            assert 0 <= found.starts.first_ms - starts[0] <= spare_ms
            assert 0 <= starts[-1] - found.starts.last_ms <= spare_ms
            assert core.slp_views_due_ms(pool, label) == found.starts.last_ms + spare_ms
            assert (label.set_count, label.charges) == (1, -100 * found.left)
            assert not core.slp_views_find(pool, label, rig.target(first) + 1)
    assert outcomes >= ({None, True, False} if name == "split" else {None, True})


def test_a_label_owes_the_credit_for_each_view_to_come_until_its_sets_are_whole(core):
    rig, chance, refused = rig_of(core, "stereo"), random.Random(1), 0
    for _ in range(40):
        pool, label, owed = new_pool(rig), core.new("slp_label"), {}
        sets = [
            rig.any_set(chance, Visit(rig.starts[window][0], window))
            for window in chance.sample(stereo_windows(rig), 4)
        ]
        queues = [views for views in sets if rig.is_whole(views)]
        while queues := [queue for queue in queues if queue]:
            queue, credit = min(queues), chance.randrange(1000)
            view = queue.pop(0)
            if rig.target(view) in owed:
                too_soon = view._replace(start_ms=owed[rig.target(view)][1].start_ms + 1)
                refused += 1
                assert not take(rig, pool, core.new("slp_label", label[0]), too_soon)
            assert take(rig, pool, label, view, credit)
            owed[rig.target(view)] = len(queue) * credit, view, len(queue)
            owed = {target: debt for target, debt in owed.items() if debt[2]}
            found = [core.slp_views_find(pool, label, target) for target in range(len(rig.ids))]
            assert {
                target: (each.left * each.credit, Visit(each.before_ms, each.before), each.left)
                for target, each in enumerate(found)
                if each
            } == owed
            assert label.charges == -sum(debt[0] for debt in owed.values())
            spare_ms = core.slp_views_spare_ms(rig.tour)
            due_ms = min((e.starts.last_ms + spare_ms for e in found if e), default=NEVER_MS)
            assert core.slp_views_due_ms(pool, label) == due_ms
    assert refused > 40


def test_a_label_begins_no_more_sets_than_it_has_room_for(core):
    rig = rig_of(core, "stereo")
    pool, label = new_pool(rig), core.new("slp_label")
    firsts = [Visit(rig.starts[window][0], window) for window in stereo_windows(rig)]
    firsts = sorted((first for first in firsts if next_starts(rig, first)[1]), reverse=True)
    taken = [take(rig, pool, label, first) for first in firsts[: core.SLP_SETS_A_LABEL + 1]]
    assert taken == [True] * core.SLP_SETS_A_LABEL + [False]


def test_labels_share_a_set_only_if_it_is_the_same_and_a_place_is_free_once_long_over(core):
    rig = rig_of(core, "stereo")
    pool = new_pool(rig)
    firsts = [Visit(rig.starts[window][0], window) for window in stereo_windows(rig, [3])]
    early, *_, late = sorted(first for first in firsts if next_starts(rig, first)[1])

    def place(*views):
        label = core.new("slp_label")
        return label.sets[0] if all(take(rig, pool, label, view) for view in views) else None

    second = Visit(next_starts(rig, early)[1][0], early.window)
    views = [Visit(early.start_ms + n, early.window) for n in range(core.SLP_OPEN_SETS - 1)]
    places = [place(view) for view in views[:-1]] + [place(early, second), place(second)]
    assert sorted(places) == list(range(core.SLP_OPEN_SETS))
    assert [place(view) for view in views] == [*places[:-2], None]
    over_ms = late.start_ms - min(each.starts.last_ms for each in pool.sets)
    rig.tour.scales.period_ms = over_ms
    assert place(late) is None
    rig.tour.scales.period_ms = over_ms // 10
    assert place(late) is not None


@pytest.mark.parametrize("near", [0, 10, 150, 299])
@pytest.mark.parametrize("apart", [-40, -1, 0, 40])
def test_the_window_of_a_next_view_is_looked_for_on_both_sides_of_the_labels(core, near, apart):
    rig = rig_of(core, "split")
    firsts = [Visit(rig.starts[window][0], window) for window in stereo_windows(rig)]
    first = next(f for f in firsts if next_starts(rig, f)[0] not in (None, f.window))
    wanted = next_starts(rig, first)[0]
    order = core.new("uint16_t[]", [first.window] * 300 + [wanted])
    pool, label = new_pool(rig, order), core.new("slp_label")
    rig.problem.window_count, pool.near = 300, near
    assert not take(rig, pool, label, first)
    order[min(max(near + apart, 0), 299)] = wanted
    assert take(rig, pool, label, first)
    assert pool.sets[label.sets[0]].window == wanted


@pytest.mark.parametrize("name", ["stereo", "split"])
def test_the_last_start_of_a_first_view_is_about_the_last_that_leads_to_a_whole_set(core, name):
    rig = rig_of(core, name)

    def is_hopeless(first):
        view = first
        for _ in range(rig.views(first) - 1):
            window, starts = next_starts(rig, view)
            if not starts:
                return True
            view = Visit(starts[0], window)
        return False

    for window in stereo_windows(rig):
        starts = rig.starts[window]
        last_ms = core.slp_views_last_first_ms(new_pool(rig), window)
        next_window, next_ones = next_starts(rig, Visit(starts[0], window))
        if next_starts(rig, Visit(starts[-1], window))[1] or next_window not in (None, window):
            assert last_ms == starts[-1]
        elif not next_ones:
            assert last_ms == starts[0] - 1
        else:
            coarse = starts[::500]
            place = bisect_left(coarse, True, key=lambda ms, w=window: is_hopeless(Visit(ms, w)))
            true_ms = coarse[max(place - 1, 0)]
            assert last_ms >= starts[0]
            assert -0.05 < (last_ms - true_ms) / (starts[-1] - true_ms) < 0.4
