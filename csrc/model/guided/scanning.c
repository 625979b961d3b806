#include "model/guided/scanning.h"

/* A strip square to the track is a tie between the two sides of +Y. The side that has +X along the
 * scan wins unless its cosine with the orbit frame's y is under -0.001. */
#define TIE_Q30 1073742
#define DOUBT_Q30 50000 /* the error of that cosine here */

#define EARTH_RATE 80178
#define RATE_PER_STRIDE_Q30 137438953 /* 2^10 / SLP_STRIDE_MS */
/* The aim may stand still while gravity bends it, which this much more pace allows for. */
#define BENDING_PACE 2750000

static void look_at(const slp_problem *problem, const slp_window *window, int32_t past_centre,
                    int32_t table_ms, slp_look *look, int32_t heading_q30[3]) {
    const int32_t sense = (slp_window_terms_of(problem, window)->reversed != 0U) ? -1 : 1;
    slp_strip_look(&problem->orbit, &problem->orders[window->target].path, sense, past_centre,
                   table_ms, look, heading_q30);
}

/* How far the side that has +X along the scan is from losing, at the middle of the observation. */
static int32_t side_lead_q30(const slp_problem *problem, const slp_window *window,
                             int32_t start_table_ms) {
    const slp_orbit *orbit = &problem->orbit;
    const int32_t middle_ms = slp_min(
        slp_max(start_table_ms + (window->duration_ms / 2), orbit->first_ms - orbit->given.step_ms),
        orbit->last_ms);
    slp_look look;
    int32_t heading_q30[3];
    int32_t across[3];
    int32_t y[3];
    look_at(problem, window, 0, middle_ms, &look, heading_q30);
    slp_cross(look.offset_dm, heading_q30, 31U, across);
    slp_cross(look.stride_dm, look.satellite_dm, 23U, y);
    (void)slp_make_unit(across, 3U);
    (void)slp_make_unit(y, 3U);
    return slp_held(slp_dot(across, y) >> 30) + TIE_Q30;
}

bool slp_scanning_side_is_sure(const slp_problem *problem, const slp_window *window,
                               int32_t table_ms) {
    return slp_abs(side_lead_q30(problem, window, table_ms)) > DOUBT_Q30;
}

/* How fast the heading changes: it turns with the Earth, and bends down along the ellipsoid. */
static void heading_rate(const slp_look *look, const int32_t heading_q30[3], int32_t arc_rate,
                         int32_t rate[3]) {
    const int32_t sine_q30 = look->up_q30[2];
    const int32_t tilt_q30 =
        slp_product(sine_q30, sine_q30, 30U) - slp_product(heading_q30[2], heading_q30[2], 30U);
    const int32_t flattened = slp_product(arc_rate, SLP_ECCENTRICITY_SQUARED_Q30, 30U);
    slp_scaled(look->up_q30, -(arc_rate + slp_product(flattened, tilt_q30, 30U)), 30U, rate);
    rate[0] -= slp_product(EARTH_RATE, heading_q30[1], 30U);
    rate[1] += slp_product(EARTH_RATE, heading_q30[0], 30U);
    rate[2] += slp_product(flattened, sine_q30, 30U);
}

static SLP_OWN_FRAME bool motion_on_side(const slp_problem *problem, const slp_window *window,
                                         int32_t side, int32_t elapsed_ms, int32_t table_ms,
                                         slp_motion *motion, int32_t *pace) {
    const int32_t arc_rate = slp_product(problem->orders[window->target].path.rad_per_stride_q30,
                                         RATE_PER_STRIDE_Q30, 30U);
    slp_look look;
    slp_aim aim;
    int32_t heading[3];
    int32_t turning[3];
    int32_t y[3];
    look_at(problem, window, (2 * elapsed_ms) - window->duration_ms, table_ms, &look, heading);
    heading_rate(&look, heading, arc_rate, turning);
    (void)memmove(aim.offset, look.offset_dm, sizeof(aim.offset));
    slp_look_stride(&look, aim.stride);
    aim.stride_ms = SLP_STRIDE_MS;
    slp_scaled(heading, side, 1U, heading);
    slp_cross(aim.offset, heading, 29U, y);
    (void)slp_aimed_motion(&aim, y, motion);
    if (pace != NULL) {
        *pace = slp_held((int64_t)slp_aim_pace(&aim) + arc_rate + BENDING_PACE);
    }

    /* +X stays under the heading, which sets the rate about +Z. The heading is now Q29. */
    slp_rotation_into_body(&motion->attitude, heading, heading);
    slp_rotation_into_body(&motion->attitude, turning, turning);
    const int64_t aside =
        ((int64_t)side * turning[1] * (SLP_ONE_Q30 / 2)) + ((int64_t)heading[2] * motion->rate[0]);
    motion->rate[2] = slp_ratio(aside, 0U, slp_max(heading[0], 1));
    return heading[0] > (SLP_ONE_Q30 / 16);
}

bool slp_scanning_motion(const slp_problem *problem, const slp_window *window, int32_t elapsed_ms,
                         int32_t table_ms, slp_motion *motion, int32_t *pace) {
    const int32_t side = (side_lead_q30(problem, window, table_ms - elapsed_ms) > 0) ? 1 : -1;
    return motion_on_side(problem, window, side, elapsed_ms, table_ms, motion, pace);
}
