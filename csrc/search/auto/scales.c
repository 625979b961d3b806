#include "search/auto/scales.h"

#include "model/downlinks/contacts.h"
#include "search/auto/estimate.h"
#include "search/auto/focus.h"

#define LONGEST_PERIOD_MS 0x400000 /* keeps some dozens of periods in 32 bits */

int32_t slp_points(const slp_scales *scales, int64_t amount) {
    int32_t points = 0;
    if (amount > (int64_t)(UINT32_MAX >> scales->reward_zeros)) {
        points = (int32_t)(UINT32_MAX >> slp_points_shift(scales)) + 1;
    } else if (amount > 0) {
        const uint32_t scaled = (uint32_t)amount << scales->reward_zeros;
        points = slp_max((int32_t)(scaled >> slp_points_shift(scales)), 1);
    } else {
        /* Nothing. */
    }
    return points;
}

int32_t slp_log2_q8(uint64_t value) {
    uint64_t rest = value;
    uint32_t octaves = 30U;
    while ((rest >> 32) != 0U) {
        rest >>= 16;
        octaves += 16U;
    }
    const uint32_t zeros = slp_leading_zeros((uint32_t)rest);
    return (int32_t)(((octaves - zeros) << 8) + (((uint32_t)rest << zeros) >> 23));
}

SLP_ONE_COPY int32_t slp_part(int32_t value, int32_t share_q15) {
    return (int32_t)(((int64_t)value * share_q15) >> 15);
}

SLP_ONE_COPY int32_t slp_percent(int32_t value, int32_t percent) {
    return slp_part(value, (percent * 0x8000) / 100);
}

int32_t slp_decay(int32_t value, uint32_t halvings_q16) {
    const int32_t whole = value >> (halvings_q16 >> 16);
    return whole - slp_part(whole, (int32_t)((halvings_q16 & 0xFFFFU) >> 2));
}

/* Adds the work for the contacts. Returns enough of their costs that, as rewards, they would leave
 * the whole of each in range. */
static SLP_SELDOM uint32_t measure_contacts(slp_scales *scales, const slp_problem *problem) {
    int32_t contacts = 0;
    uint32_t bits = 0U;
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        const slp_window *window = &problem->windows[i];
        if (slp_is_contact(problem, window)) {
            contacts++;
            const int64_t cost =
                slp_downlink_cost(problem, window, window->close_ms - window->open_ms);
            bits |= (uint32_t)slp_hold_wide(cost / (SLP_DOWNLINK_POINTS / SLP_POINTS), 0,
                                            SLP_MAX_VALUE);
        }
    }
    scales->more_work = SLP_WORK_A_CONTACT * (uint32_t)slp_min(contacts, SLP_MANY_CONTACTS);
    return bits;
}

/* With nothing to observe, a share of the recorder stands for an observation. */
static SLP_SELDOM void measure_data(slp_scales *scales, const slp_problem *problem) {
    const int64_t use = (scales->use[SLP_RECORDER] != 0)
                            ? scales->use[SLP_RECORDER]
                            : ((problem->model.stores[SLP_RECORDER].capacity >> 5) + 1);
    scales->data_shift =
        (uint32_t)slp_max((slp_log2_q8((uint64_t)use) >> 8) - (int32_t)SLP_DATA_UNITS_SHIFT, 0);
    scales->data_units = (int32_t)(use >> scales->data_shift);
}

/* A must is planned even at a loss, so the points have to tell its costs apart. */
static SLP_SELDOM int64_t measure_must(const slp_problem *problem, int64_t reward) {
    const slp_transition turn = {0, slp_estimate_most_torque_ms(problem), 0};
    return slp_hold_wide((reward < 0) ? -reward : reward,
                         slp_hold_wide(slp_transition_cost(problem, &turn), 1, SLP_MAX_VALUE),
                         SLP_MAX_VALUE);
}

SLP_INLINE bool has_dear_turns(const slp_problem *problem) {
    return slp_has_fixed_antenna(problem) || slp_has_panels(problem);
}

