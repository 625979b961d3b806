#include "search/auto/auto.h"

#include "search/auto/drop.h"
#include "search/auto/retime.h"

#define SWEPT SLP_TIME_BOUND_MS /* `sweep_ms` at the end of a sweep */
#define NOTABLE_GAIN_SHIFT 12U  /* a share of the score that keeps a round going */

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
    search->first_in_order = 0U;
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
    search->first_in_order = 0U;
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

/* Tries one shift of the visits at the cursor. */
static SLP_ONE_COPY void retime(slp_job *job, slp_auto *search) {
    slp_segment *segment = &search->scratch->segment;
    slp_change *change = &search->scratch->change;
    const uint32_t block = 1U + slp_random_below(&job->random, SLP_RETIMED_VISITS);
    const uint32_t most = 1U + slp_random_below(&job->random, block);
    slp_segment_open(segment, &search->tour, most, false, change);
    if (segment->count != 0U) {
        job->evaluations++;
        if (slp_retime_evaluate(segment, &job->random, change) > 0) {
            slp_change_apply(change, segment);
        }
    }
}

/* A visit gets the more shifts, the wider the beam could be. */
static void retime_in_turn(slp_job *job, slp_auto *search) {
    retime(job, search);
    if (slp_random_within(&job->random, 1, search->schedule.width_q4 + 32) <= 32) {
        const int32_t start_ms = slp_segment_start_ms(&search->scratch->segment, 0U);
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

/* Moves the cursor past a visit, and past the rest of any stereo set that it begins. */
static void pass_visits(slp_tour *tour) {
    const bool stereo = slp_has_stereo(tour->problem);
    const uint32_t end = stereo ? slp_tour_sets_end(tour, tour->cursor) : (tour->cursor + 1U);
    while (tour->cursor < end) {
        slp_tour_advance(tour);
    }
}

static void pass_closed_windows(const slp_job *job, slp_auto *search) {
    const slp_problem *problem = job->problem;
    const int32_t from_ms = search->sweep_ms - search->tour.scales.period_ms;
    while ((search->first_in_order < problem->window_count) &&
           (problem->windows[job->order.windows[search->first_in_order]].last_start_ms < from_ms)) {
        search->first_in_order++;
    }
}

/* True if the tour was over the cap, and has lost a visit. */
static bool keep_cap(slp_tour *tour) {
    const uint32_t index = (slp_tour_room(tour) < 0) ? slp_drop_evaluate(tour).index : tour->count;
    const bool drops = index < tour->count;
    if (drops) {
        slp_drop_apply(tour, index);
    }
    return drops;
}

static void prepare(slp_job *job, slp_auto *search) {
    slp_tour *tour = &search->tour;
    if (slp_tour_update_needs(tour) || keep_cap(tour)) {
        /* That was the move. */
    } else if ((search->sweep_ms >= SWEPT) || (search->schedule.record_in == 0)) {
        search->sweep_ms = slp_min(search->sweep_ms, SWEPT);
        enter(job, search, SLP_AUTO_RECORD);
    } else if ((tour->cursor < tour->count) &&
               (tour->visits[tour->cursor].start_ms < search->sweep_ms)) {
        if (retimes_in_passing(job, search)) {
            retime(job, search);
        } else {
            pass_visits(tour);
        }
    } else if (search->schedule.phase == (uint32_t)SLP_RETIME) {
        retime_in_turn(job, search);
    } else {
        pass_closed_windows(job, search);
        enter(job, search, SLP_AUTO_REROUTE);
    }
}

/* The low bits of the stage's seed vary the run. */
static void size_beam(const slp_auto *search, slp_beam_size *size) {
    const int32_t width = (search->schedule.phase == (uint32_t)SLP_OPEN)
                              ? (int32_t)SLP_LEAST_WIDTH
                              : ((search->schedule.width_q4 + (int32_t)(search->seed & 15U)) / 16);
    const uint32_t widest = SLP_BEAM_WIDTH >> ((3U * search->haste) / 4U);
    size->width = (uint32_t)slp_max(slp_min(width, (int32_t)widest), 1);
    size->legs = SLP_LEGS >> search->haste;
    size->to_gap = (search->tour.scales.usable > SLP_SMALL_PROBLEM) || ((search->seed & 16U) != 0U);
}

bool slp_auto_stage_move(const slp_job *job, slp_auto *search, uint32_t move) {
    slp_tour *tour = &search->tour;
    slp_auto_scratch *scratch = search->scratch;
    slp_beam *beam = &scratch->beam;
    bool more = true;
    if (search->stage == (uint32_t)SLP_AUTO_RECORD) {
        if (move == 0U) {
            slp_record_begin(&scratch->recorder, tour);
        }
        more = slp_record_advance(&scratch->recorder, tour);
    } else if (move == 0U) {
        const uint32_t most =
            slp_is_tracking(job->problem) ? SLP_TRACKED_VISITS : SLP_SEGMENT_VISITS;
        size_beam(search, &beam->size);
        slp_segment_open(&scratch->segment, tour, most >> (search->haste / 4U), beam->size.to_gap,
                         &scratch->change);
    } else if (move == 1U) {
        slp_reroute_begin(beam, &scratch->segment, job->order.windows, search->first_in_order,
                          search->sweep_ms, search->seed);
    } else {
        more = slp_reroute_advance(beam);
    }
    return more;
}

static void end_reroute(slp_job *job, slp_auto *search) {
    slp_auto_scratch *scratch = search->scratch;
    slp_beam *beam = &scratch->beam;
    const int32_t gain = slp_reroute_evaluate(beam, &scratch->change);
    search->sweep_ms = slp_min(slp_max(beam->resume_ms, search->sweep_ms + 1), SWEPT);
    if (gain >= 0) {
        slp_change_apply(&scratch->change, &scratch->segment);
    }
    job->evaluations += (int64_t)beam->leg_count;
    search->haste -= ((search->haste != 0U) && ((search->seed & 32U) == 0U)) ? 1U : 0U;
}

static void end_record(slp_job *job, slp_auto *search) {
    slp_recorder *recorder = &search->scratch->recorder;
    slp_tour *tour = &search->tour;
    const int64_t notable = job->plan->score + (job->plan->score >> NOTABLE_GAIN_SHIFT);
    bool gained = false;
    if (slp_record_finish(recorder, tour)) {
        gained = recorder->position.score > notable;
        slp_job_improve(job, &recorder->position);
    }
    slp_schedule_next_record(&search->schedule, tour->count);
    if (search->sweep_ms == SWEPT) {
        job->generations++;
        search->slew_ms = recorder->slew_ms;
        slp_scales_measure(&tour->scales, job->problem, search->slew_ms);
        tour->work += job->problem->window_count / 4U;
        begin_sweep(search, slp_schedule_advance(&search->schedule, job, tour, gained));
    }
}

/* In the greatest haste a stage is one move, so that it ends however often the problem changes. */
static void run_stage(slp_job *job, slp_auto *search) {
    bool more = true;
    do {
        more = slp_auto_stage_move(job, search, search->moves);
        search->moves++;
    } while (more && (search->haste == SLP_MOST_HASTE));
    if (!more) {
        if (search->stage == (uint32_t)SLP_AUTO_REROUTE) {
            end_reroute(job, search);
        } else {
            end_record(job, search);
        }
        search->stage = SLP_AUTO_PREPARE;
        search->moves = 0U;
    }
}

uint32_t slp_auto_advance(slp_job *job, slp_auto *search) {
    slp_tour *tour = &search->tour;
    tour->work = 1U;
    if (job->order.progress < job->problem->window_count) {
        return slp_order_insert(job->problem, &job->order);
    }
    if (search->stage == (uint32_t)SLP_AUTO_ADAPT) {
        adapt(job, search);
    } else if (search->stage == (uint32_t)SLP_AUTO_PREPARE) {
        prepare(job, search);
    } else {
        run_stage(job, search);
    }
    job->budget = slp_budget(job, &tour->scales);
    job->done = (tour->scales.usable == 0U) ? 1U : 0U;
    slp_schedule_spend(&search->schedule, tour->work);
    return tour->work;
}
