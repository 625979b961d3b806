#include "search/auto/prices.h"

static int32_t share_of(int32_t points, int32_t share_q15) {
    return (int32_t)(((int64_t)points * share_q15) >> 15);
}

void slp_prices_begin(slp_tour *tour, uint32_t first) {
    const slp_problem *problem = tour->problem;
    (void)memset(&tour->demands[first], 0, (problem->target_count - first) * sizeof(slp_demand));
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        const uint32_t target = problem->windows[i].target;
        if (target >= first) {
            slp_demand *demand = &tour->demands[target];
            if (demand->visits != 0U) {
                const int32_t rest_q15 = SLP_WHOLE_Q15 - (int32_t)demand->price_q15;
                demand->price_q15 += (uint16_t)slp_percent(rest_q15, (int32_t)SLP_FIRST_PRICE_PCT /
                                                                         (int32_t)demand->visits);
            }
            demand->visits++;
        }
    }
}

void slp_prices_update(slp_tour *tour, int32_t step_q15) {
    for (uint32_t i = 0U; i < tour->problem->target_count; i++) {
        slp_demand *demand = &tour->demands[i];
        const int32_t excess = slp_min((int32_t)demand->visits - 1, 1);
        const int32_t price_q15 =
            (int32_t)demand->price_q15 +
            (excess < 0 ? -slp_percent(step_q15, SLP_DOWN_PCT) : excess * step_q15);
        demand->price_q15 = (uint16_t)slp_min(slp_max(price_q15, 0), SLP_WHOLE_Q15);
    }
    tour->work += tour->problem->target_count / 16U;
}

int32_t slp_priced(const slp_tour *tour, const slp_window *window, int64_t reward, bool repeats) {
    const slp_pricing *pricing = &tour->pricing;
    const slp_demand *demand = &tour->demands[window->target];
    const int32_t most = slp_points(&tour->scales, slp_window_reward(tour->problem, window));
    const int32_t price = share_of(most, (int32_t)demand->price_q15);
    const int32_t exclusion_q15 = pricing->exclusion_q15;
    uint32_t mixed = (pricing->noise_seed + window->target) * 0x9E3779B9U;
    mixed = (mixed ^ (mixed >> 15)) * 0x85EBCA6BU;
    const int32_t noise_q15 = share_of((int32_t)(mixed >> 16) - SLP_WHOLE_Q15, pricing->noise_q15);
    if (window->duration_ms < pricing->shortest_ms) {
        return -1;
    }
    int32_t points = slp_points(&tour->scales, reward);
    points += share_of(points, noise_q15) - price;
    return repeats ? share_of(points, SLP_WHOLE_Q15 - exclusion_q15)
                   : (points + share_of(price, share_of(exclusion_q15, exclusion_q15)));
}

int32_t slp_barrier_points(const slp_tour *tour, const slp_levels *levels,
                           const slp_levels *needs) {
    int32_t log2_q8 = 0;
    if (!slp_levels_cover(levels, needs)) {
        return INT32_MIN;
    }
    for (uint32_t i = 0U; i < (uint32_t)SLP_STORES; i++) {
        const int64_t use = tour->scales.use[i];
        if (use != 0) {
            log2_q8 += slp_log2_q8((uint64_t)(levels->of[i] - needs->of[i]) + (uint64_t)use);
        }
    }
    return share_of(tour->pricing.barrier_points, log2_q8 * 128);
}
