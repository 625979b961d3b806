#include "search/auto/schedule.h"

#define PERCENT(share) (((uint32_t)(share) * SLP_SPENT) / 100U)
#define AUCTION_FROM PERCENT(TUNE(50, 3))
#define FINISH_FROM PERCENT(TUNE(58, 75))
#define POLISH_FROM PERCENT(TUNE(57, 98))

#define WORK_A_WINDOW 40000
#define LEAST_WORK 1500000
#define SMALL_PROBLEM 32 /* windows */

int64_t slp_default_budget(const slp_scales *scales) {
    return LEAST_WORK + ((int64_t)WORK_A_WINDOW * scales->usable);
}

/* With no cost on torque there is nothing to polish. */
static uint32_t polish_from(const slp_job *job) {
    return (job->problem->torque_cost_per_ms_q16 != 0U) ? POLISH_FROM : (SLP_SPENT + 1U);
}

bool slp_schedule_advance(slp_schedule *schedule, const slp_job *job, const slp_scales *scales) {
    const uint32_t before_q16 = schedule->spent_q16;
    /* A budget far past the default goes in rounds, each 8 times the last, so that a good plan is
     * there early. */
    const int64_t least_round = slp_default_budget(scales);
    int64_t round_end = job->budget;
    while (((round_end >> 3) >= least_round) && ((round_end >> 3) > job->work)) {
        round_end >>= 3;
    }
    const int64_t round_begin = ((round_end >> 3) >= least_round) ? (round_end >> 3) : 0;
    const uint64_t spent_q13 =
        slp_divide((uint64_t)(job->work - round_begin) << 13, (uint64_t)(round_end - round_begin));
    const uint32_t spent_q16 =
        (spent_q13 < (SLP_SPENT / 8U)) ? (8U * (uint32_t)spent_q13) : SLP_SPENT;
    schedule->spent_q16 = spent_q16;
    schedule->turn = (before_q16 >= AUCTION_FROM) ? (schedule->turn + 1U) : 0U;
    if ((scales->usable <= SMALL_PROBLEM) || ((scales->window_ms / 64) > slp_period_ms(job->problem, scales))) {
        schedule->anneal_only = 1U;
    }
    return (spent_q16 < before_q16) || ((before_q16 < FINISH_FROM) && (spent_q16 >= FINISH_FROM)) ||
           ((before_q16 < polish_from(job)) && (spent_q16 >= polish_from(job)));
}

static uint32_t kind_of_turn(uint32_t turn, bool finishing) {
    const uint32_t bids = finishing ? 0U : (uint32_t)TUNE(51, 3);
    const uint32_t b = (uint32_t)TUNE(53, 2), c = (uint32_t)TUNE(54, 3);
    const uint32_t k = turn % (bids + b + c);
    return (k < b) ? SLP_SWEEP_BEAM : ((k < (b + c)) ? SLP_SWEEP_ANNEAL : SLP_SWEEP_BID);
}

void slp_schedule_orders(const slp_schedule *schedule, const slp_job *job, const slp_scales *scales,
                         slp_orders *orders) {
    const uint32_t spent_q16 = schedule->spent_q16;
    const uint32_t hot_until_q16 = (schedule->anneal_only != 0U) ? FINISH_FROM : AUCTION_FROM;
    const int32_t left_q8 = (int32_t)((SLP_SPENT - spent_q16) >> 8);
    orders->kind = SLP_SWEEP_ANNEAL;
    orders->bid_q16 = slp_decay(655 * TUNE(55, 16), spent_q16 * (uint32_t)TUNE(56, 46) / 10U);
    orders->spare_ms = (spent_q16 < FINISH_FROM)
                           ? (slp_period_ms(job->problem, scales) / TUNE(5, 1500))
                           : (slp_period_ms(job->problem, scales) / TUNE(8, 3000));
    if (job->generations == 0U) {
        orders->weather.temperature = 0;
        orders->weather.thrift_q8 = 0;
    } else if (spent_q16 >= polish_from(job)) {
        orders->kind = SLP_SWEEP_POLISH;
    } else if (spent_q16 < hot_until_q16) {
        /* A small problem can afford to start so hot that it visits every plan. */
        const int32_t hottest =
            (scales->points / TUNE(0, 6)) + ((scales->points * TUNE(9, 8)) / scales->usable);
        const uint32_t part_q16 = (spent_q16 << 15) / (hot_until_q16 / 2U);
        orders->weather.temperature = 1 + slp_decay(hottest, part_q16 * (uint32_t)TUNE(1, 25) / 10U);
        orders->weather.thrift_q8 =
            TUNE(20, 140) - (int32_t)((part_q16 * (uint32_t)(TUNE(20, 140) - (schedule->anneal_only?TUNE(22,20):TUNE(21, 95)))) >> 16);
    } else {
        orders->weather.temperature =
            1 + slp_decay(scales->points / TUNE(14, 19), spent_q16 * (uint32_t)TUNE(15, 20) / 10U + (spent_q16 > FINISH_FROM ? (spent_q16 - FINISH_FROM) * TUNE(13, 20) : 0U));
        orders->weather.thrift_q8 = slp_min(schedule->anneal_only?TUNE(22,20):TUNE(21, 95), left_q8 * TUNE(16, 4));
        orders->kind = kind_of_turn(schedule->turn, spent_q16 >= FINISH_FROM);
    }
}
