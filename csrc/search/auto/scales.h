/* What is typical of a problem. Every setting of the search is a multiple of one of these.
 *
 * The search weighs plans in "points": scores scaled so that the best reward is just under
 * SLP_POINTS. That keeps its inner loops in 32 bits. */
#ifndef SLP_SCALES_H
#define SLP_SCALES_H

#include "model/plan.h"
#include "search/auto/tuning.h"

#define SLP_POINTS_SHIFT 11U
#define SLP_POINTS 0x200000 /* 2^32 / 2^SLP_POINTS_SHIFT */

/* With musts, the best reward is just under SLP_POINTS halved so many times; see urgent.h. */
#define SLP_MUST_SHIFT 6U
#define SLP_POINTS_BESIDE_MUSTS 0x8000

/* No downlink costs more, or is given more; and the same for all those of a route. */
#define SLP_DOWNLINK_POINTS 0x800000 /* four times SLP_POINTS */
#define SLP_ROUTE_POINTS (128 * SLP_POINTS)
#define SLP_MOST_BARRIER_POINTS (4 * SLP_POINTS) /* for one doubling */
#define SLP_LATE_FILE_POINTS 0x4000000           /* 32 times SLP_POINTS */
#define SLP_MOST_LATE_POINTS 0x10000000 /* four times that: the most that one change gains */
#define SLP_DATA_UNITS_SHIFT 6U

/* Means over the usable windows. */
typedef struct slp_scales {
    int64_t use[SLP_STORES]; /* of each store by an observation; 0 if none is used */
    uint32_t usable;         /* how many windows can earn something */
    uint32_t reward_zeros;   /* leading zeros of the best reward */
    uint32_t points_shift;   /* from a reward without those zeros, to points */
    int32_t points;          /* a geometric mean, which an urgent target does not sway */
    int32_t slew_ms;
    int32_t overhead_ms; /* a slew and the settling after it */
    int32_t period_ms;   /* from one start to the next, in a busy pass */
    int32_t window_ms;   /* from the first start to the last */
    int32_t long_ms;     /* an observation this long is out of the ordinary; 0 if none is */
    int32_t focus_ms;    /* see focus.h */
    uint32_t more_work;  /* in the default budget, for contacts, dear turns and a scarce store */
    bool scarce;         /* see slp_is_scarce */
    /* With an antenna. */
    uint32_t data_shift; /* from bits to the units of sending.h */
    int32_t data_units;  /* that an observation makes */
} slp_scales;

SLP_INLINE uint32_t slp_points_shift(const slp_scales *scales) {
    return (SLP_WITH_ORDERS != 0) ? scales->points_shift : SLP_POINTS_SHIFT;
}

static inline bool slp_is_small(const slp_scales *scales) {
    return scales->usable <= SLP_SMALL_PROBLEM;
}

/* Whether one pass can use up a store, in a large problem that has no downlinks to plan. */
SLP_INLINE bool slp_is_scarce(const slp_scales *scales) {
    return (SLP_WITH_STORES != 0) && scales->scarce;
}

/* Measures the problem, given the usual slew between observations that follow closely. */
void slp_scales_measure(slp_scales *scales, const slp_problem *problem, int32_t slew_ms);

/* A reward or a cost in points: 0 unless it is positive, and then from 1 to SLP_POINTS. */
int32_t slp_points(const slp_scales *scales, int64_t amount);

/* The logarithm to base 2 of a positive number, Q8, to within 0.09. */
int32_t slp_log2_q8(uint64_t value);

/* `value` / 2^halvings, to within 6 %. The halvings are under 31. */
int32_t slp_decay(int32_t value, uint32_t halvings_q16);

/* A share of `value`, rounded down. */
int32_t slp_part(int32_t value, int32_t share_q15);
int32_t slp_percent(int32_t value, int32_t percent);

#endif
