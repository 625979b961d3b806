"""The memory of the default solver through edits and saves, and the scales that it measures."""

import math
import random
from functools import reduce

import numpy as np
import pytest

from tests.csrc.search.rigs import BOUND_MS, HORIZON_MS, Visit, rig_of


def prices(rig):
    return [demand.price_q15 for demand in rig.tour.demands[0 : rig.search.priced]]


def give_prices(rig, count):
    rig.search.priced = count
    for target in range(count + 1):
        rig.tour.demands[target].price_q15 = 100 + target
    return prices(rig)


@pytest.mark.parametrize("place", [0, 4, 9, 10, 15])
def test_a_new_target_gets_no_price_and_the_others_keep_theirs(core, place):
    rig = rig_of(core, "plain")
    before = give_prices(rig, 10)
    rig.tour.demands[11].price_q15 = 7
    core.slp_auto_insert_target(rig.search, place)
    assert prices(rig) == ([*before[:place], 0, *before[place:]] if place < 10 else before)
    assert rig.tour.demands[11].price_q15 == 7


@pytest.mark.parametrize("seed", range(6))
def test_prices_visits_and_the_order_follow_what_is_retired_to_its_new_numbers(core, seed):
    rig, chance, none = rig_of(core, "plain"), random.Random(seed), core.SLP_NO_INDEX
    targets, windows = range(len(rig.ids)), range(len(rig.windows))
    before = give_prices(rig, len(targets) - seed)
    rig.write(visits := [Visit(0, windows[-1]), Visit(0, none), *rig.route(1)])
    rig.tour.visits[len(visits)].window = windows[-1]
    rig.job.order.progress -= seed
    order = list(rig.job.order.windows[0 : rig.job.order.progress])
    gone_targets, gone_windows = chance.sample(targets, 8), chance.sample(windows, 8)
    for target in gone_targets:
        rig.problem.targets[target].flags |= core.SLP_TARGET_GONE
    for window in gone_windows:
        rig.problem.windows[window].first_piece = 2**32 - 1
    kept = [w for w in windows if w not in gone_windows and rig.targets[w] not in gone_targets]
    assert core.slp_packing_number(rig.problem, rig.plan)
    core.slp_auto_retire(rig.job, rig.search)
    assert prices(rig) == [price for t, price in enumerate(before) if t not in gone_targets]
    assert list(rig.job.order.windows[0 : rig.job.order.progress]) == [
        kept.index(window) for window in order if window in kept
    ]
    assert rig.visits == [Visit(ms, kept.index(w) if w in kept else none) for ms, w in visits]
    assert rig.tour.visits[len(visits)].window == windows[-1]


@pytest.mark.parametrize(
    ("before_ms", "after_ms"),
    [(5000, 4000), (0, -1000), (500 - HORIZON_MS, -HORIZON_MS), (BOUND_MS, BOUND_MS)],
)
def test_times_move_with_the_origin_within_their_bounds(core, before_ms, after_ms):
    rig = rig_of(core, "plain")
    rig.write([Visit(before_ms, 0), Visit(7000, 1), Visit(8000, 2)])
    rig.tour.count, rig.search.sweep_ms = 2, before_ms
    core.slp_auto_shift(rig.search, 1000)
    rig.tour.count = 3
    assert rig.visits == [(after_ms, 0), (6000, 1), (8000, 2)]
    assert rig.search.sweep_ms == after_ms


@pytest.mark.parametrize("stage", ["ADAPT", "PREPARE", "REROUTE", "RECORD"])
def test_a_change_gives_up_the_stage_and_hurries_the_next_if_work_was_lost(core, stage):
    search, most = rig_of(core, "plain").search, core.SLP_MOST_HASTE
    for haste, done, waiting, edited in np.ndindex(most + 1, 2, 2, 2):
        search.stage, search.moves = getattr(core, f"SLP_AUTO_{stage}"), 3
        search.haste, search.edited, search.schedule.work_left = haste, waiting, 500
        core.slp_auto_interrupt(core.new("slp_job", {"done": done}), search, bool(edited))
        hurried = min(haste + (stage in ("REROUTE", "RECORD")), most)
        assert (search.stage, search.moves) == (core.SLP_AUTO_ADAPT, 0)
        assert search.edited == (waiting or edited)
        assert (search.haste, search.schedule.work_left) == ((0, 0) if done else (hurried, 500))


