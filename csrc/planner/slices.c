#include "planner/slices.h"

#define BYTES_PER_WORK 12U

slp_status slp_end_slice(slp_slices *slices, slp_status status) {
    if ((status != SLP_OK) && (slices != NULL)) {
        (void)memset(slices, 0, sizeof(*slices));
    }
    return status;
}

slp_status slp_enter_slice(slp_planner *planner, slp_slices *slices) {
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if (status != SLP_OK) {
        /* Nothing can be counted. */
    } else if (slices == NULL) {
        status = slp_leave(planner, SLP_E_NULL, 0U);
    } else if ((slices->phase != 0U) && (slices->touches != planner->touches)) {
        status = slp_leave(planner, SLP_E_CHANGED, 0U);
    } else {
        slices->phase = 1U;
        slices->touches = planner->touches;
    }
    return slp_end_slice(slices, status);
}

SLP_ONE_COPY size_t slp_slice_end(size_t begin, size_t total, uint32_t work) {
    const bool last = (begin >= total) || (((total - begin) / BYTES_PER_WORK) <= work);
    return last ? total : (begin + (BYTES_PER_WORK * ((size_t)work + 1U)));
}
