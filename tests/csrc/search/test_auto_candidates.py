"""The windows that the default solver's beam may take, and the buckets that keep its labels."""

import random

import numpy as np
import pytest

from tests.csrc.search.rigs import NEVER_MS, Visit, rig_of


def begin(rig, route=(), cursor=0, most=48):
    """Returns the candidates, and the visits before the segment, in it and after it."""
    parts = rig.open(list(route), cursor, most)
    leftovers = rig.core.ffi.buffer(rig.part("candidates"))
    leftovers[:] = b"\1\0" * (len(leftovers) // 2)
    rig.begin_beam()
    return rig.part("candidates"), *parts


def listed(candidates):
    return {each.window: each for each in candidates.list[0 : candidates.count]}


def in_order(rig):
    return sorted(range(len(rig.windows)), key=lambda window: rig.windows[window].open_ms)


def admit(rig, candidates, window):
    """Returns the window's candidate, or None."""
    candidates.next_in_order = in_order(rig).index(window)
    rig.core.slp_candidates_admit(candidates)
    return listed(candidates).get(window)


def charges(rig, window):
    weights = rig.core.ffi.addressof(rig.part("candidates"), "weights")
    return rig.core.slp_visit_charges(weights, rig.windows[window].duration_ms)


@pytest.mark.parametrize("name", ["plain", "costs", "grid-held", "crowd"])
def test_a_window_is_listed_if_it_has_a_start_before_the_stop_and_something_to_earn(core, name):
    rig, chance, repeats = rig_of(core, name), random.Random(1), 0
    for run in range(10):
        route = rig.route(run % 3)
        candidates, before, _, after = begin(rig, route, chance.randrange(len(route)), 1 + run)
        deadline_ms, outside = rig.segment.deadline_ms, rig.by_target(before + after)
        assert (candidates.count, candidates.open, candidates.next_in_order) == (0, 0, 0)
        for window in in_order(rig):
            times, starts, target = rig.windows[window], rig.starts[window], rig.targets[window]
            open_ms, close_ms = times.open_ms - rig.origin_ms, times.close_ms - rig.origin_ms
            opening_ms = core.slp_candidates_next_opening(candidates)
            assert opening_ms == (open_ms if open_ms < deadline_ms else NEVER_MS)
            candidates.count = 0
            reused = core.slp_candidates_admit(candidates)
            useful = bool(starts) and target not in rig.held
            if useful:
                last_ms = min(starts[-1], deadline_ms - times.duration_ms)
                points = rig.reward(Visit(starts[0], window), target in outside)
                seen = any(open_ms <= v.start_ms <= close_ms for v in outside.get(target, []))
                useful = last_ms >= max(starts[0], candidates.now_ms) and points > 0 and not seen
            assert list(listed(candidates)) == [window] * useful
            assert useful or not reused
            if useful:
                found = candidates.list[0]
                assert (found.first_start_ms, found.duration_ms) == (starts[0], times.duration_ms)
                assert (found.last_start_ms, found.closing_ms) == (last_ms, last_ms)
                assert (found.points, found.fresh) == (points - charges(rig, window), True)
                repeats += target in outside
        assert core.slp_candidates_next_opening(candidates) == NEVER_MS
    assert repeats or name == "crowd"


def test_a_window_is_listed_up_to_its_last_start_and_unless_its_charges_dwarf_it(core):
    rig = rig_of(core, "plain")
    visit = min(rig.route(1), key=rig.reward)
    last_ms = rig.starts[visit.window][-1]
    for late_ms, charge, useful in [(0, 0, True), (1, 0, False), (0, 1.1, True), (0, 3, False)]:
        candidates, *_ = begin(rig)
        candidates.now_ms = last_ms + late_ms
        candidates.weights.visit_charge = int(charge * rig.reward(visit))
        found = admit(rig, candidates, visit.window)
        assert bool(found) == useful
        assert not found or found.points == rig.reward(visit) - charges(rig, visit.window)
    candidates, *_ = begin(rig)
    candidates.next_in_order = in_order(rig).index(visit.window)
    rig.segment.deadline_ms = rig.problem.windows[visit.window].open_ms
    assert core.slp_candidates_next_opening(candidates) == NEVER_MS


def test_a_window_in_which_its_target_is_visited_just_outside_the_segment_is_not_listed(core):
    rig = rig_of(core, "crowd")
    wanted, other = in_order(rig)[20:22]
    there, elsewhere = (Visit(rig.starts[wanted][-1], window) for window in (wanted, other))
    for cursor, count in [(0, 0), (3, 0), (3, 2), (40, 0), (40, 5)]:
        for place in range(max(cursor - 10, 0), cursor + count + 10):
            candidates, *_ = begin(rig)
            rig.lay([there if n == place else elsewhere for n in range(60)], cursor)
            rig.tour.demands[rig.targets[wanted]].visits = 2
            rig.segment.count = count
            assert bool(admit(rig, candidates, wanted)) == (cursor <= place < cursor + count)
    rig.lay([elsewhere, there])
    rig.tour.count, rig.segment.count, candidates.count = 1, 0, 0
    assert admit(rig, candidates, wanted)


def test_a_full_list_keeps_the_best_and_each_target_in_it_has_a_bit_of_its_own(core):
    rig = rig_of(core, "crowd")
    candidates, _, inside, _ = begin(rig, rig.route(1))
    weights = core.ffi.addressof(candidates, "weights")
    scales = core.ffi.addressof(rig.tour, "scales")
    surpluses, holders, turnovers = {}, {}, 0
    for window in in_order(rig):
        points = rig.reward(Visit(rig.starts[window][0], window))
        surpluses[window] = core.slp_surplus(weights, scales, points - charges(rig, window), 4000)
        reused = core.slp_candidates_admit(candidates)
        found = listed(candidates)
        assert set(found) == set(sorted(surpluses, key=surpluses.get)[-core.SLP_CANDIDATES :])
        assert reused == (found[window].bit if window in found else 0)
        if reused:
            assert reused.bit_count() == 1
            assert reused not in holders or len(holders) == core.SLP_TARGET_BITS
            turnovers += reused in holders
            holders[reused] = rig.targets[window]
        bits = {target: bit for bit, target in holders.items()}
        assert {w: each.bit for w, each in found.items()} == {
            w: bits[rig.targets[w]] for w in found
        }
        assert candidates.open == sum(each.bit for each in found.values())
        for target in range(len(rig.ids)):
            assert rig.bit(target) == bits.get(target, 0)
        linked = [each.bit for each in candidates.incumbent.junctions[0 : len(inside)]]
        assert linked == [bits.get(rig.target(visit), 0) for visit in inside]
    assert turnovers > 5


def test_a_full_list_gives_up_its_poorest_wherever_that_stands(core):
    rig = rig_of(core, "crowd")
    *firsts, last = in_order(rig)[: core.SLP_CANDIDATES + 1]
    for place in (0, 1, 2, core.SLP_CANDIDATES - 1):
        candidates, *_ = begin(rig)
        for _ in firsts:
            core.slp_candidates_admit(candidates)
        candidates.list[place].surplus = -(10**8)
        core.slp_candidates_admit(candidates)
        assert set(listed(candidates)) == {*firsts, last} - {firsts[place]}


@pytest.mark.parametrize("reward", [0, 1])
def test_a_window_must_be_worth_a_point(core, reward):
    rig = rig_of(core, "queue")
    rig.problem.targets[0].reward, rig.tour.scales.reward_zeros = reward, 0
    assert bool(admit(rig, begin(rig)[0], 0)) == reward


def test_the_windows_of_one_target_share_a_bit_and_count_its_opportunity_once(core):
    rig = rig_of(core, "plain")
    candidates, *_ = begin(rig)
    candidates.weights.time_q16 = 0
    windows = max(
        rig.by_target(Visit(0, w) for w in in_order(rig) if w in rig.usable).values(), key=len
    )
    first = admit(rig, candidates, windows[-2].window)
    assert first.opportunity > 0
    candidates.next_in_order = in_order(rig).index(windows[-1].window)
    assert core.slp_candidates_admit(candidates) == 0
    second = candidates.list[1]
    assert (second.bit, first.at_stake, first.opportunity) == (first.bit, 0, 0)
    assert second.opportunity > 0


def test_a_candidate_stays_until_it_closes_and_its_opportunity_fades_to_nothing(core):
    rig = rig_of(core, "plain")
    candidates, *_ = begin(rig)
    candidates.weights.time_q16, scales = 0, rig.tour.scales
    for window in in_order(rig)[:20]:
        admit(rig, candidates, window)
    stakes = {window: each.at_stake for window, each in listed(candidates).items()}
    fadings = {}
    assert all(0 <= each.at_stake < 1.5 * each.surplus for each in listed(candidates).values())
    while candidates.count:
        candidates.now_ms += candidates.weights.bucket_ms
        core.slp_candidates_advance(candidates)
        found, ready_ms = listed(candidates), candidates.now_ms + rig.mission.model.settle_ms
        assert set(found) == {window for window in stakes if rig.starts[window][-1] >= ready_ms}
        assert candidates.open == sum({each.bit for each in found.values()})
        for window, each in found.items():
            starts = rig.starts[window]
            left_ms = starts[-1] - candidates.now_ms
            then_ms = left_ms - core.SLP_HORIZON_BUCKETS * candidates.weights.bucket_ms
            worth = stakes[window] * np.clip(then_ms / candidates.weights.fade_ms, 0, 1)
            ahead = each.opportunity - core.SLP_HORIZON_BUCKETS * each.fading
            assert ahead == pytest.approx(worth, abs=stakes[window] / 100)
            fadings[window] = fadings.get(window) or each.fading
            assert not each.fresh
            arrival_ms = max(candidates.now_ms + scales.overhead_ms, starts[0])
            if arrival_ms <= starts[-1]:
                true = np.array(rig.windows[window].sight(arrival_ms + rig.origin_ms)) / 2**15
                assert abs(list(each.arrival) - true).max() < 40
    share = candidates.weights.bucket_ms / candidates.weights.fade_ms
    assert {w: fading for w, fading in fadings.items() if fading} == pytest.approx(
        {w: stakes[w] * share for w, fading in fadings.items() if fading}, rel=0.01, abs=1
    )
    assert any(fadings.values())


def test_a_candidate_closes_once_there_is_no_time_to_settle(core):
    rig = rig_of(core, "plain")
    candidates, *_ = begin(rig)
    closing_ms = admit(rig, candidates, rig.route(1)[0].window).closing_ms
    for late_ms in (0, 1):
        candidates.now_ms = closing_ms - rig.mission.model.settle_ms + late_ms
        core.slp_candidates_advance(candidates)
        assert candidates.count == 1 - late_ms


@pytest.mark.parametrize("name", ["stereo", "split"])
def test_a_first_view_stands_for_its_set(core, name):
    rig = rig_of(core, name)
    candidates, *_ = begin(rig)
    candidates.weights.time_q16 = 0
    for window in rig.usable:
        found, first = admit(rig, candidates, window), Visit(rig.starts[window][0], window)
        one = rig.reward(first) - charges(rig, window)
        credit = (rig.views(first) - 1) * one * core.SLP_SET_CREDIT_PCT / 100
        assert found.credit == pytest.approx(credit, rel=1e-3)
        assert found.points == found.surplus == one + found.credit
        assert found.closing_ms == rig.starts[window][-1]
        if rig.views(first) > 1:
            assert candidates.views.near == candidates.next_in_order
            assert found.last_start_ms == core.slp_views_last_first_ms(candidates.views, window)


def test_where_rewards_vary_a_candidate_knows_its_best_and_how_far_a_start_falls_short(core):
    rig, chance = rig_of(core, "quality"), random.Random(1)
    for window in rig.usable * 3:
        candidates, *_ = begin(rig)
        starts, candidates.weights.visit_charge = rig.starts[window], 30_000
        candidates.now_ms = chance.choice(starts)
        found = admit(rig, candidates, window)
        best = found.points - found.credit + charges(rig, window)
        rewards = [rig.reward(Visit(start_ms, window)) for start_ms in starts[::2000]]
        assert best == pytest.approx(max(rewards), rel=0.02)
        for after_ms in (0, core.SLP_DRIFT_MS // 2, core.SLP_DRIFT_MS):
            visit = Visit(found.line.time_ms + after_ms, window)
            shortfall = core.slp_candidate_shortfall(core.ffi.addressof(found), visit.start_ms)
            assert shortfall == pytest.approx(max(best - rig.reward(visit), 0), abs=best / 100)


@pytest.mark.parametrize("width", [1, 2, 3, 16])
def test_a_bucket_keeps_the_best_of_each_kind_of_label_and_few_that_end_alike(core, width):
    chance, bucket, open_bits = random.Random(width), core.new("slp_bucket"), 1 | 1 << 63
    for _ in range(30):
        core.probe_bucket_clear(bucket)
        kept = {}
        for merit in chance.sample(range(-500, 500), 4 * width + 4):
            bar = min(kept.values()) if len(kept) == width else -(2**31)
            assert bucket.bar == bar
            if merit <= bar:
                continue
            window, taken = chance.randrange(2 + width // 3), chance.choice([0, 1, 2, 3, 1 << 63])
            sets = chance.choice([(), (), (), (1,), (2,), (1, 2), (1, 3)])
            label = core.new("slp_label", {"set_count": len(sets), "sets": [*sets, merit % 9]})
            label.window, label.taken, label.points = window, taken, merit
            kind = rival = window, taken & open_bits, sets
            if kind not in kept and len(kept) == width:
                twins = [each for each in kept if each[0] == window]
                rival = min(twins if len(twins) >= core.SLP_MOST_TWINS else kept, key=kept.get)
            place = core.slp_bucket_admit(bucket, merit, label, window, taken, open_bits, width)
            assert bool(place) == (merit > kept.get(rival, -1000))
            if place:
                place[0] = label[0]
                kept.pop(rival, None)
                kept[kind] = merit
                again = bucket, merit, label, window, taken, open_bits, width
                assert merit == bucket.bar or not core.slp_bucket_admit(*again)
            merits = list(bucket.merits[0 : bucket.count])
            assert merits == [each.points for each in bucket.labels[0 : bucket.count]]
            assert sorted(merits) == sorted(kept.values())
