#include "geometry/agreement.h"

/* Two tables of one orbit differ by this much through rounding and interpolation. From 600 km, half
 * a metre is under a tenth of the tolerance of a track. */
#define POSITION_TOLERANCE_DM 5
#define EARTH_TOLERANCE_TURN 64U /* 0.6 m at the equator */
#define SUN_TOLERANCE_UDEG 500   /* half of what a window keeps inside its limits */
#define Q30_PER_UDEG 19U

/* An interpolation rests on points up to so many steps later. */
#define REACH_STEPS 4

/* Whether the view limits, the Earth's angle and the Sun agree at a time that both tables cover. */
static bool frames_agree(const slp_orbit *old, const slp_orbit *fresh, int64_t clock_ms,
                         bool any_sun) {
    const int32_t old_ms = slp_table_time_ms(old, clock_ms);
    const int32_t fresh_ms = slp_table_time_ms(fresh, clock_ms);
    const uint32_t apart_turn = slp_earth_turn(old, old_ms) - slp_earth_turn(fresh, fresh_ms);
    bool agree = slp_same_bytes(&old->given.view, &fresh->given.view, sizeof(slp_view)) &&
                 ((apart_turn + EARTH_TOLERANCE_TURN) <= (2U * EARTH_TOLERANCE_TURN));
    const bool sunlit = any_sun || (old->given.view.needs_sun != 0U);
    agree = agree && (!sunlit || (old->has_sun == fresh->has_sun));
    if (agree && sunlit && old->has_sun) {
        const int32_t most_udeg =
            SUN_TOLERANCE_UDEG + slp_sun_stray_udeg(old) + slp_sun_stray_udeg(fresh);
        int32_t suns[2][3];
        slp_sun_at(old, old_ms, suns[0]);
        slp_sun_at(fresh, fresh_ms, suns[1]);
        for (uint32_t axis = 0U; axis < 3U; axis++) {
            const uint32_t apart_q29 = (uint32_t)slp_abs((suns[0][axis] / 2) - (suns[1][axis] / 2));
            agree = agree && (apart_q29 <= (((uint32_t)most_udeg * Q30_PER_UDEG) / 2U));
        }
    }
    return agree;
}

static bool passes_through(const slp_orbit *orbit, int32_t time_ms, const slp_orbit_point *point) {
    const int32_t step_ms = orbit->given.step_ms;
    slp_orbit_point own = orbit->points[time_ms / step_ms];
    bool near = true;
    if ((time_ms % step_ms) != 0) {
        int32_t stride[3];
        slp_orbit_at(orbit, time_ms, own.position_dm, stride);
    }
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        near = near &&
               slp_within(own.position_dm[axis], point->position_dm[axis] - POSITION_TOLERANCE_DM,
                          point->position_dm[axis] + POSITION_TOLERANCE_DM);
    }
    return near;
}

int64_t slp_orbits_agree_until(const slp_orbit *old, const slp_orbit *fresh,
                               const slp_orbit_point *points, int64_t now_ms, bool any_sun) {
    const int32_t step_ms = fresh->given.step_ms;
    const int32_t first_ms = slp_table_time_ms(fresh, now_ms);
    const int64_t first_clock_ms = fresh->given.start_ms + first_ms;
    if (first_clock_ms < now_ms) {
        return INT64_MAX;
    }
    if (!slp_within_wide(first_clock_ms - old->given.start_ms, old->first_ms, old->last_ms)) {
        return first_clock_ms;
    }

    /* From here on, times are those of the new table. */
    const int32_t to_old_ms = (int32_t)(fresh->given.start_ms - old->given.start_ms);
    const int32_t last_ms = slp_min(fresh->last_ms, old->last_ms - to_old_ms);
    int32_t until_ms = first_ms;
    if (frames_agree(old, fresh, first_clock_ms, any_sun) &&
        frames_agree(old, fresh, fresh->given.start_ms + last_ms, any_sun)) {
        for (int32_t i = first_ms / step_ms; (i * step_ms) <= last_ms; i++) {
            const int32_t old_ms = (i * step_ms) + to_old_ms;
            if (old_ms < old->first_ms) {
                /* Only the point before the first time can be. */
            } else if (passes_through(old, old_ms, &points[i])) {
                until_ms = last_ms;
            } else {
                until_ms = slp_max(first_ms, (i - REACH_STEPS) * step_ms);
                break;
            }
        }
    }
    return (until_ms == fresh->last_ms) ? INT64_MAX : (fresh->given.start_ms + until_ms);
}
