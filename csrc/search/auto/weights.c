#include "search/auto/weights.h"

#include "search/auto/focus.h"

#define MOST_RATE_Q8 0x3FFFFFU /* so that a few rates add up in 32 bits */
#define SHORTEST_FADE_MS 512
#define BUCKETS_A_LONG_WINDOW 64
#define BUCKET_NOISE_PCT 2
#define LOG2_E_Q4 23U

SLP_ONE_COPY int32_t slp_visit_penalty(const slp_weights *weights, int32_t duration_ms) {
    return slp_min(weights->visit_price + slp_price_of(weights->imaging_q16, duration_ms),
                   SLP_POINTS);
}

int32_t slp_net_points(const slp_weights *weights, const slp_scales *scales, int32_t points,
                       int32_t duration_ms) {
    /* A good route has shorter slews than the mean. */
    const int32_t busy_ms = (duration_ms + scales->overhead_ms) - (scales->overhead_ms / 10);
    return points - slp_price_of(weights->time_q16, busy_ms) -
           slp_price_of(weights->slewing_q16, scales->slew_ms);
}

int32_t slp_deviation_penalty(const slp_weights *weights, const slp_scales *scales, int32_t ahead) {
    const int32_t off = slp_min(slp_max(ahead, -ahead), 8 * SLP_POINTS);
    return slp_part(slp_scale(off, (uint32_t)off, (uint32_t)scales->points),
                    weights->deviation_q15);
}

/* `points` times `share` over `whole`. */
static SLP_ONE_COPY uint32_t rate_q16(int32_t points, int32_t share, int64_t whole) {
    const uint64_t product = (uint64_t)(uint32_t)points * (uint32_t)share;
    const uint64_t rate_q8 = slp_divide(product << 8, (uint64_t)whole);
    return ((rate_q8 < MOST_RATE_Q8) ? (uint32_t)rate_q8 : MOST_RATE_Q8) << 8;
}

/* The points for each period that a visit at the margin earns. The segment's poorest may only fill
 * a last bit of a store, so this lies between that and their mean. */
static int32_t marginal_density(const slp_incumbent *incumbent) {
    const slp_tour *tour = incumbent->segment->tour;
    const slp_scales *scales = &tour->scales;
    const int32_t count = (int32_t)incumbent->segment->count - (int32_t)tour->sending.in_segment;
    int32_t least = (count == 0) ? scales->points : SLP_POINTS;
    int32_t mean = (count == 0) ? scales->points : 0;
    for (uint32_t i = 0U; i < incumbent->segment->count; i++) {
        const slp_window *window = slp_tour_window(tour, tour->cursor + i);
        const int32_t busy_ms = window->duration_ms + scales->overhead_ms;
        /* A must is never at the margin. */
        const int32_t points =
            (slp_has_musts(tour->problem) && slp_is_must(&tour->problem->targets[window->target]))
                ? scales->points
                : slp_max(incumbent->visits[i].points, 0);
        const int32_t density =
            slp_min(slp_scale(points, (uint32_t)scales->period_ms, (uint32_t)busy_ms), SLP_POINTS);
        if (!slp_tour_sends(tour, tour->cursor + i)) {
            least = slp_min(least, density);
            mean += density / count;
        }
    }
    if (!slp_has_antenna(tour->problem)) {
        return least + slp_percent(mean - least, SLP_MARGIN_PCT);
    }
    /* Downlinks trade charge for room, so both stores run short together and share the margin. */
    return (least + slp_percent(mean - least, SLP_SENDING_MARGIN_PCT)) /
           ((scales->use[SLP_BATTERY] != 0) ? 2 : 1);
}

/* A store costs the slope of its barrier; or, where it is all but spent, what it earns at the
 * margin. Sets `*tight` if it is. */
static int32_t price_of_use(const slp_incumbent *incumbent, int64_t use, int64_t spare,
                            bool *tight) {
    const uint64_t ratio_q4 = slp_divide((uint64_t)((spare > 0) ? spare : 0) << 3, (uint64_t)use)
                              << 1;
    const uint32_t uses_q4 = 16U + ((ratio_q4 < 0x1000000U) ? (uint32_t)ratio_q4 : 0x1000000U);
    const uint32_t barrier = (uint32_t)incumbent->segment->tour->pricing.barrier_points;
    *tight = uses_q4 < (3U * 16U);
    return slp_max((int32_t)((LOG2_E_Q4 * barrier) / uses_q4),
                   *tight ? marginal_density(incumbent) : 0);
}

/* Returns whether the store is tight. */
static bool weigh_store(slp_weights *weights, const slp_incumbent *incumbent, uint32_t index,
                        int32_t percent) {
    slp_tour *tour = incumbent->segment->tour;
    const slp_store *store = &tour->problem->model.stores[index];
    const int64_t use = tour->scales.use[index];
    bool tight = false;
    const int32_t price =
        slp_percent(price_of_use(incumbent, use, incumbent->spare.of[index], &tight), percent);
    const int32_t forgone = slp_forgone_flow(tour->problem, index);
    weights->imaging_q16 += rate_q16(price, store->imaging_flow + forgone, use);
    weights->slewing_q16 += rate_q16(price, store->slew_flow + forgone, use);
    if (slp_has_fixed_antenna(tour->problem)) {
        /* The room that a downlink makes is for what comes after it. */
        bool tight_after = false;
        tour->sending.run->prices[index] =
            (index == (uint32_t)SLP_RECORDER)
                ? slp_percent(price_of_use(incumbent, use, tour->sending.run->spare, &tight_after),
                              percent)
                : price;
    }
    return tight;
}

