#include "search/auto/auto.h"

#include "search/auto/drop.h"
#include "search/auto/retime.h"

#define RETIMED_VISITS 8U

static void enter(slp_job *job, slp_auto *search, uint32_t stage) {
    search->stage = stage;
    search->seed = slp_random_next(&job->random);
}

/* An edit gets an opening sweep from the best plan, so that the plan soon answers it. These are
 * kept some sweeps apart, or a stream of edits would leave no time for anything else. */
static bool opens(slp_auto *search) {
    const bool due =
        (search->edited != 0U) && (search->schedule.sweeps >= search->schedule.opening_from);
    if (due) {
        search->edited = 0U;
        slp_schedule_open(&search->schedule);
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
static void adapt(slp_job *job, slp_auto *search) {
    slp_tour *tour = &search->tour;
    slp_schedule *schedule = &search->schedule;
    slp_scales_measure(&tour->scales, job->problem, search->slew_ms);
    slp_prices_begin(tour, search->priced);
    slp_tour_sift(tour);
    slp_schedule_pricing(schedule, tour);
    search->priced = job->problem->target_count;
    search->first_in_order = 0U;
    search->stage = SLP_AUTO_PREPARE;
    if (schedule->work_left == 0) {
        slp_schedule_begin(schedule, job, &tour->scales);
        search->edited = 0U;
        begin_sweep(search, true);
    } else if (opens(search) || !slp_tour_has_pins(tour)) {
        begin_sweep(search, true);
    } else {
        /* The sweep goes on. */
    }
    tour->work = 1U;
}

static void retime(slp_job *job, slp_auto *search) {
    slp_tour *tour = &search->tour;
    slp_segment *segment = &search->scratch->segment;
    slp_change *change = &search->scratch->change;
    slp_segment_open(
        segment, tour,
        1U + (slp_random_below(&job->random, RETIMED_VISITS * RETIMED_VISITS) % RETIMED_VISITS) *
                 (slp_random_next(&job->random) & 1U),
        false, change);
    for (uint32_t i = 0U;
         (i < (SLP_RETIME_TRIES * search->schedule.width_q4 / 64U)) && (segment->count != 0U);
         i++) {
        job->evaluations++;
        if ((slp_retime_evaluate(segment, &job->random, change) > 0) &&
            (change->count == segment->count)) {
            slp_change_apply(change, segment);
            segment->points = change->points;
        }
    }
    slp_tour_advance(tour);
    search->sweep_ms = (tour->cursor < tour->count) ? 0 : SLP_TIME_BOUND_MS;
}

static void prepare(slp_job *job, slp_auto *search) {
    slp_tour *tour = &search->tour;
    const slp_problem *problem = job->problem;
    slp_drop drop = {tour->count, 0};
    if (slp_tour_update_needs(tour)) {
        return;
    }
    if (slp_tour_room(tour) < 0) {
        drop = slp_drop_evaluate(tour);
    }
    const bool retimes = search->schedule.phase == (uint32_t)SLP_RETIME;
    if (drop.index < tour->count) {
        slp_drop_apply(tour, &drop);
    } else if ((search->sweep_ms >= SLP_TIME_BOUND_MS) ||
               (retimes && (tour->cursor == tour->count))) {
        search->sweep_ms = SLP_TIME_BOUND_MS;
        enter(job, search, SLP_AUTO_RECORD);
    } else if (search->schedule.sweep_work >= search->schedule.record_at) {
        enter(job, search, SLP_AUTO_RECORD);
    } else if (retimes) {
        retime(job, search);
    } else if ((tour->cursor < tour->count) &&
               (tour->visits[tour->cursor].start_ms < search->sweep_ms)) {
        slp_tour_advance(tour);
    } else {
        const int32_t from_ms = search->sweep_ms - tour->scales.period_ms;
        while ((search->first_in_order < problem->window_count) &&
               (problem->windows[job->order.windows[search->first_in_order]].last_start_ms <
                from_ms)) {
            search->first_in_order++;
        }
        enter(job, search, SLP_AUTO_REROUTE);
    }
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
        beam->to_gap = (tour->scales.usable > SLP_SMALL_PROBLEM) || ((search->seed & 1U) != 0U);
        beam->size.width = (search->schedule.phase == (uint32_t)SLP_OPEN)
                               ? SLP_LEAST_WIDTH
                               : ((search->schedule.width_q4 + (search->seed >> 28)) / 16U);
        beam->size.width = (uint32_t)slp_max(
            slp_min((int32_t)beam->size.width,
                    (int32_t)(SLP_BEAM_WIDTH >> (search->haste * SLP_HASTE_A / 4U))),
            1);
        beam->size.legs = SLP_LEGS >> search->haste;
        slp_segment_open(&scratch->segment, tour,
                         SLP_SEGMENT_VISITS >> (search->haste * SLP_HASTE_B / 4U), beam->to_gap,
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
    const slp_segment *segment = &scratch->segment;
    const slp_beam *beam = &scratch->beam;
    slp_tour *tour = &search->tour;
    int32_t resume_ms = beam->resume_ms;
    if ((resume_ms >= segment->deadline_ms) && (resume_ms < SLP_TIME_BOUND_MS)) {
        const slp_window *stop = slp_tour_window(tour, tour->cursor + segment->count);
        if (slp_is_pinned(job->problem, stop)) {
            resume_ms++;
        } else {
            /* The stop is free to move in the next segment, which takes in its whole window. */
            const int32_t last_ms = tour->visits[(tour->cursor + segment->count) - 1U].start_ms;
            resume_ms = slp_max(slp_min(stop->open_ms, resume_ms) -
                                    (SLP_GAP_PERIODS * tour->scales.period_ms),
                                last_ms + 1);
            if (segment->full) {
                resume_ms = tour->visits[tour->cursor + ((3U * segment->count) / 4U)].start_ms;
            }
        }
    }
    search->sweep_ms = slp_max(resume_ms, search->sweep_ms + 1);
    job->evaluations += (int64_t)beam->leg_count;
    const int32_t gain = slp_reroute_evaluate(beam, &scratch->change);
    if (gain >= 0) {
        slp_change_apply(&scratch->change, segment);
    }
    search->haste -= ((search->haste != 0U) && (((search->seed >> 4) & SLP_BIT) == 0U)) ? 1U : 0U;
}

static void end_record(slp_job *job, slp_auto *search) {
    slp_recorder *recorder = &search->scratch->recorder;
    slp_tour *tour = &search->tour;
    slp_position_finish(job->problem, &recorder->position, &tour->work);
    const int64_t score = job->plan->score;
    if (slp_record_is_better(recorder, tour)) {
        slp_job_improve(job, &recorder->position);
    }
    slp_schedule_next_record(&search->schedule, job, tour->count);
    if (search->sweep_ms >= SLP_TIME_BOUND_MS) {
        job->generations++;
        search->slew_ms =
            (int32_t)slp_divide(recorder->close_slews_ms + (8U * (uint64_t)search->slew_ms),
                                recorder->close_count + 8U);
        slp_scales_measure(&tour->scales, job->problem, search->slew_ms);
        tour->work += job->problem->window_count / 4U;
        begin_sweep(search, slp_schedule_advance(&search->schedule, job, tour,
                                                 job->plan->score > (score + (score / 4096))));
    }
}

/* In the greatest haste, a stage is one move, so that it ends however often the problem changes. */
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
    search->schedule.sweep_work += (int64_t)tour->work;
    return tour->work;
}
