/* Finding the sites' windows and fitting their tracks, a bounded move at a time. */
#ifndef SLP_FINDER_H
#define SLP_FINDER_H

#include "model/problem.h"

/* All zero at the outset. What has been found is in the tables, so zeroing it loses only the window
 * in hand. Times are those of the ephemeris table. */
typedef struct slp_finder {
    uint32_t target;      /* the sites before this one have been searched */
    int32_t cell_ms;      /* the scan's next step; 0 before it has begun */
    int32_t time_ms;      /* how far it has come, or where the window in hand closes */
    int32_t open_ms;      /* of the window in hand; 0 if there is none */
    uint32_t piece_count; /* of the track being fitted; 0 while scanning */
    uint32_t fitted;      /* so many of its cubics stand after the last ones in use */
} slp_finder;

SLP_INLINE bool slp_finder_is_busy(const slp_problem *problem, const slp_finder *finder) {
    return (SLP_WITH_SIGHT != 0) && (problem->orbit.count != 0U) &&
           (finder->target < problem->target_count);
}

/* Makes one move of a busy finder, and returns its work. In the tables it writes no more than the
 * target's site, the next free window, and the cubic after those fitted. */
uint32_t slp_finder_advance(slp_problem *problem, slp_finder *finder);

/* Whether a move is safe, given sound tables and that the fitted cubics are inside theirs. */
bool slp_finder_is_valid(const slp_problem *problem, const slp_finder *finder);

#endif
