#ifndef SLP_CHECK_H
#define SLP_CHECK_H

#include "planner/workspace.h"

/* Goes on through every invariant but the checksums, for about `work`, from the `stage` and
 * `cursor` of `slices`, which begin as zeros. Safe on any contents. Brings derived members up to
 * date. Returns SLP_OK while there is more, then SLP_DONE or SLP_E_CORRUPT. */
slp_status slp_vet(slp_planner *planner, slp_slices *slices, uint32_t work);

#endif
