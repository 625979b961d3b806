/* What checking, saving and restoring in slices have in common. */
#ifndef SLP_SLICES_H
#define SLP_SLICES_H

#include "planner/workspace.h"

/* Opens a slice on a live planner. On an error, return it at once. */
slp_status slp_enter_slice(slp_planner *planner, slp_slices *slices);

/* Returns `status`, and zeroes `slices` unless that is SLP_OK. */
slp_status slp_end_slice(slp_slices *slices, slp_status status);

/* Where a slice of so much work ends that begins at byte `begin`, of `total`. */
size_t slp_slice_end(size_t begin, size_t total, uint32_t work);

#endif
