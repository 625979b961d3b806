/* The satellite's motion, interpolated in a table. Times here are milliseconds after the table's
 * first point, and lengths are decimetres. */
#ifndef SLP_EPHEMERIS_H
#define SLP_EPHEMERIS_H

#include "geometry/track.h"
#include "math/angle.h"
#include "slewplan_sight.h"

/* No Earth orbit is faster against the ground. */
#define SLP_TOP_SPEED_DM_MS 117

/* A velocity is held as the way gone in this time. */
#define SLP_STRIDE_MS 8000
#define SLP_EARTH_RAD_PER_STRIDE_Q30 626388

typedef struct slp_orbit {
    slp_ephemeris given;
    uint32_t count; /* 0 while there is no table */
    /* Derived. */
    int32_t first_ms; /* the time that the table covers */
    int32_t last_ms;
    uint64_t steps_per_ms_q52;
    uint64_t spans_per_ms_q60; /* a span is the whole table */
    slp_direction sun[2];      /* at the first and the last point */
    bool has_sun;
    slp_orbit_point *points;
} slp_orbit;

/* Whether the step, the length and the points are as slp_set_ephemeris asks. */
bool slp_orbit_is_valid(int32_t step_ms, const slp_orbit_point *points, uint32_t count);

void slp_orbit_derive(slp_orbit *orbit);

/* `time_ms` is covered, or up to a step before that, or less than a second past it. */
void slp_orbit_at(const slp_orbit *orbit, int32_t time_ms, int32_t position[3], int32_t stride[3]);

/* How far the Earth turns in a time that is not negative. */
uint32_t slp_earth_turn_in(int32_t span_ms);

/* The turn from the x axis to Greenwich. */
uint32_t slp_earth_turn(const slp_orbit *orbit, int32_t time_ms);

/* Toward the Sun, along the chord between the two given directions. The table must have them. */
void slp_sun_at(const slp_orbit *orbit, int32_t time_ms, int32_t sun_q30[3]);

/* How far the Sun strays from that chord: 0.0001 degrees in a day, and 0.007 in eight. */
int32_t slp_sun_stray_udeg(const slp_orbit *orbit);

/* A time on the caller's clock as a time of the table, held to what the table covers. */
int32_t slp_table_time_ms(const slp_orbit *orbit, int64_t clock_ms);

#endif
