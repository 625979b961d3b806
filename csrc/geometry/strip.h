/* The aimed point of a strip, whose vertical turns steadily along a great circle. */
#ifndef SLP_STRIP_H
#define SLP_STRIP_H

#include "geometry/view.h"
#include "slewplan_orders.h"

/* Earth-fixed, and for the scan from the start to the end. All zero for a point. */
typedef struct slp_strip_path {
    uint64_t turns_per_half_ms_q32;
    int32_t centre_q30[3];      /* the vertical there */
    int32_t toward_q30[3];      /* the way that it turns */
    int32_t rad_per_stride_q30; /* held to one radian */
    int32_t height_dm;
} slp_strip_path;

SLP_INLINE bool slp_path_is_strip(const slp_strip_path *path) {
    return path->turns_per_half_ms_q32 != 0U;
}

/* For a duration in range. False if the strip is neither all zero nor in range. */
bool slp_strip_path_derive(const slp_strip *strip, int32_t duration_ms, slp_strip_path *path);

/* The look at a time of the table, with the aimed point `past_centre` half milliseconds of scanning
 * past the centre. `sense` is 1, or -1 for a scan from the end. Stores the way that the point moves
 * over the ground, at about unit length. */
void slp_strip_look(const slp_orbit *orbit, const slp_strip_path *path, int32_t sense,
                    int32_t past_centre, int32_t time_ms, slp_look *look, int32_t heading_q30[3]);

#endif
