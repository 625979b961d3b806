/* The levels of the stores: as measured, and otherwise as the course has used them since. */
#ifndef SLP_EXECUTIVE_LEVELS_H
#define SLP_EXECUTIVE_LEVELS_H

#include "executive/state.h"

/* Sets the moment's `drifted`. True if a measured level is too low for what is committed. */
bool slp_watch_levels(const slp_executive *executive, slp_moment *moment);

/* Records the levels that were measured. It needs no planner. */
void slp_note_levels(slp_flight_record *record, const slp_moment *moment);

/* Brings the record's levels up to a time. */
void slp_reckon_levels(slp_executive *executive, int64_t now_ms);

/* The planner does not know a turn home or a direct turn that is under way, and counts nothing from
 * the panels in it. So that this drops nothing, it is given that charge at once if the turn
 * `holds`, and if the battery would last through the turn without it. */
void slp_credit_turn(slp_executive *executive, bool holds);

#endif
