"""The stages of the default solver's sweep, each from a tour that is laid out by hand."""

import pytest

from tests.csrc.search.rigs import BOUND_MS, Visit, rig_of, visits_of


def advance(rig):
    return rig.core.slp_auto_advance(rig.job, rig.search)


def finish_stage(rig):
    """Returns how many moves it took."""
    stage = rig.search.stage
    for moves in range(1, 10_000):
        advance(rig)
        if rig.search.stage != stage:
            return moves
    pytest.fail("the stage never ends")


def best_plan(rig):
    return visits_of(rig.plan.entries, rig.plan.count)[rig.plan.committed :]


def is_priced_by_the_schedule(rig):
    pricing = rig.core.ffi.buffer(rig.core.ffi.addressof(rig.tour, "pricing"))
    before = pricing[:]
    rig.core.slp_schedule_pricing(rig.core.ffi.addressof(rig.search, "schedule"), rig.tour)
    return pricing[:] == before


def sweeping(rig, visits, phase="DESCEND", from_ms=0):
    """No plan is taken from the tour before the sweep ends."""
    rig.lay(visits)
    rig.search.stage, rig.search.sweep_ms = rig.core.SLP_AUTO_PREPARE, from_ms
    rig.search.schedule.phase = getattr(rig.core, f"SLP_{phase}")
    rig.search.schedule.record_in = 2**30
    return rig.search


@pytest.mark.parametrize("cause", [None, "lost pin", "edit", "new search"])
def test_after_a_change_the_sweep_goes_on_unless_it_must_set_out_from_the_best_plan(core, cause):
    rig = rig_of(core, "grid-held")
    route = [visit for visit in rig.route(1) if cause != "lost pin" or visit != rig.pins[0]]
    search = sweeping(rig, route, from_ms=5000)
    rig.write([*route, Visit(0, core.SLP_NO_INDEX)])
    rig.tour.cursor, search.first_in_order, search.schedule.opening_from = 2, 3, 0
    search.stage, search.edited = core.SLP_AUTO_ADAPT, cause in ("edit", "new search")
    search.schedule.work_left *= cause != "new search"
    search.schedule.rounds = 3
    advance(rig)
    assert is_priced_by_the_schedule(rig)
    assert search.schedule.rounds == (0 if cause == "new search" else 3)
    assert (search.stage, search.edited, search.first_in_order) == (core.SLP_AUTO_PREPARE, 0, 0)
    expected = (best_plan(rig), 0, 0) if cause else (route, 2, 5000)
    assert (rig.visits, rig.tour.cursor, search.sweep_ms) == expected
    assert (search.schedule.phase == core.SLP_OPEN) == (cause in ("edit", "new search"))
    assert core.slp_auto_is_valid(rig.job, search)


@pytest.mark.parametrize("early", [0, 1])
def test_an_edit_waits_until_its_opening_sweep_is_due(core, early):
    rig = rig_of(core, "grid-held")
    search = sweeping(rig, route := rig.route(1))
    search.stage, search.edited = core.SLP_AUTO_ADAPT, 1
    search.schedule.sweeps, search.schedule.opening_from = 5 - early, 5
    advance(rig)
    assert (search.edited, rig.visits) == ((1, route) if early else (0, best_plan(rig)))


def test_a_second_edit_waits_some_sweeps_after_the_opening_for_the_first(core):
    rig = rig_of(core, "grid-held")
    search = sweeping(rig, rig.route(1))
    waiting, due = [], 20 + core.SLP_SWEEPS_BETWEEN_OPENINGS
    for sweeps in (20, due - 1, due):
        search.stage, search.edited, search.schedule.sweeps = core.SLP_AUTO_ADAPT, 1, sweeps
        advance(rig)
        waiting.append(search.edited)
    assert waiting == [0, 1, 0]


def test_the_first_edit_of_a_new_search_does_not_wait(core):
    rig = rig_of(core, "grid-held")
    search = sweeping(rig, rig.route(1))
    search.stage, search.edited = core.SLP_AUTO_ADAPT, 1
    advance(rig)
    assert (search.edited, rig.visits) == (0, best_plan(rig))


def test_new_targets_are_priced_whatever_their_memory_held_and_the_others_are_not(core):
    def prices(leftover):
        rig = rig_of(core, "plain")
        for demand in rig.tour.demands[0 : len(rig.ids) + 1]:
            demand.price_q15 = demand.visits = leftover
        rig.search.stage, rig.search.priced = core.SLP_AUTO_ADAPT, 5
        advance(rig)
        assert rig.search.priced == len(rig.ids)
        return [demand.price_q15 for demand in rig.tour.demands[0 : len(rig.ids) + 1]]

    assert prices(77) == [*[77] * 5, *prices(0)[5:-1], 77]


