#include "geometry/ephemeris.h"

#define NODES 8U  /* the points that one interpolation rests on */
#define BEFORE 3U /* of them, before the step that holds the time */
#define EARTH_TURNS_PER_MS_Q64 214088536884U
#define EARTH_RADIUS_DM 63780000

/* With every difference inside this, the interpolation cannot overflow. */
#define MOST_DIFFERENCE_DM 0x8000000

/* Adds point number `index` to each axis's row of differences, and holds them to their limits. */
static bool extends_smoothly(const int32_t position[3], uint32_t index,
                             const int32_t most_dm[NODES], int32_t rows[3][NODES]) {
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        int32_t difference = position[axis];
        for (uint32_t order = 0U; (order < NODES) && (order <= index); order++) {
            const int32_t previous = (order < index) ? rows[axis][order] : difference;
            rows[axis][order] = difference;
            difference -= previous;
            if (slp_abs(difference) > slp_min(most_dm[order], MOST_DIFFERENCE_DM)) {
                return false;
            }
        }
    }
    return true;
}

bool slp_orbit_is_valid(int32_t step_ms, const slp_orbit_point *points, uint32_t count) {
    int32_t rows[3][NODES];
    int32_t most_dm[NODES]; /* of the first difference, the second, ... */
    if (!slp_within(step_ms, SLP_MIN_ORBIT_STEP_MS, SLP_MAX_ORBIT_STEP_MS) ||
        (count < (uint32_t)SLP_MIN_ORBIT_POINTS) ||
        ((count - (NODES - 1U)) > (uint32_t)(SLP_MAX_HORIZON_MS / step_ms))) {
        return false;
    }
    for (uint32_t order = 0U; order < NODES; order++) {
        most_dm[order] = MOST_DIFFERENCE_DM;
    }
    /* The finder counts on the speed of escape, and on gravity at the ground. */
    most_dm[0] = step_ms * 112;
    most_dm[1] = (step_ms / 100) * (step_ms / 100);
    for (uint32_t i = 0U; i < count; i++) {
        const uint32_t radius_dm = slp_length(points[i].position_dm);
        if ((radius_dm < (uint32_t)SLP_MIN_ORBIT_RADIUS_DM) ||
            (radius_dm > (uint32_t)SLP_MAX_ORBIT_RADIUS_DM)) {
            return false;
        }
        most_dm[NODES - 1U] = ((int32_t)radius_dm - EARTH_RADIUS_DM) / 1024;
        if (!extends_smoothly(points[i].position_dm, i, most_dm, rows)) {
            return false;
        }
    }
    return true;
}

static int32_t table_span_ms(const slp_orbit *orbit) {
    return (int32_t)(orbit->count - 1U) * orbit->given.step_ms;
}

void slp_orbit_derive(slp_orbit *orbit) {
    const int32_t step_ms = orbit->given.step_ms;
    orbit->first_ms = (int32_t)BEFORE * step_ms;
    orbit->last_ms = (int32_t)(orbit->count - 1U - BEFORE) * step_ms;
    orbit->steps_per_ms_q52 = slp_divide((uint64_t)1U << 52, (uint64_t)step_ms);
    orbit->spans_per_ms_q60 = slp_divide((uint64_t)1U << 60, (uint64_t)table_span_ms(orbit));
    orbit->has_sun = slp_direction_from(orbit->given.first_sun, &orbit->sun[0]) &&
                     slp_direction_from(orbit->given.last_sun, &orbit->sun[1]);
}

static int32_t in_steps_q30(const slp_orbit *orbit, int32_t span_ms) {
    return (int32_t)(((uint32_t)span_ms * orbit->steps_per_ms_q52) >> 22);
}

/* Gauss's forward formula, whose terms take in the nodes in the order 0, 1, -1, 2, -2, 3, -3, 4. */
void slp_orbit_at(const slp_orbit *orbit, int32_t time_ms, int32_t position[3], int32_t stride[3]) {
    const int32_t step_ms = orbit->given.step_ms;
    const int32_t step = slp_min(time_ms, orbit->last_ms - 1) / step_ms;
    const int32_t index = slp_max(step, (int32_t)BEFORE);
    const slp_orbit_point *nodes = &orbit->points[index - (int32_t)BEFORE];
    const int32_t part_q30 =
        in_steps_q30(orbit, time_ms - (step * step_ms)) - ((index - step) * SLP_ONE_Q30);
    int32_t factors_q30[NODES]; /* (part - node) / order */
    for (int32_t order = 1; order < (int32_t)NODES; order++) {
        const int32_t node = ((order % 2) == 0) ? (order / 2) : -(order / 2);
        factors_q30[order] = (part_q30 / order) - (node * (SLP_ONE_Q30 / order));
    }
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        int32_t row[NODES];
        int32_t terms[NODES];
        for (uint32_t i = 0U; i < NODES; i++) {
            row[i] = nodes[i].position_dm[axis];
        }
        for (uint32_t order = 0U; order < NODES; order++) {
            terms[order] = row[BEFORE - (order / 2U)];
            for (uint32_t i = 1U; i < (NODES - order); i++) {
                row[i - 1U] = row[i] - row[i - 1U];
            }
        }
        int32_t sum = terms[NODES - 1U];
        int32_t slope = 0;
        for (uint32_t order = NODES - 1U; order > 0U; order--) {
            slope = slp_mul_q30(slope, factors_q30[order]) + (sum / (int32_t)order);
            sum = slp_mul_q30(sum, factors_q30[order]) + terms[order - 1U];
        }
        position[axis] = sum;
        stride[axis] = slp_mul_q30(slope, in_steps_q30(orbit, SLP_STRIDE_MS));
    }
}

uint32_t slp_earth_turn_in(int32_t span_ms) {
    return (uint32_t)(((uint32_t)span_ms * (uint64_t)EARTH_TURNS_PER_MS_Q64) >> 32);
}

uint32_t slp_earth_turn(const slp_orbit *orbit, int32_t time_ms) {
    return orbit->given.earth_angle + slp_earth_turn_in(time_ms);
}

void slp_sun_at(const slp_orbit *orbit, int32_t time_ms, int32_t sun_q30[3]) {
    const int32_t share_q30 = (int32_t)(((uint32_t)time_ms * orbit->spans_per_ms_q60) >> 30);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        const int32_t first = orbit->sun[0].axis[axis];
        sun_q30[axis] = first + slp_mul_q30(orbit->sun[1].axis[axis] - first, share_q30);
    }
    (void)slp_normalise(sun_q30);
}

int32_t slp_sun_stray_udeg(const slp_orbit *orbit) {
    const int32_t span = table_span_ms(orbit) >> 23;
    return span * span;
}

int32_t slp_table_time_ms(const slp_orbit *orbit, int64_t clock_ms) {
    const int64_t start_ms = orbit->given.start_ms;
    return (
        int32_t)(slp_hold_wide(clock_ms, start_ms + orbit->first_ms, start_ms + orbit->last_ms) -
                 start_ms);
}
