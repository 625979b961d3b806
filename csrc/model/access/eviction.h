/* Sharing full tables of windows and tracks among the sites, by the value of their targets. */
#ifndef SLP_EVICTION_H
#define SLP_EVICTION_H

#include "model/plan.h"

/* Marks for packing the found windows that were kept for an observation that has left the plan. */
void slp_mark_spent_windows(slp_problem *problem, const slp_plan *plan);

/* Marks for packing the found window that can best be spared for the finder's target, and takes it
 * out of the plan. Its site waits to be searched again. False if there is none. */
bool slp_evict_window(slp_problem *problem, slp_plan *plan);

/* The most valuable target whose site waits for room that there now is, or SLP_NO_INDEX. */
uint32_t slp_first_waiting_target(const slp_problem *problem);

#endif
