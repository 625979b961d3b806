#include "search/auto/auto.h"

#include "model/downlinks/bookings.h"
#include "search/auto/deadlines.h"
#include "search/auto/focus.h"
#include "search/auto/spans.h"

#define SWEPT SLP_TIME_BOUND_MS /* `sweep_ms` at the end of a sweep */
#define NOTABLE_GAIN_SHIFT 12U  /* a share of the score that keeps a round going */

/* What chance decides for one run of the beam. */
typedef struct run_draws {
    int32_t rounding_q4; /* of its width, which is then right on average */
    bool to_gap;         /* even in a small problem */
    bool keeps_backoff;  /* for the next run */
} run_draws;

/* Draws one of `count` choices from what is left of a random number. */
static uint32_t draw(uint32_t *chance, uint32_t count) {
    const uint32_t choice = *chance % count;
    *chance /= count;
    return choice;
}

/* They come from the stage's seed, so that a replay draws the same. */
static run_draws draws_of(const slp_auto *search) {
    uint32_t chance = search->seed;
    run_draws draws;
    draws.rounding_q4 = (int32_t)draw(&chance, 16U);
    draws.to_gap = draw(&chance, 2U) != 0U;
    draws.keeps_backoff = draw(&chance, 2U) != 0U;
    return draws;
}

static void enter(slp_job *job, slp_auto *search, uint32_t stage) {
    search->stage = stage;
    search->seed = slp_random_next(&job->random);
}

/* An edit gets an opening sweep from the best plan, so that the plan soon answers it. These are
 * kept some sweeps apart, or a stream of edits would leave no time for anything else. */
static bool opens(slp_auto *search) {
    slp_schedule *schedule = &search->schedule;
    const bool due = (search->edited != 0U) && (schedule->sweeps >= schedule->opening_from);
    if (due) {
        search->edited = 0U;
        slp_schedule_open(schedule);
    }
    return due;
}

static void begin_sweep(slp_auto *search, bool from_best) {
    slp_tour *tour = &search->tour;
    if (opens(search) || from_best) {
        slp_tour_load(tour);
    }
    slp_tour_rewind(tour);
    slp_schedule_pricing(&search->schedule, tour);
    if (slp_has_antenna(tour->problem)) {
        slp_spans_schedule(tour, &search->schedule);
    }
    search->first_open = 0U;
    search->sweep_ms = 0;
}

/* Like the edit that it follows, this goes over the tables once and is not counted as work. */
static SLP_ONE_COPY void adapt(slp_job *job, slp_auto *search) {
    slp_tour *tour = &search->tour;
    slp_schedule *schedule = &search->schedule;
    slp_scales_measure(&tour->scales, job->problem, search->slew_ms);
    slp_schedule_pricing(schedule, tour);
    slp_prices_begin(tour, search->priced);
    bool from_best = !slp_tour_sift(tour);
    search->priced = job->problem->target_count;
    search->first_open = 0U;
    search->stage = SLP_AUTO_PREPARE;
    if (schedule->work_left == 0) {
        schedule->rounds = 0U;
        slp_schedule_begin(schedule, job, &tour->scales);
        search->edited = 0U;
        from_best = true;
    }
    if (opens(search) || from_best) {
        begin_sweep(search, true);
    }
    tour->work = 1U;
}

static slp_operation *begin_operation(slp_auto *search, slp_random *random) {
    slp_operation *operation = search->operation;
    operation->tour = &search->tour;
    operation->random = random;
    operation->evaluations = 0U;
    return operation;
}

static SLP_ONE_COPY void retime(slp_job *job, slp_auto *search) {
    slp_operation *operation = begin_operation(search, &job->random);
    if (slp_retime_evaluate(operation) > 0) {
        slp_retime_apply(operation);
    }
    job->evaluations += (int64_t)operation->evaluations;
}

/* A visit gets the more shifts, the wider the beam could be. */
static void retime_in_turn(slp_job *job, slp_auto *search) {
    retime(job, search);
    if (slp_random_within(&job->random, 1, search->schedule.width_q4 + 32) <= 32) {
        const int32_t start_ms = slp_segment_start_ms(&search->operation->segment, 0U);
        search->sweep_ms = slp_min(slp_max(search->sweep_ms, start_ms) + 1, SWEPT);
    }
}

/* The charge that a shorter slew saves can pay for another visit, if it is saved in time. */
static bool retimes_in_passing(slp_job *job, const slp_auto *search) {
    const uint32_t phase = search->schedule.phase;
    const uint32_t tries =
        (SLP_PASSING_RETIMES * (uint32_t)search->schedule.width_q4) / (16U * SLP_BEAM_WIDTH);
    return slp_has_stores(job->problem) &&
           (job->problem->model.stores[SLP_BATTERY].slew_flow != 0) &&
           (phase != (uint32_t)SLP_OPEN) && (phase != (uint32_t)SLP_RETIME) &&
           (slp_random_below(&job->random, tries + 1U) != 0U);
}

