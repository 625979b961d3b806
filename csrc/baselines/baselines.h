/* What `slewplan bench` holds SLP_AUTO against: greedy insertion, and plain ruin-and-recreate.
 *
 * Not flight code, and in no library: only the Python extension has it. It runs on the core's own
 * model, so that a comparison is of searches alone. The planner is one that is loaded and has no
 * plan. It gets the best one at the end, for slp_read_plan to check. */
#ifndef SLP_BASELINES_H
#define SLP_BASELINES_H

#include "slewplan.h"

typedef struct slp_baseline slp_baseline;

size_t slp_baseline_bytes(const slp_planner *planner);

/* Makes the greedy plan, in 8-aligned `memory`. Cooling is paced to end after `rounds`. */
slp_baseline *slp_baseline_begin(slp_planner *planner, void *memory, uint32_t seed,
                                 uint32_t rounds);

/* Up to `rounds` more rounds of ruin-and-recreate. */
void slp_baseline_run(slp_baseline *search, uint32_t rounds);

/* Hands the best plan to the planner. Returns the work so far, in the unit of slp_step. */
int64_t slp_baseline_finish(slp_baseline *search);

#endif