def test_a_new_search_keeps_nothing_of_the_last_and_guesses_a_slew_of_ten_degrees(core):
    rig = rig_of(core, "plain")
    search, tour = rig.search, rig.tour
    rig.lay(rig.route(1), 3)
    search.moves = search.haste = search.edited = 2
    core.slp_auto_begin(rig.job, search)
    assert (search.stage, search.edited) == (core.SLP_AUTO_ADAPT, 1)
    assert not any([search.moves, search.haste, search.priced, search.schedule.work_left])
    assert not any([tour.count, tour.cursor, tour.needs_from])
    assert search.slew_ms == pytest.approx(slew_ms(rig, 10), abs=3)


def test_the_arrays_have_room_for_the_capacity_and_do_not_overlap(core):
    rig, search, block = rig_of(core, "plain"), core.new("slp_auto"), core.new("uint8_t[99999]")
    memory, size, targets = core.new("uint8_t *", block), core.ffi.sizeof, 2 * len(rig.ids)
    core.slp_auto_lay_out(search, rig.job, memory)
    places = block, search.tour.visits, search.tour.demands, search.scratch, memory[0]
    before, visits, demands, scratch = np.diff([int(core.ffi.cast("size_t", p)) for p in places])
    assert (search.tour.problem, search.tour.plan, before) == (rig.problem, rig.plan, 0)
    assert visits == core.SLP_VISITS_A_TARGET * targets * size("slp_visit")
    assert demands == targets * size("slp_demand")
    assert scratch >= size("slp_auto_scratch")


def in_mid_sweep(core, stage="REROUTE"):
    rig = rig_of(core, "stores")
    rig.lay(rig.route(1), 2)
    rig.search.stage = getattr(core, f"SLP_AUTO_{stage}")
    return rig


def put(rig, path, value):
    """`path` is like "tour.visits.0.window"."""

    def member(owner, name):
        return owner[int(name)] if name.isdigit() else getattr(owner, name)

    *owners, last = path.split(".")
    owner = reduce(member, owners, rig)
    if last.isdigit():
        owner[int(last)] = value
    else:
        setattr(owner, last, value)


def limits_of(rig):
    """Members with their last valid value, and the first that is not."""
    core, count, windows = rig.core, rig.tour.count, len(rig.windows)
    most_level = core.probe_most_level()
    yield "search.stage", core.SLP_AUTO_RECORD, core.SLP_AUTO_STAGES
    yield "search.slew_ms", 0, -1
    yield "search.sweep_ms", -HORIZON_MS, -HORIZON_MS - 1
    for name in ("budget_left", "sweep_work", "record_in", "progress_q15", "width_q4"):
        yield f"search.schedule.{name}", 0, -1
    yield "search.schedule.work_left", 1, -1
    yield "tour.levels.of.0", -1, -2
    yield "tour.levels.of.1", -1, -2
    for path, most in [
        ("search.slew_ms", 2**26),
        ("search.sweep_ms", BOUND_MS),
        ("search.haste", core.SLP_MOST_HASTE),
        ("search.schedule.phase", core.SLP_PHASES - 1),
        ("search.schedule.budget_left", core.SLP_MAX_BUDGET),
        ("search.schedule.work_left", core.SLP_MAX_BUDGET + 1),
        ("search.schedule.progress_q15", core.SLP_WHOLE_Q15),
        ("search.schedule.width_q4", 16 * core.SLP_BEAM_WIDTH),
        ("tour.cursor", count),
        ("tour.needs_from", count),
        ("tour.levels.of.0", most_level + 1),
        ("tour.levels.of.1", most_level + 1),
        *((f"tour.visits.{n}.needs.of.0", most_level + 1) for n in (0, count - 1)),
        *((f"tour.demands.{n}.price_q15", core.SLP_WHOLE_Q15) for n in (0, len(rig.ids) - 1)),
        *((f"job.order.windows.{n}", windows - 1) for n in (0, windows - 1)),
    ]:
        yield path, most, most + 1


