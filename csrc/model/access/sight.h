/* Saving and vetting the ephemeris table, the sites and the finder. */
#ifndef SLP_SIGHT_H
#define SLP_SIGHT_H

#include "model/problem.h"
#include "serial/stream.h"

/* Whether a table may be set now: SLP_OK, SLP_E_EPHEMERIS or SLP_E_TIME. Fills in what is derived
 * of `*orbit`, whose points are in `points`, and with window finding `*limits`. */
slp_status slp_orbit_check(const slp_problem *problem, slp_orbit *orbit,
                           const slp_orbit_point *points, slp_limits *limits);

/* For a capacity with orbit points. Every build with the table saves the sites too, even if
 * it cannot use them. False if the counts do not fit. */
bool slp_sight_transfer(slp_stream *stream, slp_problem *problem);

/* The invariants of the sites, the sources and the finder, given that all else is sound. */
bool slp_sight_is_valid(const slp_problem *problem);

/* Works out what a save of format version 1 lacks. */
void slp_sight_upgrade(slp_problem *problem);

#endif
