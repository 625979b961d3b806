/* What is typical of a problem. Every setting of the search is a multiple of one of these. */
#ifndef SLP_SCALES_H
#define SLP_SCALES_H

#include "search/auto/chain.h"

#define SLP_LONGEST_PERIOD_MS 0x800000
#define SLP_LONG_WINDOW 64 /* periods */

/* Each is at least 1. */
typedef struct slp_scales {
    int32_t points;      /* of a target: a geometric mean, which an urgent target does not sway */
    int32_t duration_ms; /* of an observation */
    int32_t window_ms;   /* from first to last start */
    int32_t slew_ms;     /* between observations that follow closely */
    int32_t usable;      /* how many windows are of use */
} slp_scales;

/* Sums over the usable windows. */
typedef struct slp_survey {
    uint64_t duration_ms;
    uint64_t window_ms;
    uint32_t log2_reward_q8;
    uint32_t reward_bits; /* all rewards, or'ed */
    uint32_t usable;
} slp_survey;

/* Whether the window allows a start at `ready_ms` or later. */
static inline bool slp_window_is_open(const slp_window *window, int32_t ready_ms) {
    return window->last_start_ms >= slp_max(window->first_start_ms, ready_ms);
}

/* From one start to the next, in a busy stretch. */
int32_t slp_period_ms(const slp_problem *problem, const slp_scales *scales);

void slp_survey_add(slp_survey *survey, const slp_problem *problem, const slp_window *window,
                    int32_t ready_ms);

/* Needs at least one usable window. Also sets what torque costs in the chain. */
void slp_survey_conclude(const slp_survey *survey, slp_chain *chain, slp_scales *scales);

/* A reward in points: 0 unless it is positive, and then from 1 to SLP_POINTS. */
int32_t slp_reward_points(uint32_t reward_bits, int64_t reward);

/* value / 2^halvings, to within 6 %. */
int32_t slp_decay(int32_t value, uint32_t halvings_q16);

#endif