def is_valid_with(core, stage, path, value):
    rig = in_mid_sweep(core, stage)
    put(rig, path, value)
    return core.slp_auto_is_valid(rig.job, rig.search)


@pytest.mark.parametrize("stage", ["ADAPT", "REROUTE"])
def test_a_state_is_valid_up_to_each_limit_and_no_further(core, stage):
    for path, valid, invalid in list(limits_of(in_mid_sweep(core))):
        assert is_valid_with(core, stage, path, valid), path
        assert not is_valid_with(core, stage, path, invalid), path


def test_only_a_state_that_has_yet_to_adapt_may_lag_behind_the_problem(core):
    rig = in_mid_sweep(core)
    for path, value, before, after in [
        ("tour.visits.1.start_ms", BOUND_MS, True, False),
        ("tour.visits.1.start_ms", BOUND_MS + 1, False, False),
        ("tour.visits.1.window", core.SLP_NO_INDEX, True, False),
        ("tour.visits.1.window", len(rig.windows), False, False),
        ("search.priced", len(rig.ids) - 1, True, False),
        ("job.order.progress", len(rig.windows) - 1, True, False),
        ("search.schedule.work_left", 0, True, False),
        ("search.schedule.work_left", 1, True, True),
        ("plan.withheld", 1, True, False),
        ("plan.status", core.SLP_E_EXHAUSTED, True, False),
        (f"tour.visits.{rig.tour.count}.start_ms", BOUND_MS + 1, True, True),
        (f"tour.demands.{len(rig.ids)}.price_q15", 0xFFFF, True, True),
    ]:
        assert is_valid_with(core, "ADAPT", path, value) == before, path
        assert is_valid_with(core, "PREPARE", path, value) == after, path


def test_only_a_stage_that_is_replayed_has_moves(core):
    stages = "ADAPT", "PREPARE", "REROUTE", "RECORD"
    valid = [is_valid_with(core, stage, "search.moves", 1) for stage in stages]
    assert valid == [False, False, True, True]


def transfer(rig, saved=None):
    """Saves, or with `saved` restores. Returns whether the counts fit, and the bytes."""
    block = rig.core.new("uint8_t[9999]", saved or b"")
    ends = {"source" if saved else "sink": block, "limit": len(block), "slice_end": len(block)}
    stream = rig.core.new("slp_stream", ends)
    fits = rig.core.slp_auto_transfer(stream, rig.job, rig.search)
    return fits, bytes(block[0 : stream.position])


def test_a_restore_brings_back_all_that_a_search_goes_on_from(core):
    def state(rig):
        spans = [
            (rig.search, core.ffi.offsetof("slp_auto", "edited") + 4),
            (core.ffi.addressof(rig.search, "schedule"), core.ffi.sizeof("slp_schedule")),
            (rig.tour, core.ffi.offsetof("slp_tour", "work")),
            (rig.tour.visits, rig.tour.count * core.ffi.sizeof("slp_visit")),
            (rig.job.order.windows, 2 * rig.job.order.progress),
            (rig.tour.demands, len(rig.ids) * core.ffi.sizeof("slp_demand")),
            (core.ffi.addressof(rig.tour, "scales"), core.ffi.sizeof("slp_scales")),
        ]
        return [core.ffi.buffer(*span) for span in spans]

    rig = in_mid_sweep(core)
    give_prices(rig, len(rig.ids))
    core.slp_schedule_pricing(core.ffi.addressof(rig.search, "schedule"), rig.tour)
    before, exclusion_q15 = [part[:] for part in state(rig)], rig.tour.pricing.exclusion_q15
    _, saved = transfer(rig)
    for part in state(rig):
        part[:] = bytes(len(part))
    rig.tour.pricing.exclusion_q15 = -1
    assert transfer(rig, saved) == (True, saved)
    assert core.slp_auto_is_valid(rig.job, rig.search)
    assert [part[:] for part in state(rig)] == before
    assert rig.tour.pricing.exclusion_q15 == exclusion_q15


