/* Finding windows on board, from an ephemeris table and a target's place on the Earth.
 *
 * The work is done by slp_step, before the search and outside its budget. It needs a capacity with
 * orbit_points, and room for the windows and their tracks. The inertial frame has z along the
 * Earth's axis, as TEME does. */
#ifndef SLEWPLAN_SIGHT_H
#define SLEWPLAN_SIGHT_H

#include "slewplan.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Angles are in millionths of a degree. A maximum of 0 does not apply. */
typedef struct slp_view {
    int32_t max_roll_udeg;
    int32_t max_pitch_udeg;
    int32_t max_off_nadir_udeg;
    int32_t min_elevation_udeg;
    int32_t min_sun_elevation_udeg;
    uint32_t needs_sun; /* 1 if min_sun_elevation_udeg applies */
} slp_view;

typedef struct slp_orbit_point {
    int32_t position_dm[3];
} slp_orbit_point;

typedef struct slp_ephemeris {
    int64_t start_ms;     /* the time of the first point */
    int32_t step_ms;      /* between points */
    uint32_t earth_angle; /* from the x axis to Greenwich at start_ms; 2^32 is a whole turn */
    int32_t first_sun[3]; /* toward the Sun at the first and the last point, at any scale */
    int32_t last_sun[3];
    slp_view view;
} slp_ephemeris;

/* Replaces the ephemeris. Windows already found stay; each site is searched on from where the last
 * table ended. */
slp_status slp_set_ephemeris(slp_planner *planner, const slp_ephemeris *ephemeris,
                             const slp_orbit_point *points, uint32_t count);

/* A WGS-84 geodetic point, and the times between which it is wanted. */
typedef struct slp_site {
    int64_t earliest_ms;
    int64_t latest_ms;
    int32_t lat_udeg;
    int32_t lon_udeg;
    int32_t height_m;
} slp_site;

/* Has the core find the windows of target `id`, which is then kept until it is done or `latest_ms`
 * has passed. */
slp_status slp_add_site(slp_planner *planner, uint32_t id, const slp_site *site);

#ifdef __cplusplus
}
#endif

#endif
