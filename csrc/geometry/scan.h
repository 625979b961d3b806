/* Finding when a site is in view, a bounded move at a time. Times are those of the ephemeris table.
 */
#ifndef SLP_SCAN_H
#define SLP_SCAN_H

#include "geometry/view.h"

#define SLP_LONGEST_CELL_MS 0x100000

/* A look is the satellite and the site worked out at one time. */
#define SLP_WORK_PER_LOOK 12U

/* What is looked for: a time of at least `duration_ms` in view, from `from_ms` to `until_ms`. */
typedef struct slp_access {
    const slp_orbit *orbit;
    const slp_limits *limits;
    slp_place place;
    int32_t duration_ms;
    int32_t from_ms;
    int32_t until_ms;
} slp_access;

/* All zero at the outset. */
typedef struct slp_scan {
    int32_t cell_ms; /* the next step; 0 before the scan has begun */
    int32_t time_ms; /* how far it has come, or where the window in hand closes */
    int32_t open_ms; /* of the window in hand; 0 if there is none */
} slp_scan;

/* Scans on, and adds the looks taken to `*looks`. True when a window has closed or the time is up.
 */
bool slp_scan_advance(const slp_access *access, slp_scan *scan, uint32_t *looks);

/* Whether the scan has a window in hand that is long enough. */
bool slp_scan_has_window(const slp_access *access, const slp_scan *scan);

#endif
