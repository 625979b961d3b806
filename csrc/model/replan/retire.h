/* Moving the problem on in time. */
#ifndef SLP_RETIRE_H
#define SLP_RETIRE_H

#include "model/plan.h"

/* Takes out the observations that are over in this state, marks for packing the windows and targets
 * that are, and moves the origin up. The pointing becomes that of the last observation flown.
 * Returns how far the stored times have moved back, and leaves the derived ones out of date. */
int32_t slp_retire_past(slp_problem *problem, slp_plan *plan, const slp_state *state);

SLP_INLINE bool slp_state_abandons(const slp_state *state) {
    return (state->abandon != 0U) || (state->outage_ms != 0);
}

#endif
