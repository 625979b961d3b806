/* What the rest of the planner needs of window finding. */
#ifndef SLP_SIGHT_H
#define SLP_SIGHT_H

#include "planner/workspace.h"

/* Makes one move of a busy finder, keeping the tables sealed, and returns its work. */
uint32_t slp_sight_advance(slp_planner *planner);

/* Opens an empty entry in the table of sites, for a target that is about to be inserted. */
void slp_sight_insert(slp_planner *planner, uint32_t place);

/* Saves or restores the ephemeris, the sites and the finder. False if they do not fit. */
bool slp_sight_transfer(slp_stream *stream, slp_planner *planner);

/* Their invariants, given sound targets and windows. Brings derived members up to date. */
bool slp_sight_is_valid(slp_planner *planner);

#endif
