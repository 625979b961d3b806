#include "attitude/frame.h"

/* +Y is undefined if `y` leans this many times more along +Z than across it: within 7 degrees. */
#define STEEPEST 8

void slp_boresight(const slp_rotation *attitude, slp_direction *boresight) {
    static const int32_t z[3] = {0, 0, SLP_UNIT};
    slp_rotation back;
    slp_rotation_invert(attitude, &back);
    slp_rotation_into_body(&back, z, boresight->axis);
}

void slp_aim_on_track(const slp_cubic *cubic, int32_t x_q26, int32_t piece_ms, slp_aim *aim) {
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        int64_t sum = cubic->terms[3][axis];
        int64_t slope = 0;
        for (uint32_t power = 3U; power > 0U; power--) {
            slope = sum + ((slope * x_q26) >> 26);
            sum = cubic->terms[power - 1U][axis] + ((sum * x_q26) >> 26);
        }
        aim->offset[axis] = slp_held(sum >> 1);
        aim->stride[axis] = slp_held(slope >> 3);
    }
    aim->stride_ms = piece_ms / 4;
}

/* A length that is gone in a stride, as a rate when it is seen from `range`. */
static int32_t as_rate(const slp_aim *aim, int64_t length_q10, int32_t range) {
    return slp_share_q30(length_q10, ((int64_t)range * aim->stride_ms) + 1);
}

int32_t slp_aim_pace(const slp_aim *aim) {
    return as_rate(aim, (int64_t)slp_size(aim->stride) * 1024, slp_size(aim->offset));
}

/* The table's three nearest points, and how far past the middle one the time is, in steps. */
static const slp_orbit_point *points_around(const slp_orbit *orbit, int32_t time_ms,
                                            int32_t *past_q30) {
    const int32_t step_ms = orbit->given.step_ms;
    const int32_t from_ms = time_ms + (step_ms / 2);
    const int32_t index = from_ms / step_ms;
    *past_q30 =
        (int32_t)(((uint32_t)(from_ms - (index * step_ms)) * orbit->steps_per_ms_q52) >> 22) -
        (SLP_ONE_Q30 / 2);
    return &orbit->points[index - 1];
}

/* The slope of the parabola through three points, `past_q30` steps after the middle one. */
static void slope_dm(const slp_orbit_point points[3], int32_t past_q30, int32_t slope[3]) {
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        const int32_t before = points[1].position_dm[axis] - points[0].position_dm[axis];
        const int32_t after = points[2].position_dm[axis] - points[1].position_dm[axis];
        slope[axis] =
            before + (int32_t)(((int64_t)(after - before) * (past_q30 + (SLP_ONE_Q30 / 2))) >> 30);
    }
}

void slp_orbit_y(const slp_orbit *orbit, int32_t time_ms, int32_t y[3]) {
    int32_t past_q30 = 0;
    const slp_orbit_point *points = points_around(orbit, time_ms, &past_q30);
    const int32_t *here = points[1].position_dm;
    int32_t slope[3];
    uint32_t bits[2] = {1U, 1U};
    slope_dm(points, past_q30, slope);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        bits[0] |= (uint32_t)slp_abs(slope[axis]);
        bits[1] |= (uint32_t)slp_abs(here[axis]);
    }
    /* As long as it can be, and still under 2^30. */
    const int32_t spare = (int32_t)(slp_leading_zeros(bits[0]) + slp_leading_zeros(bits[1]));
    slp_cross(slope, here, (uint32_t)slp_max(36 - spare, 0), y);
}

int32_t slp_least_off_nadir(const slp_orbit *orbit, int32_t time_ms, const slp_rotation *attitude) {
    int32_t past_q30 = 0;
    const slp_orbit_point *points = points_around(orbit, time_ms, &past_q30);
    int32_t up[3];
    slope_dm(points, past_q30 / 2, up);
    slp_plus(points[1].position_dm, up, past_q30, 30U, up);
    slp_rotation_into_body(attitude, up, up);
    /* The sine is less than the angle, and the parabola is good to a quarter of the margin. */
    const int32_t aside = slp_root(((int64_t)up[0] * up[0]) + ((int64_t)up[1] * up[1]));
    return slp_ratio(aside, 27U, slp_max(slp_size(up), 1)) - (SLP_UNIT / 50);
}

bool slp_aimed_motion(const slp_aim *aim, const int32_t y[3], slp_motion *motion) {
    int32_t body_x[3];
    int32_t body_y[3];
    int32_t body_z[3] = {aim->offset[0], aim->offset[1], aim->offset[2]};
    const int32_t *const axes[3] = {body_x, body_y, body_z};
    const int32_t range = slp_make_unit(body_z, 3U);
    slp_cross(y, body_z, 30U, body_x);
    const int32_t across = slp_make_unit(body_x, 3U);
    const int32_t along = slp_held(slp_dot(y, body_z) >> 30);
    slp_cross(body_z, body_x, 30U, body_y);
    slp_rotation_of_axes(axes, &motion->attitude);
    motion->rate[0] = -as_rate(aim, slp_dot(aim->stride, body_y) >> 20, range);
    motion->rate[1] = as_rate(aim, slp_dot(aim->stride, body_x) >> 20, range);
    motion->rate[2] = slp_ratio((int64_t)motion->rate[1] * along, 0U, across + 1);
    return (slp_abs(along) / STEEPEST) < across;
}

bool slp_home_motion(const slp_orbit *orbit, int32_t time_ms, slp_motion *motion) {
    slp_aim nadir;
    int32_t y[3];
    int32_t position_dm[3];
    int32_t stride_dm[3];
    slp_orbit_at(orbit, time_ms, position_dm, stride_dm);
    slp_scaled(position_dm, -1, 0U, nadir.offset);
    slp_scaled(stride_dm, -1, 0U, nadir.stride);
    nadir.stride_ms = SLP_STRIDE_MS;
    slp_orbit_y(orbit, time_ms, y);
    return slp_aimed_motion(&nadir, y, motion);
}
