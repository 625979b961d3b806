/* Finding when a site is in view, a bounded move at a time. Times are those of the ephemeris table.
 */
#ifndef SLP_SCAN_H
#define SLP_SCAN_H

#include "geometry/access.h"

#define SLP_LONGEST_CELL_MS 0x100000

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