static void measure_stores(slp_scales *scales, const slp_problem *problem, int32_t duration_ms) {
    bool scarce = false;
    for (uint32_t i = 0U; i < SLP_BUILT_STORES; i++) {
        const slp_store *store = &problem->model.stores[i];
        const int64_t use = ((int64_t)store->imaging_flow * duration_ms) +
                            ((int64_t)store->slew_flow * scales->overhead_ms) +
                            ((int64_t)slp_forgone_flow(problem, i) * scales->period_ms);
        scales->use[i] = (store->capacity != 0) ? use : 0;
        scarce = scarce || (scales->use[i] > (store->capacity >> SLP_SCARCE_USES_SHIFT));
    }
    scales->scarce = scarce && !slp_is_small(scales) && !slp_has_antenna(problem);
}

void slp_scales_measure(slp_scales *scales, const slp_problem *problem, int32_t slew_ms) {
    uint64_t durations_ms = 0U;
    uint64_t windows_ms = 0U;
    uint32_t log2_rewards_q8 = 0U;
    scales->more_work = 0U;
    uint32_t reward_bits = 1U | (slp_has_antenna(problem) ? measure_contacts(scales, problem) : 0U);
    uint32_t usable = 0U;
    uint32_t ordinary = 0U;
    int32_t longest_ms = 0;
    const bool musts = slp_has_musts(problem);
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        const slp_window *window = &problem->windows[i];
        int64_t reward = slp_window_reward(problem, window);
        const bool must = musts && slp_is_must(&problem->targets[window->target]);
        if (must) {
            reward = measure_must(problem, reward);
        }
        if ((reward > 0) && (window->last_start_ms >= window->first_start_ms)) {
            durations_ms += (uint32_t)window->duration_ms;
            windows_ms += (uint32_t)(window->last_start_ms - window->first_start_ms);
            if (!must) {
                log2_rewards_q8 += (uint32_t)slp_log2_q8((uint64_t)reward);
                ordinary++;
            }
            reward_bits |= (uint32_t)reward;
            longest_ms = slp_max(longest_ms, window->duration_ms);
            usable++;
        }
    }
    const uint32_t divisor = (usable != 0U) ? usable : 1U;
    const int32_t duration_ms = (int32_t)slp_divide(durations_ms, divisor);
    const int32_t long_ms = SLP_LONG_OBSERVATION * duration_ms;
    scales->usable = usable;
    scales->reward_zeros = slp_leading_zeros(reward_bits);
    scales->points_shift = SLP_POINTS_SHIFT + (musts ? SLP_MUST_SHIFT : 0U);
    /* A must's worth says nothing of the usual reward, and with only musts the best will do. */
    const uint32_t usual_q8 =
        (ordinary != 0U) ? (log2_rewards_q8 / ordinary) : (musts ? (30U << 8) : 0U);
    scales->points = slp_points(scales, slp_decay(1 << 30, ((30U << 8) - usual_q8) << 8));
    scales->slew_ms = slew_ms;
    scales->overhead_ms = slp_min(problem->model.settle_ms + slew_ms + 1, LONGEST_PERIOD_MS);
    scales->period_ms = slp_min(duration_ms + scales->overhead_ms, LONGEST_PERIOD_MS);
    scales->window_ms = (int32_t)slp_divide(windows_ms, divisor);
    scales->focus_ms = slp_has_cloud_reports(problem) ? slp_focus_ms(problem) : 0;
    scales->long_ms = (longest_ms > long_ms) ? long_ms : 0;
    measure_stores(scales, problem, duration_ms);
    if (has_dear_turns(problem) || slp_is_scarce(scales)) {
        scales->more_work +=
            SLP_WORK_A_DEAR_WINDOW * (uint32_t)slp_min((int32_t)usable, SLP_MANY_DEAR_WINDOWS);
    }
    if (slp_has_antenna(problem)) {
        measure_data(scales, problem);
    }
}
