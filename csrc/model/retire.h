/* Giving memory back: the tables stay packed, so there is nothing to fragment. */
#ifndef SLP_RETIRE_H
#define SLP_RETIRE_H

#include "model/plan.h"

/* A mark on a target, for slp_retire_marked. Never set between calls. */
#define SLP_TARGET_GONE 0x100U

/* Removes the marked targets with their windows, and the windows that close by `closed_by_ms`. The
 * plan may use none of these. Overwrites the draft. */
void slp_retire_marked(slp_problem *problem, slp_plan *plan, int32_t closed_by_ms);

/* Takes out all that is over at the caller's time `clock_ms`, and moves the origin up to it. The
 * pointing becomes that of the last observation done. Leaves the derived times out of date. */
void slp_retire_past(slp_problem *problem, slp_plan *plan, int64_t clock_ms);

#endif