@pytest.mark.parametrize("usable", [0, 1])
def test_a_search_is_done_at_once_only_if_no_window_can_earn(core, usable):
    rig = rig_of(core, "blackouts")
    rig.problem.targets[0].reward, rig.search.stage = usable, core.SLP_AUTO_ADAPT
    advance(rig)
    assert rig.job.done == 1 - usable


@pytest.mark.parametrize("over", [0, 1, 4])
def test_a_tour_over_the_cap_loses_its_poorest_visits_before_a_run(core, over):
    rig = rig_of(core, "plain-held")
    rig.leave_room(route := rig.route(1), -over)
    sweeping(rig, route)
    finish_stage(rig)
    poorest = sorted(set(route) - set(rig.pins), key=rig.reward)[:over]
    assert rig.visits == [visit for visit in route if visit not in poorest]


def test_pins_stay_even_over_the_cap(core):
    rig = rig_of(core, "plain-held")
    rig.leave_room(rig.pins, -1)
    sweeping(rig, rig.pins)
    finish_stage(rig)
    assert rig.visits == rig.pins


@pytest.mark.parametrize("name", ["plain", "stereo"])
def test_a_run_begins_after_the_visits_and_the_windows_that_are_past(core, name):
    rig = rig_of(core, name)
    route, order = rig.route(1), list(rig.job.order.windows[0 : len(rig.windows)])
    lasts_ms = [rig.problem.windows[window].last_start_ms for window in order]
    period_ms = rig.tour.scales.period_ms
    edges_ms = [visit.start_ms for visit in route] + [ms + period_ms for ms in lasts_ms]
    for from_ms in (edge_ms + late_ms for edge_ms in edges_ms for late_ms in (0, 1)):
        search = sweeping(rig.reset(), route, from_ms=from_ms)
        finish_stage(rig)
        past = sum(visit.start_ms < from_ms for visit in route)
        assert rig.tour.cursor == min(seam for seam in rig.seams(route) if seam >= past)
        still_open = [ms >= from_ms - period_ms for ms in lasts_ms]
        assert search.first_in_order == [*still_open, True].index(True)
        assert search.stage == core.SLP_AUTO_REROUTE


def test_a_run_puts_its_route_in_the_tour_and_the_sweep_resumes_where_it_ended(core):
    rig = rig_of(core, "crowd")
    search = sweeping(rig, rig.route(1))
    finish_stage(rig)
    evaluations = rig.job.evaluations
    finish_stage(rig)
    assert (search.stage, search.moves) == (core.SLP_AUTO_PREPARE, 0)
    assert rig.visits == visits_of(rig.change.entries, rig.change.count)
    assert rig.walk(rig.visits).score > rig.walk(rig.route(1)).score
    assert search.sweep_ms == min(rig.beam.resume_ms, BOUND_MS)
    assert rig.job.evaluations == evaluations + rig.beam.leg_count


def test_a_sweep_moves_on_even_after_a_run_that_got_nowhere(core):
    rig = rig_of(core, "crowd")
    search = sweeping(rig, [], from_ms=100_000)
    finish_stage(rig)
    while search.moves < 2:
        advance(rig)
    rig.beam.size.legs = 0
    finish_stage(rig)
    assert rig.beam.resume_ms < 100_000 < search.sweep_ms


def test_each_move_is_charged_to_the_schedule_and_each_stage_has_a_new_seed(core):
    rig, seeds = rig_of(core, "plain"), set()
    schedule, rig.job.budget = sweeping(rig, rig.route(1)).schedule, 0
    while not rig.job.generations:
        left, stage = schedule.budget_left, rig.search.stage
        work = advance(rig)
        assert 0 < work == left - schedule.budget_left < 50 * core.SLP_MOVE_WORK
        if stage == core.SLP_AUTO_PREPARE != rig.search.stage:
            assert rig.search.seed not in seeds
            seeds.add(rig.search.seed)
    assert len(seeds) > 1
    assert rig.job.budget > 0


def test_haste_shortens_a_run_down_to_one_move_and_wears_off(core):
    rig, sizes, eased = rig_of(core, "queue"), [], set()
    route = [Visit(starts[0], window) for window, starts in enumerate(rig.starts)]
    for haste in range(core.SLP_MOST_HASTE + 1):
        for seed in (0, 2**32 - 1):
            search = sweeping(rig.reset(), route)
            search.stage, search.haste, search.seed = core.SLP_AUTO_REROUTE, haste, seed
            search.schedule.width_q4 = 16 * core.SLP_BEAM_WIDTH
            core.slp_auto_stage_move(rig.job, search, 0)
            size = rig.beam.size.width, rig.beam.size.legs, rig.segment.count
            assert (finish_stage(rig) == 1) == (haste == core.SLP_MOST_HASTE)
            eased.add((haste, haste - search.haste))
        sizes.append(size)
    assert sizes[0] == (core.SLP_BEAM_WIDTH, core.SLP_LEGS, core.SLP_SEGMENT_VISITS)
    for size in zip(*sizes, strict=True):
        assert list(size) == sorted(size, reverse=True)
        assert 0 < size[-1] < size[0]
    assert eased == {(0, 0), *((n + 1, by) for n in range(core.SLP_MOST_HASTE) for by in (0, 1))}


