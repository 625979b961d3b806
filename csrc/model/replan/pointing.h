/* Where the plan has the boresight now, and what follows when it is somewhere else. */
#ifndef SLP_POINTING_H
#define SLP_POINTING_H

#include "model/plan.h"

/* At rest where the last observation left it, along the great circle of a slew, at rest again while
 * settling, and then on the target. */
void slp_planned_pointing(const slp_problem *problem, const slp_plan *plan, slp_direction *planned);

/* Whether a pointing counts as the planned one. `tolerance_udeg` is as in slp_state. */
bool slp_pointing_is_planned(const slp_problem *problem, const slp_plan *plan,
                             const slp_direction *pointing, int32_t tolerance_udeg);

/* Has the next repair time the first slew, or the rest of it, from this pointing. */
SLP_INLINE void slp_depart_from(slp_problem *problem, const slp_direction *pointing) {
    problem->pointing = *pointing;
    problem->off_plan = 1U;
}

#endif
