/* A target's place on the WGS-84 ellipsoid. */
#ifndef SLP_SITE_H
#define SLP_SITE_H

#include "math/angle.h"
#include "slewplan_sight.h"

#define SLP_EQUATOR_RADIUS_DM 63781370
#define SLP_ECCENTRICITY_SQUARED_Q30 7188036

/* A target's entry in the table of sites. */
typedef struct slp_site_entry {
    int64_t next_ms; /* on the caller's clock: every earlier start has been searched for */
    int64_t latest_ms;
    int32_t lat_udeg;
    int32_t lon_udeg;
    int32_t height_m;
    uint16_t wanted_pieces; /* not 0 while the next window waits for room for so many */
    uint16_t present;
    int64_t earliest_ms;
} slp_site_entry;

typedef struct slp_place {
    int32_t from_axis_dm;
    int32_t north_dm;
    slp_angle latitude;
    uint32_t longitude_turn;
} slp_place;

bool slp_site_is_valid(const slp_site_entry *site);

/* The length of the vertical from the ellipsoid to the axis, at a latitude with this sine. */
int32_t slp_prime_vertical_dm(int32_t sine_q30);

void slp_place_of(const slp_site_entry *site, slp_place *place);

/* The inertial position and vertical, when Greenwich has turned so far. */
void slp_place_at(const slp_place *place, uint32_t earth_turn, int32_t position_dm[3],
                  int32_t up_q30[3]);

#endif