@pytest.mark.parametrize("name", ["costs", "grid-held", "quality"])
def test_a_sweep_of_retimes_only_ever_gains_and_comes_to_its_end(core, name):
    rig = rig_of(core, name)
    search = sweeping(rig, route := rig.route(1), "RETIME")
    scores = [rig.walk(route).score]
    for _ in range(5000):
        advance(rig)
        assert search.sweep_ms <= BOUND_MS
        if rig.visits != route:
            route = rig.visits
            scores.append(rig.walk(route).score)
        if search.stage != core.SLP_AUTO_PREPARE:
            break
    assert (search.stage, search.sweep_ms) == (core.SLP_AUTO_RECORD, BOUND_MS)
    assert scores == sorted(scores)
    assert scores[-1] > scores[0]
    assert rig.job.evaluations >= len(scores)
    assert set(rig.pins) <= set(route)


@pytest.mark.parametrize("swept", [False, True])
@pytest.mark.parametrize("better", [False, True])
def test_a_better_tour_becomes_the_plan_and_only_a_whole_sweep_counts(core, swept, better):
    rig = rig_of(core, "grid-held")
    search = sweeping(rig, route := rig.route(1), from_ms=BOUND_MS if swept else 5000)
    search.schedule.record_in *= swept
    search.first_in_order = rig.tour.cursor = 2
    before, score = best_plan(rig), rig.walk(route).score
    rig.plan.score = score - better
    finish_stage(rig)
    assert search.stage == core.SLP_AUTO_RECORD
    finish_stage(rig)
    assert (best_plan(rig), rig.plan.score) == (route if better else before, score)
    assert rig.job.generations == swept
    place = search.sweep_ms, search.first_in_order, rig.tour.cursor
    assert place == ((0, 0, 0) if swept else (5000, 2, 2))
    assert search.schedule.record_in > 0
    assert is_priced_by_the_schedule(rig) == swept
    assert not swept or search.slew_ms == rig.tour.scales.slew_ms == rig.recorder.slew_ms


@pytest.mark.parametrize("further", [-1, 0, 1, 30_000])
def test_the_default_budget_grows_by_less_for_each_window_past_many(core, further):
    usable = core.SLP_MANY_WINDOWS + further
    work = core.SLP_LEAST_WORK + core.SLP_WORK_A_WINDOW * min(usable, core.SLP_MANY_WINDOWS)
    work += core.SLP_WORK_A_FURTHER_WINDOW * max(further, 0)
    assert core.slp_budget(core.new("slp_job"), core.new("slp_scales", {"usable": usable})) == work


@pytest.mark.parametrize(("rounds", "left", "after"), [(0, 5, 900), (1, 0, 900), (1, 1, 1)])
def test_a_later_round_keeps_to_its_own_clock_until_that_runs_out(core, rounds, left, after):
    rig = rig_of(core, "plain")
    schedule = core.ffi.addressof(rig.search, "schedule")
    rig.job.budget, rig.job.work, schedule.rounds, schedule.budget_left = 1000, 100, rounds, left
    core.slp_schedule_begin(schedule, rig.job, core.ffi.addressof(rig.tour, "scales"))
    assert schedule.budget_left == after


@pytest.mark.parametrize("name", ["grid-held", "stores", "stereo", "stereo-held"])
@pytest.mark.parametrize("cap", [0, 9])
def test_each_run_of_a_sweep_sets_out_from_a_tour_that_is_ready_for_it(core, name, cap):
    rig, runs, score = rig_of(core, name), 0, 0
    search, tour, order = rig.search, rig.tour, rig.job.order.windows
    rig.problem.model.max_observations = cap and max(cap, rig.plan.count)
    for _ in range(20_000):
        was = search.stage, search.sweep_ms, rig.job.generations
        core.slp_auto_advance(rig.job, search)
        assert rig.plan.score >= score
        score = rig.plan.score
        assert search.sweep_ms >= was[1] or rig.job.generations > was[2]
        if (was[0], search.stage) == (core.SLP_AUTO_PREPARE, core.SLP_AUTO_REROUTE):
            visits, runs = rig.visits, runs + 1
            assert core.slp_auto_is_valid(rig.job, search)
            assert core.slp_tour_room(tour) >= 0
            assert set(rig.pins) <= set(visits)
            assert all(visit.start_ms >= search.sweep_ms for visit in visits[tour.cursor :])
            closed = order[0 : search.first_in_order]
            assert all(not rig.starts[w] or rig.starts[w][-1] < search.sweep_ms for w in closed)
            if not cap:
                assert tour.cursor in rig.seams(visits)
                assert tuple(tour.levels.of) == rig.walk(visits[: tour.cursor]).levels
                assert rig.walk(visits)
        if runs == 40:
            break
    assert runs == 40
