/* Taking up a flight: after a reset, after a flipped bit, or with a new planner. */
#ifndef SLP_RESTART_H
#define SLP_RESTART_H

#include "executive/state.h"

/* SLP_OK, or why an executive cannot fly this planner. */
slp_status slp_flight_check(const slp_planner *planner);

/* Leaves the end and the levels to the next tick that gives them, or else to the planner. */
void slp_record_forget_state(slp_flight_record *record);

/* Gives up any planner that there is, to restore the one that was saved. */
void slp_restart_from_save(slp_executive *executive);

/* Goes on with a planner that has been restored or handed over. */
void slp_restart_with(slp_executive *executive, slp_planner *planner);

/* One bounded piece of a stage before SLP_FLYING. Returns its work. */
uint32_t slp_restart_further(slp_executive *executive, const slp_moment *moment);

/* Notes in the record a model, a table or sizes of files that the planner has been given since the
 * last call. */
void slp_note_edits(slp_executive *executive);

#endif
