#ifndef SLP_STEP_H
#define SLP_STEP_H

#include "planner/workspace.h"

/* slp_step, which with `pauses` also stops between generations. */
slp_status slp_step_or_pause(slp_planner *planner, uint32_t work, bool pauses);

#endif
