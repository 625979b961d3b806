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
    schedule->sweep_from = schedule->spent;
    schedule->record_at = schedule->spent + SLP_MOVE_WORK;
    schedule->opening_from = schedule->sweeps + SLP_SWEEPS_BETWEEN_OPENINGS;
}

/* A budget far past the default goes in rounds, each several times all before it, so that a good
 * plan is there early. */
void slp_schedule_begin(slp_schedule *schedule, const slp_job *job, const slp_scales *scales) {
    const int64_t left = slp_budget(job, scales) - job->work;
    const int64_t longest = default_budget(scales) + job->work;
    (void)memset(schedule, 0, sizeof(*schedule));
    schedule->round_work = ((left / 4) < longest) ? ((left > 0) ? left : 1) : longest;
    schedule->record_at = SLP_MOVE_WORK;
    schedule->width_q4 = SLP_LEAST_WIDTH * 16U;
}

/* Often early in an opening sweep and near the end of the budget, but never for much of the work.
 */
void slp_schedule_next_record(slp_schedule *schedule, const slp_job *job, uint32_t visits) {
    const int64_t opened = schedule->spent - schedule->sweep_from;
    int64_t wait = (job->budget - job->work) / 2;
    if ((schedule->phase == (uint32_t)SLP_OPEN) && (opened < wait)) {
        wait = opened;
    }
    schedule->record_at =
        schedule->spent + ((wait > 0) ? wait : 0) + (int64_t)((4U * visits) + SLP_MOVE_WORK);
}

bool slp_schedule_is_valid(const slp_schedule *schedule) {
    return slp_up_to(schedule->round_work, SLP_MAX_BUDGET) &&
           slp_up_to(schedule->spent, 2 * SLP_MAX_BUDGET) &&
           slp_up_to(schedule->sweep_from, schedule->spent) &&
           (schedule->progress_q15 < SLP_SPENT) && (schedule->phase < (uint32_t)SLP_PHASES) &&
           (schedule->width_q4 <= (SLP_BEAM_WIDTH * 16U));
}

/* How far the negotiation has come, Q15. */
static int32_t negotiated_q15(const slp_schedule *schedule) {
    return slp_min((int32_t)((schedule->progress_q15 << 15) / share_q15(SLP_SETTLE_FROM_PCT)),
                   SLP_WHOLE_Q15);
}

/* Toward the width at which the round has its number of sweeps. */
static void adjust_width(slp_schedule *schedule) {
    const uint64_t sweep_work = (uint64_t)(schedule->spent - schedule->sweep_from) + 1U;
    const uint64_t sweeps_q4 = slp_divide((uint64_t)schedule->round_work << 4, sweep_work);
    const uint32_t most_q4 = 2U * 16U * SLP_SWEEPS_A_ROUND;
    const uint32_t width_q4 =
        (schedule->width_q4 * ((sweeps_q4 < most_q4) ? (uint32_t)sweeps_q4 : most_q4)) /
        (16U * SLP_SWEEPS_A_ROUND);
    schedule->width_q4 = (uint32_t)slp_min(
        slp_max((int32_t)width_q4, (int32_t)SLP_LEAST_WIDTH * 16), (int32_t)SLP_BEAM_WIDTH * 16);
}

bool slp_schedule_advance(slp_schedule *schedule, slp_job *job, slp_tour *tour) {
    const uint32_t before = schedule->phase;
    const bool retimes =
        (job->problem->torque_cost_per_ms_q16 != 0U) || slp_rewards_vary(job->problem);
    if (before == (uint32_t)SLP_NEGOTIATE) {
        const int32_t fall_q15 =
            (int32_t)share_q15(SLP_FIRST_STEP_PCT - (SLP_FIRST_STEP_PCT * SLP_LAST_STEP_PCT) / 100);
        slp_prices_update(tour, (int32_t)share_q15(SLP_FIRST_STEP_PCT) -
                                    ((fall_q15 * negotiated_q15(schedule)) >> 15));
    }
    if ((before != (uint32_t)SLP_RETIME) &&
        ((before != (uint32_t)SLP_OPEN) || (schedule->sweeps == 0U))) {
        adjust_width(schedule);
    }
    schedule->sweeps++;
    schedule->sweep_from = schedule->spent;
    schedule->seed = slp_random_next(&job->random);
    const uint64_t by_work_q15 =
        slp_divide((uint64_t)schedule->spent << 12, (uint64_t)schedule->round_work) << 3;
    const uint32_t most_sweeps = (tour->scales.usable <= SLP_SMALL_PROBLEM) ? 50U : SLP_MOST_SWEEPS;
    const uint64_t by_sweeps_q15 = (schedule->sweeps * SLP_SPENT) / most_sweeps;
    const uint64_t progress_q15 = (by_work_q15 > by_sweeps_q15) ? by_work_q15 : by_sweeps_q15;
    if (progress_q15 >= SLP_SPENT) {
        slp_schedule_begin(schedule, job, &tour->scales);
        return true;
    }
    schedule->progress_q15 = (uint32_t)progress_q15;
    if (retimes && (progress_q15 >= share_q15(SLP_RETIME_FROM_PCT))) {
        schedule->phase = SLP_RETIME;
    } else if (progress_q15 >= share_q15(SLP_DESCEND_FROM_PCT)) {
        schedule->phase = SLP_DESCEND;
    } else if (progress_q15 >= share_q15(SLP_SETTLE_FROM_PCT)) {
        schedule->phase = SLP_SETTLE;
    } else {
        schedule->phase = SLP_NEGOTIATE;
    }
    return (schedule->phase != before) && (schedule->phase >= (uint32_t)SLP_DESCEND);
}

void slp_schedule_pricing(const slp_schedule *schedule, slp_tour *tour) {
    slp_pricing *pricing = &tour->pricing;
    const slp_pricing plain = {SLP_WHOLE_Q15, 0, 0U, 0};
    *pricing = plain;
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
