/* The operator "retime": moves the first few visits of a segment earlier or later, and pushes those
 * after them if need be. The angle between two targets changes as they go by, so the earliest start
 * is seldom the one that earns the most or costs the least torque. */
#ifndef SLP_RETIME_H
#define SLP_RETIME_H

#include "search/auto/segment.h"
#include "search/random.h"

/* Draws a shift, near or far. Returns the gain in points, with the worth of the stores that it
 * spares, or SLP_INFEASIBLE. The segment must not be empty, and `change` must be as its opening
 * left it. Apply the change with slp_change_apply. */
int32_t slp_retime_evaluate(const slp_segment *segment, slp_random *random, slp_change *change);

#endif
