/* Fitting the track of a window that was found on board. */
#ifndef SLP_FIT_H
#define SLP_FIT_H

#include "geometry/scan.h"

#define SLP_LOOKS_PER_PIECE 9U

/* Fits piece number `index` of the `count` that all the tracks of the scan's window have, and says
 * whether the cubic is well-conditioned and follows the line of sight. */
bool slp_fit_piece(const slp_access *access, const slp_scan *scan, uint32_t index, uint32_t count,
                   slp_cubic *cubic);

#endif
