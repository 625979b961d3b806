/* The attitude that the plan has at any time. It follows from the anchor and the entries alone, so
 * whatever leaves those as they are leaves it as it is. */
#ifndef SLP_GUIDANCE_H
#define SLP_GUIDANCE_H

#include "model/guided/arc.h"
#include "model/plan.h"

typedef struct slp_guide {
    slp_steering steering;
    uint32_t phase;  /* SLP_PHASE_... */
    uint32_t target; /* SLP_NO_INDEX at home and on the way there */
} slp_guide;

/* How many of the entries that are to be flown have ended by `time_ms`. */
uint32_t slp_entries_over(const slp_problem *problem, const slp_plan *plan, int32_t time_ms);

/* False if the table does not cover what is needed. Trusts nothing outside the planner's header. */
bool slp_guide_at(const slp_problem *problem, const slp_plan *plan, int32_t time_ms,
                  slp_guide *guide);

/* Whether the turn toward entry number `index` begins before `time_ms`. */
bool slp_turn_begins_before(const slp_problem *problem, const slp_plan *plan, uint32_t index,
                            int32_t time_ms);

/* The delta t that the score pays for the turns before entry number `index`. */
int32_t slp_entry_torque_ms(const slp_problem *problem, const slp_plan *plan, uint32_t index);

#endif
