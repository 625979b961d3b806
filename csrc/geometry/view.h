/* How far inside each view limit a site is (eqs. 8, 9 and 13 to 16).
 *
 * A margin is a length, such as (range sin(max pitch) - distance ahead), and not an angle. That
 * needs no inverse trigonometry, and one bound holds for how sharply any of them can bend. */
#ifndef SLP_VIEW_H
#define SLP_VIEW_H

#include "geometry/ephemeris.h"
#include "geometry/site.h"

/* Roll and pitch to either side, off-nadir, elevation, tracking rate and the Sun. */
#define SLP_MARGINS 8U

typedef struct slp_limits {
    slp_angle roll;
    slp_angle pitch;
    slp_angle off_nadir;
    slp_angle elevation;
    slp_angle sun_elevation;
    int32_t rad_per_stride_q30;
} slp_limits;

/* The satellite and a site at one time, in the inertial frame. */
typedef struct slp_look {
    int32_t satellite_dm[3];
    int32_t stride_dm[3];
    int32_t site_dm[3];
    int32_t up_q30[3];
    int32_t offset_dm[3]; /* from the satellite to the site */
} slp_look;

/* The site is in view where none is negative. */
typedef struct slp_margins {
    int32_t of[SLP_MARGINS];
    int32_t range_dm;
} slp_margins;

/* For a valid table. False if a limit is out of range, or the Sun is missing. */
bool slp_limits_derive(const slp_orbit *orbit, uint32_t rate_nrad_s, slp_limits *limits);

void slp_look_at(const slp_orbit *orbit, const slp_place *place, int32_t time_ms, slp_look *look);

void slp_margins_at(const slp_orbit *orbit, const slp_limits *limits, const slp_place *place,
                    int32_t time_ms, slp_margins *margins);

#endif