/* False, with nothing done, unless it tries a stereo set across the next pin. */
static bool straddle(slp_job *job, slp_auto *search) {
    if (!slp_has_stereo(job->problem) || (job->plan->pin_count == 0U) ||
        (((search->schedule.sweeps + 1U) % SLP_PLAIN_SWEEP_ONE_IN) == 0U)) {
        return false;
    }
    slp_operation *operation = begin_operation(search, &job->random);
    operation->scope.by_opening = job->openings.windows;
    operation->scope.first_open = search->first_open;
    if (slp_straddle_evaluate(operation) > 0) {
        slp_straddle_apply(operation);
    }
    job->evaluations += (int64_t)operation->evaluations;
    return operation->evaluations != 0U;
}

static void pass_closed_windows(const slp_job *job, slp_auto *search) {
    const slp_problem *problem = job->problem;
    const int32_t from_ms = search->sweep_ms - search->tour.scales.period_ms;
    while ((search->first_open < problem->window_count) &&
           (problem->windows[job->openings.windows[search->first_open]].last_start_ms < from_ms)) {
        search->first_open++;
    }
}

/* True if the tour was over the cap, and has lost a visit. */
static bool keep_cap(slp_job *job, slp_auto *search) {
    slp_operation *operation = begin_operation(search, &job->random);
    const bool drops =
        (slp_tour_room(&search->tour) < 0) && (slp_drop_evaluate(operation) != SLP_INFEASIBLE);
    if (drops) {
        slp_drop_apply(operation);
    }
    return drops;
}

/* True if the sweep has left a visit's file late, and the tour has lost that visit. */
static bool keep_deadlines(slp_job *job, slp_auto *search) {
    if (!slp_has_fixed_antenna(job->problem) || !slp_has_deadlines(job->problem) ||
        (search->sweep_ms < SWEPT)) {
        return false;
    }
    slp_operation *operation = begin_operation(search, &job->random);
    operation->visit = slp_deadlines_first_missed(&search->tour);
    const bool drops = operation->visit < search->tour.count;
    if (drops) {
        slp_drop_apply(operation);
    }
    return drops;
}

static bool move_spans(slp_job *job, slp_auto *search) {
    slp_operation *operation = begin_operation(search, &job->random);
    operation->scope.by_opening = job->openings.windows;
    const bool moved = slp_spans_advance(operation, &search->schedule, search->sweep_ms >= SWEPT);
    job->evaluations += (int64_t)operation->evaluations;
    return moved;
}

static void prepare(slp_job *job, slp_auto *search) {
    slp_tour *tour = &search->tour;
    if (slp_has_cloud_reports(job->problem) &&
        slp_is_past_focus(job, tour->scales.focus_ms, search->sweep_ms)) {
        search->sweep_ms = SWEPT;
    }
    if (slp_tour_update_needs(tour) || keep_cap(job, search) ||
        (slp_has_antenna(job->problem) &&
         (move_spans(job, search) || keep_deadlines(job, search)))) {
        /* That was the move. */
    } else if ((search->sweep_ms >= SWEPT) || (search->schedule.draft_in == 0)) {
        search->sweep_ms = slp_min(search->sweep_ms, SWEPT);
        enter(job, search, SLP_AUTO_DRAFT);
    } else if ((tour->cursor < tour->count) &&
               (tour->visits[tour->cursor].start_ms < search->sweep_ms)) {
        if (retimes_in_passing(job, search)) {
            retime(job, search);
        } else if (straddle(job, search)) {
            /* That was the move. */
        } else {
            slp_tour_pass(tour);
        }
    } else if (search->schedule.phase == (uint32_t)SLP_RETIME) {
        retime_in_turn(job, search);
    } else {
        pass_closed_windows(job, search);
        enter(job, search, SLP_AUTO_REROUTE);
    }
}

static void set_scope(const slp_job *job, const slp_auto *search, slp_scope *scope) {
    const run_draws draws = draws_of(search);
    const int32_t width = (search->schedule.phase == (uint32_t)SLP_OPEN)
                              ? (int32_t)SLP_LEAST_WIDTH
                              : ((search->schedule.width_q4 + draws.rounding_q4) / 16);
    const uint32_t widest = SLP_BEAM_WIDTH >> ((3U * search->backoff) / 4U);
    const uint32_t visits = slp_is_tracking(job->problem) ? SLP_TRACKED_VISITS : SLP_SEGMENT_VISITS;
    scope->by_opening = job->openings.windows;
    scope->first_open = search->first_open;
    scope->from_ms = search->sweep_ms;
    scope->seed = search->seed;
    scope->visits = visits >> (search->backoff / 4U);
    scope->width = (uint32_t)slp_max(slp_min(width, (int32_t)widest), 1);
    scope->nodes = SLP_NODES >> search->backoff;
    scope->to_gap =
        !slp_is_small(&search->tour.scales) || draws.to_gap || slp_tour_sketches(&search->tour);
}

