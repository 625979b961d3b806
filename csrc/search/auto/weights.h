/* The prices by which one run of the beam ranks its labels. They only steer it: a route is accepted
 * by its points. Each run draws them afresh, since no one setting suits every pass. */
#ifndef SLP_WEIGHTS_H
#define SLP_WEIGHTS_H

#include "search/auto/incumbent.h"
#include "search/random.h"

/* Rates are in points a millisecond. */
typedef struct slp_weights {
    uint32_t time_q16;
    uint32_t torque_q16;
    uint32_t imaging_q16; /* for the stores */
    uint32_t slewing_q16;
    int32_t deviation_q15; /* see slp_deviation_penalty */
    int32_t visit_price;   /* for the cap, and the stores while settling */
    int32_t fade_ms;       /* an opportunity fades over the last so much of its window */
    int32_t share_pct;     /* added to the share of the net points in each opportunity */
    int32_t bucket_ms;
    bool delays;      /* starts later than the earliest are tried too */
    bool spares_time; /* a scarce store is all but spent */
} slp_weights;

/* What the windows ahead have on offer. */
typedef struct slp_offer {
    int64_t needed_ms; /* to take them all, plus twice the time that there is */
    int32_t points;
    int32_t closed_ms;  /* when the last of them closes */
    int32_t longest_ms; /* of the windows */
} slp_offer;

/* `time_ms`, which is not negative, at a rate: at most SLP_POINTS. */
static inline int32_t slp_price_of(uint32_t rate_q16, int32_t time_ms) {
    return slp_mul_q16_held(rate_q16, (uint32_t)time_ms, SLP_POINTS);
}

/* The penalty for an observation of this length, but for its slew. */
int32_t slp_visit_penalty(const slp_weights *weights, int32_t duration_ms);

/* `points`, less the price of such an observation's time and of a usual slew. */
int32_t slp_net_points(const slp_weights *weights, const slp_scales *scales, int32_t points,
                       int32_t duration_ms);

/* What a label loses whose penalty is so far ahead of the elite's, or behind. One price on a
 * store seldom uses it up exactly, so this leads the labels toward the amount that there is. */
int32_t slp_deviation_penalty(const slp_weights *weights, const slp_scales *scales, int32_t ahead);

/* Sets the prices of torque, the stores, the cap and deviation, and whether starts are delayed. */
void slp_weigh_resources(slp_weights *weights, const slp_incumbent *incumbent, slp_random *random);

/* Then sets the rest. */
void slp_weigh_time(slp_weights *weights, const slp_tour *tour, const slp_offer *offer,
                    slp_random *random);

#endif
