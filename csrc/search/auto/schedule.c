#include "search/auto/schedule.h"

#include "search/auto/prices.h"

static uint32_t share_q15(uint32_t percent) {
    return (percent * SLP_SPENT) / 100U;
}

static int64_t default_budget(const slp_scales *scales) {
    return SLP_LEAST_WORK + ((int64_t)SLP_WORK_A_WINDOW * scales->usable);
}

int64_t slp_budget(const slp_job *job, const slp_scales *scales) {
    return (job->budget != 0) ? job->budget : default_budget(scales);
}

void slp_schedule_open(slp_schedule *schedule) {
    schedule->phase = SLP_OPEN;
    schedule->sweep_work = 0;
    schedule->record_at = SLP_MOVE_WORK;
    schedule->opening_from = schedule->sweeps + SLP_SWEEPS_BETWEEN_OPENINGS;
}

void slp_schedule_begin(slp_schedule *schedule, const slp_job *job, const slp_scales *scales) {
    const int64_t left = slp_budget(job, scales) - job->work;
    schedule->work_left = (left > 0) ? left : 1;
    schedule->progress_q15 = 0U;
    schedule->sweeps = 0U;
    schedule->width_q4 = SLP_LEAST_WIDTH * 16U;
    slp_schedule_open(schedule);
    schedule->opening_from = 0U;
}

/* Often early in an opening sweep and near the end of the budget, but never for much of the work.
 */
void slp_schedule_next_record(slp_schedule *schedule, const slp_job *job, uint32_t visits) {
    int64_t wait = (job->budget - job->work) / 2;
    if ((schedule->phase == (uint32_t)SLP_OPEN) && (schedule->sweep_work < wait)) {
        wait = schedule->sweep_work;
    }
    schedule->record_at = schedule->sweep_work + wait + (int64_t)((4U * visits) + SLP_MOVE_WORK);
}

bool slp_schedule_is_valid(const slp_schedule *schedule) {
    return slp_up_to(schedule->work_left, SLP_MAX_BUDGET) &&
           slp_up_to(schedule->sweep_work, 2 * SLP_MAX_BUDGET) &&
           (schedule->progress_q15 < SLP_SPENT) && (schedule->phase < (uint32_t)SLP_PHASES) &&
           (schedule->width_q4 <= (SLP_BEAM_WIDTH * 16U));
}

/* How far the negotiation has come, Q15. */
static int32_t negotiated_q15(const slp_schedule *schedule) {
    return slp_min((int32_t)((schedule->progress_q15 << 15) / share_q15(SLP_SETTLE_FROM_PCT)),
                   SLP_WHOLE_Q15);
}

/* Counts the sweep toward the round, and moves the width toward that at which a round has its
 * number of sweeps. What is left is cut into equal rounds. */
static void count_sweep(slp_schedule *schedule, const slp_scales *scales) {
    const uint64_t affordable_q4 =
        slp_divide((uint64_t)schedule->work_left << 4, (uint64_t)schedule->sweep_work + 1U);
    const uint32_t sweeps_q4 =
        (affordable_q4 < 0x100000U) ? ((uint32_t)affordable_q4 + 1U) : 0x100000U;
    const uint32_t doublings =
        (scales->usable <= SLP_SMALL_PROBLEM)
            ? 0U
            : (uint32_t)slp_min((int32_t)(schedule->rounds & 0xFFU), SLP_DOUBLINGS);
    const bool retimed = schedule->phase == (uint32_t)SLP_RETIME;
    const bool narrow =
        (schedule->width_q4 < (SLP_BEAM_WIDTH * 16U)) && (scales->usable > SLP_SMALL_PROBLEM);
    const uint32_t round_q4 = (SLP_MOST_SWEEPS * ((retimed || narrow) ? 128U : 16U)) << doublings;
    const uint32_t rounds = (sweeps_q4 > round_q4) ? (sweeps_q4 / round_q4) : 1U;
    schedule->progress_q15 += ((rounds * 16U * SLP_SPENT) / sweeps_q4) + 1U;
    if ((schedule->phase == (uint32_t)SLP_NEGOTIATE) || (schedule->sweeps == 0U)) {
        const uint32_t wanted_q4 = 16U * SLP_SWEEPS_A_ROUND;
        const int32_t width_q4 =
            (int32_t)((schedule->width_q4 *
                       (uint32_t)slp_min((int32_t)sweeps_q4, (int32_t)(4U * wanted_q4))) /
                      wanted_q4);
        schedule->width_q4 = (uint32_t)slp_min(slp_max(width_q4, (int32_t)SLP_LEAST_WIDTH * 16),
                                               (int32_t)SLP_BEAM_WIDTH * 16);
    }
    schedule->sweeps++;
    schedule->record_at -= schedule->sweep_work;
    schedule->sweep_work = 0;
}