def test_a_count_past_its_array_stops_a_transfer(core):
    rig = in_mid_sweep(core)
    for path, most, row_bytes in [
        ("tour.count", core.SLP_VISITS_A_TARGET * rig.problem.capacity.targets, 24),
        ("search.priced", len(rig.ids), 2),
        ("job.order.progress", len(rig.windows), 2),
    ]:
        put(rig, path, most + 1)
        fits, short = transfer(rig)
        assert not fits
        put(rig, path, most)
        fits, whole = transfer(rig)
        assert fits
        put(rig, path, most - 1)
        assert len(short) < len(transfer(rig)[1]) == len(whole) - row_bytes


# ---- Scales and estimates ----


@pytest.mark.parametrize("zeros", [0, 2, 11, 20, 31])
def test_points_are_the_score_scaled_and_held_between_one_and_the_most(core, zeros):
    rig = rig_of(core, "plain")
    scales = core.ffi.addressof(rig.tour, "scales")
    scales.reward_zeros, top = zeros, 2 ** (32 - zeros)
    for amount in (-(2**40), -1, 0, 1, 2, top // 3, top - 1, top, top + 1, 2**40):
        assert core.slp_points(scales, amount) == rig.points(amount)


@pytest.mark.parametrize("name", ["plain", "costs", "grid", "stores", "stereo"])
def test_the_scales_are_means_over_the_windows_that_can_earn(core, name):
    rig, scales = rig_of(core, name), core.new("slp_scales")
    model, windows = rig.mission.model, rig.problem.windows
    for window, reward in zip(rig.usable, [0, 1], strict=False):
        rig.problem.targets[rig.targets[window]].reward = reward
    windows[rig.usable[-1]].last_start_ms = windows[rig.usable[-1]].first_start_ms
    rows = [
        (reward, windows[w].duration_ms, windows[w].last_start_ms - windows[w].first_start_ms)
        for w in rig.usable
        if (reward := rig.problem.targets[rig.targets[w]].reward) > 0
    ]
    rewards, durations_ms, spans_ms = np.transpose(rows)
    duration_ms, overhead_ms = int(durations_ms.mean()), model.settle_ms + 3000 + 1
    core.slp_scales_measure(scales, rig.problem, 3000)
    assert (scales.usable, scales.window_ms) == (len(rows), int(spans_ms.mean()))
    assert scales.reward_zeros == 32 - int(rewards.max()).bit_length()
    assert scales.points == pytest.approx(rig.points(2 ** np.log2(rewards).mean()), rel=0.07)
    assert (scales.slew_ms, scales.overhead_ms) == (3000, overhead_ms)
    assert (scales.period_ms, scales.long_ms) == (duration_ms + overhead_ms, 0)
    assert list(scales.use) == [
        store.imaging_flow * duration_ms + store.slew_flow * overhead_ms for store in model.stores
    ]


def test_the_scales_of_extreme_problems_stay_in_range(core):
    rig, scales = rig_of(core, "stores"), core.new("slp_scales")
    durations_ms = [rig.windows[window].duration_ms for window in rig.usable[1:]]
    rig.problem.windows[rig.usable[0]].duration_ms = 10**6
    rig.problem.model.stores[0].capacity = 0
    core.slp_scales_measure(scales, rig.problem, 2**26)
    assert scales.long_ms == core.SLP_LONG_OBSERVATION * int(np.mean([10**6, *durations_ms]))
    assert 3_600_000 < scales.overhead_ms <= scales.period_ms < 2**31 / 100
    assert scales.use[0] == 0 < scales.use[1]
    for target in rig.problem.targets[0 : len(rig.ids)]:
        target.reward = 1
    core.slp_scales_measure(scales, rig.problem, 0)
    assert scales.points == core.slp_points(scales, 1) == core.SLP_POINTS // 2
    rig.problem.window_count = 0
    core.slp_scales_measure(scales, rig.problem, 0)
    assert (scales.usable, scales.window_ms, scales.long_ms) == (0, 0, 0)


def direction(angle_deg, one):
    """At this angle from the first, on a circle along which every axis changes."""
    first, second = np.array([[2, 3, 6], [3, -6, 2]]) / 7
    turned = first * math.cos(math.radians(angle_deg)) + second * math.sin(math.radians(angle_deg))
    return np.rint(one * turned).astype(int).tolist()


def slew_ms(rig, angle_deg):
    return rig.walker.timing.agility.slew_ms(direction(0, 2**27), direction(angle_deg, 2**27))


def test_the_table_of_turns_is_near_the_true_times_to_just_past_a_right_angle(core):
    rig, estimator = rig_of(core, "plain"), core.new("slp_estimator")
    core.slp_estimator_init(estimator, core.ffi.addressof(rig.problem, "agility"))
    for angle_deg in [0.5, 1, 2, *np.arange(3, 180, 0.7)]:
        found_ms = core.probe_turn_ms(estimator, direction(0, 4096), direction(angle_deg, 4096))
        error = 0.25 if angle_deg < 3 else 0.025 if angle_deg < 25 else 0.004
        assert found_ms == pytest.approx(slew_ms(rig, min(angle_deg, 91.8)), rel=error)


@pytest.mark.parametrize("name", ["plain", "orders"])
def test_a_sight_line_follows_the_track_for_a_while_and_then_stops(core, name):
    rig, chance, drift_ms = rig_of(core, name), random.Random(1), core.SLP_DRIFT_MS
    line, sight = core.new("slp_sight_line[2]"), core.new("int16_t[3]")
    line[1].time_ms = -12345678

    def at(time_ms):
        core.probe_sight_line_at(line, time_ms, sight)
        return np.array(list(sight))

    for window in rig.usable:
        starts = rig.starts[window]
        time_ms = chance.randint(starts[0] - 5000, starts[-1] + 5000)
        core.slp_sight_line_fit(line, rig.problem, rig.problem.windows + window, time_ms)
        assert line[1].time_ms == -12345678
        near_ms = line[0].time_ms
        assert max(min(time_ms, starts[-1] - drift_ms), starts[0]) <= near_ms
        assert near_ms <= max(min(time_ms, starts[-1]), starts[0])
        for start_ms in range(near_ms, min(near_ms + drift_ms, starts[-1]) + 1, 2000):
            true = np.array(rig.windows[window].sight(start_ms + rig.origin_ms)) / 2**15
            assert abs(at(start_ms) - true).max() < (2 if start_ms == near_ms else 40)
        for sense in (-1, 1):
            far = at(near_ms) + 3 * sense * np.array(list(line[0].drift))
            assert (at(near_ms + sense * 10**6) == far).all()


def test_a_sight_line_tells_when_it_passes_closest_to_a_direction(core):
    rng, line, moved = np.random.default_rng(1), core.new("slp_sight_line"), 0
    for _ in range(300):
        sight, drift = rng.integers(-2000, 2000, 3), rng.integers(-800, 800, 3)
        direction = (sight + drift * rng.uniform(-0.5, 2) + rng.normal(0, 200, 3)).astype(int)
        line.time_ms, line.sight, line.drift = 5000, sight.tolist(), drift.tolist()
        time_ms, span_ms = int(rng.integers(5000, 20_000)), int(rng.integers(0, 15_000))
        true_ms = 5000 + core.SLP_DRIFT_MS * (direction - sight) @ drift / (drift @ drift)
        found_ms = core.slp_sight_line_closest_ms(line, direction.tolist(), time_ms, span_ms)
        assert time_ms <= found_ms <= time_ms + span_ms
        error_ms = abs(true_ms - 5000) / 128 + 5  # slp_scale keeps 7 bits of its divisor
        if time_ms + error_ms < true_ms < min(time_ms + span_ms, 5000 + 2**15) - error_ms:
            assert found_ms == pytest.approx(true_ms, abs=error_ms)
            moved += 1
        elif not time_ms - error_ms < true_ms < time_ms + span_ms + error_ms:
            assert found_ms == time_ms
    assert moved > 30
    line.drift = [0, 0, 0]
    assert core.slp_sight_line_closest_ms(line, [9, 9, 9], 6000, 1000) == 6000
