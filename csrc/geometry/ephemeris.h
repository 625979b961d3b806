/* The satellite's motion, interpolated in a table. Times here are milliseconds after the table's
 * first point, and lengths are decimetres. */
#ifndef SLP_EPHEMERIS_H
#define SLP_EPHEMERIS_H

#include "math/angle.h"
#include "slewplan_sight.h"

/* No Earth orbit is faster against the ground. */
#define SLP_TOP_SPEED_DM_MS 117

/* A velocity is held as the way gone in this time. */
#define SLP_STRIDE_MS 8000

typedef struct slp_orbit {
    slp_ephemeris given;
    uint32_t count; /* 0 while there is no table */
    /* Derived. */
    int32_t first_ms; /* the time that the table covers */
    int32_t last_ms;
    uint64_t steps_per_ms_q52;
    slp_orbit_point *points;
} slp_orbit;

/* Whether the step, the length and the points are as slp_set_ephemeris asks. */
bool slp_orbit_is_valid(int32_t step_ms, const slp_orbit_point *points, uint32_t count);

void slp_orbit_derive(slp_orbit *orbit);

/* `time_ms` is covered, or less than a second past that. */
void slp_orbit_at(const slp_orbit *orbit, int32_t time_ms, int32_t position[3], int32_t stride[3]);

/* The turn from the x axis to Greenwich. */
uint32_t slp_earth_turn(const slp_orbit *orbit, int32_t time_ms);

#endif