static uint32_t phase_of(const slp_schedule *schedule, const slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    const uint32_t progress_q15 = schedule->progress_q15;
    const bool retimes = (problem->torque_cost_per_ms_q16 != 0U) || slp_rewards_vary(problem);
    uint32_t phase = SLP_NEGOTIATE;
    if (retimes && (progress_q15 >= share_q15(SLP_RETIME_FROM_PCT))) {
        phase = SLP_RETIME;
    } else if (progress_q15 >= share_q15(SLP_DESCEND_FROM_PCT)) {
        phase = SLP_DESCEND;
    } else if (progress_q15 >= share_q15(SLP_SETTLE_FROM_PCT)) {
        phase = SLP_SETTLE;
    } else if (problem->has_stores && (tour->scales.longest_ms > tour->scales.long_ms) &&
               (schedule->sweeps <= 2U) && ((schedule->rounds % 2U) == 0U)) {
        phase = SLP_RESERVE;
    } else {
        /* The most of a round. */
    }
    return phase;
}

bool slp_schedule_advance(slp_schedule *schedule, slp_job *job, slp_tour *tour, bool gained) {
    const uint32_t before = schedule->phase;
    if (before == (uint32_t)SLP_NEGOTIATE) {
        const int32_t fall_q15 =
            (int32_t)share_q15(SLP_FIRST_STEP_PCT - (SLP_FIRST_STEP_PCT * SLP_LAST_STEP_PCT) / 100);
        slp_prices_update(tour, (int32_t)share_q15(SLP_FIRST_STEP_PCT) -
                                    ((fall_q15 * negotiated_q15(schedule)) >> 15));
    }
    count_sweep(schedule, &tour->scales);
    schedule->seed = slp_random_next(&job->random);
    schedule->phase = phase_of(schedule, tour);
    /* However few the sweeps, the last is spent on the best plan. */
    if ((schedule->progress_q15 >= SLP_SPENT) && (before >= (uint32_t)SLP_DESCEND) && !gained) {
        schedule->rounds++;
        slp_schedule_begin(schedule, job, &tour->scales);
        schedule->progress_q15 = share_q15(SLP_RESTART_PCT);
        return true;
    }
    schedule->progress_q15 =
        (uint32_t)slp_min((int32_t)schedule->progress_q15, (int32_t)SLP_SPENT - 1);
    return (schedule->phase != before) && (schedule->phase >= (uint32_t)SLP_DESCEND);
}

void slp_schedule_pricing(const slp_schedule *schedule, slp_tour *tour) {
    slp_pricing *pricing = &tour->pricing;
    const slp_pricing plain = {SLP_WHOLE_Q15, 0, 0U, 0, 0};
    *pricing = plain;
    if (schedule->phase == (uint32_t)SLP_RESERVE) {
        pricing->shortest_ms = tour->scales.long_ms;
        pricing->barrier_points = tour->scales.points / 16;
    }
    if (schedule->phase == (uint32_t)SLP_NEGOTIATE) {
        const slp_scales *scales = &tour->scales;
        const int32_t done_q15 = slp_min(negotiated_q15(schedule), SLP_WHOLE_Q15);
        /* A small problem can afford so much noise that it visits every plan. */
        const uint32_t noise_q15 = (share_q15(SLP_NOISE_PERMILLE) / 10U) +
                                   (share_q15(SLP_SMALL_NOISE_PCT) / (scales->usable + 4U));
        pricing->exclusion_q15 = slp_percent((done_q15 * done_q15) >> 15, SLP_LAST_EXCLUSION_PCT);
        pricing->noise_q15 = ((int32_t)noise_q15 * (SLP_WHOLE_Q15 - done_q15)) >> 15;
        pricing->noise_seed = schedule->seed;
        if (tour->problem->has_stores) {
            pricing->barrier_points =
                slp_decay(slp_min(slp_percent(scales->points, SLP_BARRIER_PCT), SLP_POINTS),
                          2U * SLP_BARRIER_HALVINGS * (uint32_t)done_q15);
        }
    }
}
