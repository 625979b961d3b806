/* All that the planner knows of the searches. */
#ifndef SLP_SEARCH_H
#define SLP_SEARCH_H

#include "planner/workspace.h"

/* What an edit, a replan or the finder has changed. With any but the first, the plan has been
 * repaired and its draft overwritten. */
#define SLP_CHANGED_ADDED 1U   /* targets or windows were added */
#define SLP_CHANGED_REMOVED 2U /* or removed */
#define SLP_CHANGED_TARGET 4U  /* a value, a pin or a verdict */
#define SLP_CHANGED_STATE 8U   /* the times, the levels, the pointing or what is committed */
#define SLP_CHANGED_RULES 16U  /* blackouts, supply, the model or a track */

void slp_search_lay_out(slp_planner *planner, uint8_t **memory);

/* SLP_OK if the settings are in range and fit the capacity. */
slp_status slp_search_check(const slp_problem *problem, const slp_search *search);

/* These three change only the header. */

/* The search begins again from the plan at the next step. */
void slp_search_restart(slp_planner *planner);

/* After each edit or replan: the search goes on with a whole budget. */
void slp_search_renew_budget(slp_planner *planner);

/* `changes` is any of SLP_CHANGED_..., or none. */
void slp_search_note(slp_planner *planner, uint32_t changes);

/* These three are called only while `begun` is set, and may change the search's arrays. */

/* Before a target is inserted ahead of others. */
void slp_search_insert_target(slp_planner *planner, uint32_t place);

/* Between numbering and packing; see model/replan/packing.h. */
void slp_search_retire(slp_planner *planner);

/* The origin has moved up by so much. */
void slp_search_shift(slp_planner *planner, int32_t shift_ms);

/* One bounded move, whose work it adds to the job's. */
void slp_search_advance(slp_planner *planner);

/* Saves or restores the search's own state, which is the last part of a save. False if it does not
 * fit. */
bool slp_search_transfer(slp_stream *stream, slp_planner *planner);

/* One bounded piece of the search's invariants, given that all else is sound; safe on any contents.
 * `cursor` begins as zeros. Adds the cost to `*work`, and returns SLP_OK while there is more, then
 * SLP_DONE or SLP_E_CORRUPT. Unless the planner is restoring, a step may follow any piece. */
slp_status slp_search_vet(slp_planner *planner, uint32_t cursor[2], uint32_t *work);

#endif
