/* Comparing a new ephemeris table with the one that it replaces. */
#ifndef SLP_AGREEMENT_H
#define SLP_AGREEMENT_H

#include "geometry/ephemeris.h"

/* The time on the caller's clock, no sooner than `now_ms`, from which the new table covers what the
 * old one does not, or says something else. INT64_MAX if there is none. Both tables are valid, and
 * the points of `fresh` are in `points`. With `any_sun`, the Sun counts even if the view limits do
 * not need it. */
int64_t slp_orbits_agree_until(const slp_orbit *old, const slp_orbit *fresh,
                               const slp_orbit_point *points, int64_t now_ms, bool any_sun);

#endif
