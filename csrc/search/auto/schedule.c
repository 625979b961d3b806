#include "search/auto/schedule.h"

#include "search/auto/bucket.h"

#define AUCTION_FROM ((3U * SLP_SPENT) / 100U)
#define FINISH_FROM ((82U * SLP_SPENT) / 100U)
#define POLISH_FROM ((98U * SLP_SPENT) / 100U)

#define WORK_A_WINDOW 37000
#define LEAST_WORK 1500000

#define NARROWEST_BEAM 3U
#define WORK_A_WINDOW_AND_WIDTH 2000U

#define WAVES 12U

#define SMALL_PROBLEM 32 /* windows */

/* A cycle of sweeps. The finish leaves out the bids, as does a budget too small to settle prices.
 */
#define BEAM_TURNS 2U
#define ANNEAL_TURNS 3U
#define BID_TURNS 3U

int64_t slp_default_budget(const slp_scales *scales) {
    return LEAST_WORK + ((int64_t)WORK_A_WINDOW * scales->usable);
}

/* A budget far past the default goes in rounds, each 8 times the last, so that a good plan is there
 * early. This is the share of the round in hand. */
static uint32_t share_spent_q16(const slp_job *job, const slp_scales *scales) {
    const int64_t least_round = slp_default_budget(scales);
    int64_t end = job->budget;
    while (((end >> 3) >= least_round) && ((end >> 3) > job->work)) {
        end >>= 3;
    }
    const int64_t begin = ((end >> 3) >= least_round) ? (end >> 3) : 0;
    const uint64_t spent_q13 =
        slp_divide((uint64_t)(job->work - begin) << 13, (uint64_t)(end - begin));
    return (spent_q13 < (SLP_SPENT / 8U)) ? (8U * (uint32_t)spent_q13) : SLP_SPENT;
}

/* With no cost on torque there is nothing to polish. */
static bool is_polishing(const slp_job *job, uint32_t spent_q16) {
    return (spent_q16 >= POLISH_FROM) && (job->problem->torque_cost_per_ms_q16 != 0U);
}

bool slp_schedule_advance(slp_schedule *schedule, const slp_job *job, const slp_scales *scales) {
    const uint32_t before_q16 = schedule->spent_q16;
    const uint32_t spent_q16 = share_spent_q16(job, scales);
    schedule->spent_q16 = spent_q16;
    schedule->turn = (before_q16 >= AUCTION_FROM) ? (schedule->turn + 1U) : 0U;
    if ((scales->usable <= SMALL_PROBLEM) ||
        ((scales->window_ms / SLP_LONG_WINDOW) > slp_period_ms(job->problem, scales))) {
        schedule->anneal_only = 1U;
    }
    return (spent_q16 < before_q16) || ((before_q16 < FINISH_FROM) && (spent_q16 >= FINISH_FROM)) ||
           (is_polishing(job, spent_q16) && !is_polishing(job, before_q16));
}

static uint32_t kind_of_turn(uint32_t turn, bool bidding) {
    const uint32_t place = turn % (BEAM_TURNS + ANNEAL_TURNS + (bidding ? BID_TURNS : 0U));
    uint32_t kind = SLP_SWEEP_BID;
    if (place < (BEAM_TURNS + ANNEAL_TURNS)) {
        kind = (place < BEAM_TURNS) ? (uint32_t)SLP_SWEEP_BEAM : (uint32_t)SLP_SWEEP_ANNEAL;
    }
    return kind;
}

/* Where a store or the cap binds, thrift rises and falls in waves. Each crest frees what is spent
 * on poor targets, and as it falls the best of those left out are the first to take it. */
static int32_t thrift_q8(const slp_schedule *schedule) {
    const uint32_t wave_q16 = ((schedule->spent_q16 << 16) / (POLISH_FROM / WAVES)) & 0xFFFFU;
    const uint32_t waved_q8 = (0xFFFFU - wave_q16) >> 9;
    const int32_t left_q10 = (int32_t)((SLP_SPENT - schedule->spent_q16) >> 6);
    return (schedule->anneal_only != 0U) ? (int32_t)waved_q8 : slp_min(100, left_q10);
}

/* A small budget is better spent on many narrow beams than on one wide one. */
static uint32_t beam_width(const slp_job *job, const slp_scales *scales) {
    const uint64_t affordable =
        slp_divide((uint64_t)job->budget, WORK_A_WINDOW_AND_WIDTH * (uint64_t)scales->usable);
    const uint64_t width = NARROWEST_BEAM + ((job->generations == 1U) ? 0U : affordable);
    return (width < SLP_BEAM_WIDTH) ? (uint32_t)width : SLP_BEAM_WIDTH;
}

void slp_schedule_orders(const slp_schedule *schedule, const slp_job *job, const slp_scales *scales,
                         slp_orders *orders) {
    const bool anneal_only = schedule->anneal_only != 0U;
    const uint32_t spent_q16 = schedule->spent_q16;
    const uint32_t hot_until_q16 = anneal_only ? FINISH_FROM : AUCTION_FROM;
    const uint32_t finished_q16 = (spent_q16 > FINISH_FROM) ? (spent_q16 - FINISH_FROM) : 0U;
    slp_weather *weather = &orders->weather;
    orders->kind = SLP_SWEEP_ANNEAL;
    orders->bid_q16 = slp_decay(0x2900, (spent_q16 * 9U) / 2U); /* from 16 % to 0.7 % */
    /* Not from the usual slew, which moves during a sweep: a restore must find the same orders. */
    orders->spare_ms = (scales->duration_ms + job->problem->model.settle_ms) /
                       ((finished_q16 == 0U) ? 1000 : 2000);
    orders->beam_width = beam_width(job, scales);
    weather->thrift_q8 = thrift_q8(schedule);
    if (job->generations == 0U) {
        weather->temperature = 0;
        weather->thrift_q8 = 0;
    } else if (job->generations == 1U) {
        orders->kind = SLP_SWEEP_BEAM;
    } else if (is_polishing(job, spent_q16)) {
        orders->kind = SLP_SWEEP_POLISH;
    } else if (spent_q16 < hot_until_q16) {
        /* A small problem can afford to start so hot that it visits every plan. */
        const int32_t hottest = (scales->points / 6) + ((8 * scales->points) / scales->usable);
        const uint32_t part_q16 = (spent_q16 << 16) / hot_until_q16;
        weather->temperature = 1 + slp_decay(hottest, (part_q16 * (anneal_only ? 9U : 5U)) / 2U);
    } else {
        weather->temperature = 1 + slp_decay(scales->points / (anneal_only ? 38 : 19),
                                             (2U * spent_q16) + (28U * finished_q16));
        if (job->generations >= SLP_OPENING_SWEEPS) {
            orders->kind = kind_of_turn(schedule->turn, (finished_q16 == 0U) &&
                                                            (orders->beam_width > NARROWEST_BEAM));
        }
    }
}