bool slp_auto_stage_move(const slp_job *job, slp_auto *search, uint32_t move) {
    slp_operation *operation = search->operation;
    if (search->stage == (uint32_t)SLP_AUTO_DRAFT) {
        if (move == 0U) {
            slp_draft_begin(search->drafter, &search->tour);
        }
        return slp_draft_advance(search->drafter, &search->tour);
    }
    if (move == 0U) {
        set_scope(job, search, &begin_operation(search, NULL)->scope);
    }
    operation->move = move;
    operation->gain = slp_reroute_evaluate(operation);
    return operation->gain == SLP_UNFINISHED;
}

static void end_reroute(slp_job *job, slp_auto *search) {
    const slp_operation *operation = search->operation;
    search->sweep_ms = slp_min(slp_max(operation->resume_ms, search->sweep_ms + 1), SWEPT);
    if (operation->gain >= 0) {
        slp_reroute_apply(operation);
    }
    job->evaluations += (int64_t)operation->evaluations;
    if ((search->backoff != 0U) && !draws_of(search).keeps_backoff) {
        search->backoff--;
    }
}

/* The tour's needs and its pricing go by how near the best plan comes to the final level. */
static SLP_SELDOM void adopt_delivery(slp_plan *plan, slp_auto *search) {
    slp_tour *tour = &search->tour;
    const bool lacked = plan->standing.lack != search->drafter->standing.lack;
    plan->standing = search->drafter->standing;
    slp_bookings_copy(&plan->bookings, &tour->sending.bookings);
    if (lacked) {
        tour->needs_from = tour->count;
        slp_schedule_pricing(&search->schedule, tour);
    }
}

static void end_draft(slp_job *job, slp_auto *search) {
    slp_drafter *drafter = search->drafter;
    slp_tour *tour = &search->tour;
    const int64_t notable = job->plan->score + (job->plan->score >> NOTABLE_GAIN_SHIFT);
    bool gained = false;
    if (slp_draft_finish(drafter, tour)) {
        gained = drafter->position.score > notable;
        slp_job_improve(job, &drafter->position);
        job->plan->missing_musts = drafter->missing_musts;
        if (slp_has_delivery(job->problem)) {
            adopt_delivery(job->plan, search);
        }
    }
    slp_schedule_next_draft(&search->schedule, tour->count);
    if (search->sweep_ms == SWEPT) {
        job->generations++;
        search->slew_ms = drafter->slew_ms;
        slp_scales_measure(&tour->scales, job->problem, search->slew_ms);
        tour->work += job->problem->window_count / 4U;
        begin_sweep(search, slp_schedule_advance(&search->schedule, job, tour, gained));
    }
}

/* At the greatest backoff a stage is one move, so it ends however often the problem changes. In
 * flight a tick must stay short, and that holds only for a draft that is near the best plan. */
static bool goes_on(const slp_job *job, const slp_auto *search) {
    const uint32_t most_work = SLP_FLOWN_DRAFT_WORK + (SLP_WORK_A_KNOWN_VISIT * search->moves);
    return (search->backoff == SLP_MOST_BACKOFF) &&
           (!slp_is_flown(job->problem) || (search->stage != (uint32_t)SLP_AUTO_DRAFT) ||
            (search->tour.work < most_work));
}

static void run_stage(slp_job *job, slp_auto *search) {
    bool more = true;
    do {
        more = slp_auto_stage_move(job, search, search->moves);
        search->moves++;
    } while (more && goes_on(job, search));
    if (!more) {
        if (search->stage == (uint32_t)SLP_AUTO_REROUTE) {
            end_reroute(job, search);
        } else {
            end_draft(job, search);
        }
        search->stage = SLP_AUTO_PREPARE;
        search->moves = 0U;
    }
}

static bool has_data_to_plan(const slp_job *job) {
    const slp_problem *problem = job->problem;
    return slp_has_antenna(problem) && (problem->window_count != 0U) &&
           ((slp_data_on_board(problem, &job->plan->origin.levels) != 0) ||
            (job->plan->standing.downlinks != 0U));
}

uint32_t slp_auto_advance(slp_job *job, slp_auto *search) {
    slp_tour *tour = &search->tour;
    tour->work = 1U;
    if (job->openings.progress < job->problem->window_count) {
        return slp_openings_insert(job->problem, &job->openings);
    }
    if (search->stage == (uint32_t)SLP_AUTO_ADAPT) {
        adapt(job, search);
    } else if (search->stage == (uint32_t)SLP_AUTO_PREPARE) {
        prepare(job, search);
    } else {
        run_stage(job, search);
    }
    job->budget = slp_budget(job, &tour->scales);
    job->done = ((tour->scales.usable == 0U) && !has_data_to_plan(job)) ? 1U : 0U;
    slp_schedule_spend(&search->schedule, tour->work);
    return tour->work;
}
