#include "geometry/strip.h"

#define Q30_PER_UDEG_Q16 1228166 /* pi / 180e6 */
#define TURNS_PER_RAD_Q32 683565276

/* A quarter of an end's vertical, so that two can be added. False if it is out of range. */
static bool quarter_vertical(int32_t lat_udeg, int32_t lon_udeg, int32_t height_m,
                             int32_t quarter_q30[3]) {
    const slp_site_entry site = {.lat_udeg = lat_udeg, .lon_udeg = lon_udeg, .height_m = height_m};
    const bool valid = slp_site_is_valid(&site);
    if (valid) {
        slp_place place;
        int32_t position_dm[3];
        slp_place_of(&site, &place);
        slp_place_at(&place, 0U, position_dm, quarter_q30);
        for (uint32_t axis = 0U; axis < 3U; axis++) {
            quarter_q30[axis] = (quarter_q30[axis] + 2) >> 2;
        }
    }
    return valid;
}

/* For a small angle. */
static int32_t arcsine_q30(int32_t sine_q30) {
    const int32_t square_q30 = slp_mul_q30(sine_q30, sine_q30);
    const int32_t series_q30 = (SLP_ONE_Q30 / 6) + ((3 * square_q30) / 40);
    return sine_q30 + slp_mul_q30(slp_mul_q30(sine_q30, square_q30), series_q30);
}

bool slp_strip_path_derive(const slp_strip *strip, int32_t duration_ms, slp_strip_path *path) {
    static const slp_strip point = {0, 0, 0, 0, 0};
    int32_t ends[2][3];
    (void)memset(path, 0, sizeof(*path));
    if (slp_same_bytes(strip, &point, sizeof(point))) {
        return true;
    }
    if (!quarter_vertical(strip->lat_udeg, strip->lon_udeg, strip->height_m, ends[0]) ||
        !quarter_vertical(strip->end_lat_udeg, strip->end_lon_udeg, 0, ends[1])) {
        return false;
    }
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        path->centre_q30[axis] = ends[1][axis] + ends[0][axis];
        path->toward_q30[axis] = ends[1][axis] - ends[0][axis];
    }
    (void)slp_normalise(path->centre_q30);
    const int32_t quarter_chord_q30 = slp_normalise(path->toward_q30);
    const int32_t half_arc_q30 = arcsine_q30(2 * slp_min(quarter_chord_q30, SLP_ONE_Q30 / 16));
    const uint64_t rate_q30 =
        slp_divide((uint64_t)half_arc_q30 * (2U * (uint64_t)SLP_STRIDE_MS), (uint64_t)duration_ms);
    path->turns_per_half_ms_q32 = slp_divide(
        (uint64_t)half_arc_q30 * (4U * (uint64_t)TURNS_PER_RAD_Q32), (uint64_t)duration_ms);
    path->rad_per_stride_q30 = (int32_t)slp_hold_wide((int64_t)rate_q30, 0, SLP_ONE_Q30);
    path->height_dm = 10 * strip->height_m;
    return slp_within(half_arc_q30, (SLP_MIN_STRIP_UDEG * Q30_PER_UDEG_Q16) >> 17,
                      (int32_t)(((int64_t)SLP_MAX_STRIP_UDEG * Q30_PER_UDEG_Q16) >> 17));
}

void slp_strip_look(const slp_orbit *orbit, const slp_strip_path *path, int32_t sense,
                    int32_t past_centre, int32_t time_ms, slp_look *look, int32_t heading_q30[3]) {
    const int32_t forward = sense * past_centre;
    int32_t *up = look->up_q30;
    slp_angle angle;
    slp_angle_of_turn((uint32_t)(((uint64_t)(int64_t)forward * path->turns_per_half_ms_q32) >> 32),
                      &angle);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        up[axis] = path->centre_q30[axis];
        heading_q30[axis] = path->toward_q30[axis];
        slp_turn_pair(-angle.sine_q30, angle.cosine_q30, &up[axis], &heading_q30[axis]);
    }
    slp_angle_of_turn(slp_earth_turn(orbit, time_ms), &angle);
    slp_turn_pair(angle.sine_q30, angle.cosine_q30, &up[0], &up[1]);
    slp_turn_pair(angle.sine_q30, angle.cosine_q30, &heading_q30[0], &heading_q30[1]);

    /* The vertical meets the axis off the Earth's centre, at a point that moves with the latitude.
     */
    const int32_t vertical_dm = slp_prime_vertical_dm(up[2]);
    const int32_t raised_dm = vertical_dm + path->height_dm;
    const int32_t sunk_q30 = slp_mul_q30(up[2], SLP_ECCENTRICITY_SQUARED_Q30);
    const int32_t lift_q30 = slp_mul_q30(slp_mul_q30(heading_q30[2], SLP_ECCENTRICITY_SQUARED_Q30),
                                         SLP_ONE_Q30 + slp_mul_q30(sunk_q30, up[2]));
    const int32_t stride_dm = slp_mul_q30(raised_dm, path->rad_per_stride_q30);
    slp_orbit_at(orbit, time_ms, look->satellite_dm, look->stride_dm);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        const bool north = axis == 2U;
        const int32_t lean_q30 = slp_mul_q30(up[axis], up[2]) - (north ? SLP_ONE_Q30 : 0);
        heading_q30[axis] = sense * (heading_q30[axis] + slp_mul_q30(lift_q30, lean_q30));
        look->site_dm[axis] =
            slp_mul_q30(raised_dm, up[axis]) - (north ? slp_mul_q30(vertical_dm, sunk_q30) : 0);
        look->offset_dm[axis] = look->site_dm[axis] - look->satellite_dm[axis];
        look->scan_dm[axis] = slp_mul_q30(stride_dm, heading_q30[axis]);
    }
}
