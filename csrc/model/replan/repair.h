/* Keeping the plan valid when the problem changes under it. */
#ifndef SLP_REPAIR_H
#define SLP_REPAIR_H

#include "model/plan.h"

/* Drops the entries that no longer hold, unpinned ones first, marks the pins that are lost, and
 * brings the plan's derived members up to date. No start moves, and withheld entries are left
 * alone. */
void slp_plan_repair(slp_problem *problem, slp_plan *plan);

#endif
