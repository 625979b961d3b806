/* What each sweep does, by the share of the budget that is spent.
 *
 *     opening       a greedy sweep for a whole plan at once, a narrow beam, and annealing
 *     anneal        hot sweeps sort the targets among the passes
 *     auction       beam sweeps that bid for targets, between plain ones and cool annealing
 *     finish        from the best plan: plain beam sweeps and cool annealing
 *     polish        from the best plan: starts move to where the slews cost least
 *
 * The beam is of little use where the cap or a store decides the plan, or where windows are so long
 * that time order means little; and annealing alone can visit every plan of a small problem. In
 * these cases annealing takes the auction's share too. */
#ifndef SLP_SCHEDULE_H
#define SLP_SCHEDULE_H

#include "search/auto/anneal.h"

#define SLP_SPENT 0x10000U /* all of the budget */

#define SLP_OPENING_SWEEPS 3U

enum { SLP_SWEEP_ANNEAL, SLP_SWEEP_BEAM, SLP_SWEEP_BID, SLP_SWEEP_POLISH };

typedef struct slp_schedule {
    uint32_t spent_q16; /* when the sweep in hand began */
    uint32_t turn;      /* sweeps since the annealing ended */
    uint32_t anneal_only;
} slp_schedule;

typedef struct slp_orders {
    uint32_t kind;
    slp_weather weather;
    uint32_t beam_width;
    int32_t bid_q16;
    int32_t spare_ms;
} slp_orders;

/* In work, for a problem with so many usable windows. */
int64_t slp_default_budget(const slp_scales *scales);

/* Moves on to the next sweep. True if it is to begin from the best plan. */
bool slp_schedule_advance(slp_schedule *schedule, const slp_job *job, const slp_scales *scales);

void slp_schedule_orders(const slp_schedule *schedule, const slp_job *job, const slp_scales *scales,
                         slp_orders *orders);

#endif