SLP_ONE_COPY void slp_weigh_resources(slp_weights *weights, const slp_incumbent *incumbent,
                                      slp_random *random) {
    slp_tour *tour = incumbent->segment->tour;
    const slp_problem *problem = tour->problem;
    const uint64_t torque_q16 =
        ((uint64_t)problem->torque_cost_per_ms_q16 << tour->scales.reward_zeros) >>
        slp_points_shift(&tour->scales);
    const bool priced =
        (slp_random_below(random, SLP_FREE_STORES_ONE_IN) != 0U) && !slp_tour_sketches(tour);
    bool tight = slp_is_small(&tour->scales);
    (void)memset(weights, 0, sizeof(*weights));
    weights->torque_q16 = (torque_q16 < UINT32_MAX) ? (uint32_t)torque_q16 : UINT32_MAX;
    if (slp_has_fixed_antenna(problem)) {
        (void)memset(tour->sending.run->prices, 0, sizeof(tour->sending.run->prices));
        tour->sending.run->debt =
            slp_percent(tour->scales.points, slp_random_within(random, 0, SLP_DEBT_PCT));
        tour->sending.run->hoped_ms =
            slp_random_within(random, 0, slp_percent(tour->scales.period_ms, SLP_HOPED_PCT));
    }
    /* A build without stores draws the same numbers, so that it finds the same plans. */
    for (uint32_t i = 0U; i < (uint32_t)SLP_STORES; i++) {
        const int32_t percent =
            slp_random_within(random, SLP_LEAST_STORE_PRICE_PCT, SLP_MOST_STORE_PRICE_PCT) -
            (slp_has_antenna(problem) ? SLP_SENDING_DISCOUNT_PCT : 0);
        if ((SLP_WITH_STORES != 0) && (tour->scales.use[i] != 0) &&
            weigh_store(weights, incumbent, i, priced ? percent : 0)) {
            tight = true;
        }
    }
    weights->visit_price = ((slp_tour_room(tour) <= 0) ? incumbent->segment->cap_points : 0) +
                           slp_price_of(weights->slewing_q16, problem->model.settle_ms);
    /* With tracking, a wait between two observations is one slow turn, and costs charge. */
    weights->spares_time = tight && slp_is_scarce(&tour->scales) && !slp_is_tracking(problem);
    if (slp_has_stores(problem) && (incumbent->segment->count != 0U)) {
        const int32_t most_pct =
            weights->spares_time ? SLP_SCARCE_DEVIATION_PCT : SLP_MOST_DEVIATION_PCT;
        weights->deviation_q15 = slp_random_within(random, 0, (most_pct * SLP_WHOLE_Q15) / 100);
    }
    const bool dear_slews = slp_has_stores(problem) && tight && (weights->slewing_q16 != 0U);
    weights->delays =
        slp_starts_matter(problem, tour->scales.focus_ms) || (tour->pricing.shortest_ms != 0) ||
        dear_slews ||
        (slp_random_below(random, tight ? SLP_TIGHT_DELAYS_ONE_IN : SLP_DELAYS_ONE_IN) == 0U);
}

/* The price of time is the points on offer over the time needed: near the mean rate in a crowded
 * pass, and near nothing in an empty one. */
void slp_weigh_time(slp_weights *weights, const slp_tour *tour, const slp_offer *offer,
                    slp_random *random) {
    const slp_scales *scales = &tour->scales;
    const int32_t window_ms = slp_max(
        slp_min(scales->window_ms, SLP_FADE_PERIODS * scales->period_ms), scales->period_ms);
    int32_t price = slp_random_within(random, SLP_LEAST_TIME_PRICE_PCT, SLP_MOST_TIME_PRICE_PCT);
    const int32_t fade = slp_random_within(random, SLP_LEAST_FADE_PCT, 2 * SLP_LEAST_FADE_PCT);
    int32_t bucket = (slp_rewards_vary(tour->problem) ? SLP_VARY_BUCKET_PCT : SLP_BUCKET_PCT) +
                     slp_random_within(random, -BUCKET_NOISE_PCT, BUCKET_NOISE_PCT);
    if ((SLP_WITH_STORES != 0) && weights->spares_time) {
        price -= SLP_SPARE_TIME_DISCOUNT_PCT;
        bucket += slp_random_within(random, SLP_LEAST_WIDENING_PCT, SLP_MOST_WIDENING_PCT);
    }

    /* Late starts are tried once a bucket, so a long window gets wide ones. */
    const int32_t coarse_ms = slp_random_within(
        random, 0, weights->delays ? (offer->longest_ms / BUCKETS_A_LONG_WINDOW) : 0);
    weights->time_q16 = rate_q16(offer->points, price, 100 * (offer->needed_ms + 1));
    weights->share_pct =
        slp_random_within(random, -SLP_RUN_SHARE_NOISE_PCT, SLP_RUN_SHARE_NOISE_PCT);
    weights->fade_ms = slp_percent(window_ms, fade) + SHORTEST_FADE_MS;
    weights->bucket_ms = slp_max(slp_percent(scales->period_ms, bucket), coarse_ms) + 2;
}
