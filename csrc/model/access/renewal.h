/* Renewing what was found on board, when the ephemeris or the rate limit has changed.
 *
 * The found windows go, and the finder finds them again. A window that holds a planned observation
 * stays as stale, until it is narrowed to that observation and fitted anew. That takes no room and
 * little work, so the plan is back long before the finder is done. */
#ifndef SLP_RENEWAL_H
#define SLP_RENEWAL_H

#include "model/plan.h"

/* Makes stale the found windows that close after the caller's time `since_ms`, takes the sites back
 * to search that time again, and wakes the finder. Call it before the table is replaced. */
void slp_renewal_begin(slp_problem *problem, int64_t since_ms);

/* Has the window in hand follow a change of table, from the one that began at `old_start_ms`. */
void slp_renewal_follow_table(slp_problem *problem, int64_t old_start_ms);

/* Renews the first withheld entry, repairs the plan, and returns the work. In the tables it writes
 * no more than the targets, and that entry's window, source and cubics. */
uint32_t slp_renewal_advance(slp_problem *problem, slp_plan *plan);

#endif
