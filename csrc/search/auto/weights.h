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
    int32_t pacing_q15;   /* see slp_pace_cost */
    int32_t visit_charge; /* for the cap, and the stores while settling */
    int32_t fade_ms;      /* an opportunity fades over the last so much of its window */
    int32_t share_pct;    /* added to the share of each surplus that is at stake */
    int32_t bucket_ms;
    bool delays; /* starts later than the earliest are tried too */
} slp_weights;

/* What the windows ahead have on offer. */
typedef struct slp_offer {
    int64_t needed_ms; /* to take them all, plus twice the time that there is */
    int32_t points;
    int32_t closed_ms;  /* when the last of them closes */
    int32_t longest_ms; /* of the windows */
} slp_offer;

/* `time_ms`, which is not negative, at a rate: at most SLP_POINTS. */
static inline int32_t slp_charge(uint32_t rate_q16, int32_t time_ms) {
    return slp_mul_q16_held(rate_q16, (uint32_t)time_ms, SLP_POINTS);
}

/* The charges for an observation of this length, but for its slew. */
int32_t slp_visit_charges(const slp_weights *weights, int32_t duration_ms);

/* What is left of such an observation's points, less its charges, once its time and a usual slew
 * are paid for. */
int32_t slp_surplus(const slp_weights *weights, const slp_scales *scales, int32_t points,
                    int32_t duration_ms);

/* What a label loses whose charges are so far ahead of the follower's, or behind. One price on a
 * store seldom uses it up exactly, so this leads the labels toward the amount that there is. */
int32_t slp_pace_cost(const slp_weights *weights, const slp_scales *scales, int32_t ahead);

/* Sets the prices of torque, the stores and the cap, the pacing, and whether starts are delayed. */
void slp_weigh_resources(slp_weights *weights, const slp_incumbent *incumbent, slp_random *random);

/* Then sets the rest. */
void slp_weigh_time(slp_weights *weights, const slp_tour *tour, const slp_offer *offer,
                    slp_random *random);

#endif
