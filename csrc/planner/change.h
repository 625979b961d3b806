/* What every edit does once it has changed the problem. `changes` is any of SLP_CHANGED_... */
#ifndef SLP_CHANGE_H
#define SLP_CHANGE_H

#include "planner/search.h"

/* Removes what is marked for packing. False if nothing was. */
bool slp_pack(slp_planner *planner);

/* Brings up to date what is derived from the state, once the tables are packed. */
void slp_derive_from_state(slp_problem *problem);

/* Closes a call that only added to the problem, and kept the tables' sum up to date itself. */
slp_status slp_leave_addition(slp_planner *planner, slp_status status, uint32_t regions);

/* Closes a call that checked everything. If `status` is SLP_OK, it first packs the tables, brings
 * what is derived up to date, repairs the plan and tells the search. */
slp_status slp_leave_edit(slp_planner *planner, slp_status status, uint32_t changes);

/* Repairs the plan and tells the search, for tables that are packed and derived already. It does
 * not count as an edit. */
slp_status slp_leave_repair(slp_planner *planner, uint32_t changes);

#endif
