/* Saving the planner to the slots, a slice at a time. */
#ifndef SLP_SAVING_H
#define SLP_SAVING_H

#include "executive/state.h"

/* The slot that holds the newer save. */
uint32_t slp_newer_slot(const slp_executive_setup *setup);

/* One more than the outcomes that had been logged at the last save in flight; 0 for none. */
uint32_t slp_saved_log_end(const slp_executive_setup *setup);

/* The next save goes to the slot other than `slot`. With `saved`, that one holds the planner as it
 * now is. */
void slp_saving_begin(slp_executive *executive, uint32_t slot, bool saved);

SLP_INLINE bool slp_is_saving(const slp_executive *executive) {
    return executive->saving.slices.phase != 0U;
}

SLP_INLINE bool slp_has_unsaved_edits(const slp_executive *executive) {
    return executive->planner->edits != executive->saving.edits;
}

/* When the next slice is due, or SLP_NEVER_MS. */
int64_t slp_save_due_ms(const slp_executive *executive);

/* What a slice takes of a tick that has `work` left: more, if slices so small have kept failing to
 * end a save between two replans. */
uint32_t slp_save_work(const slp_executive *executive, uint32_t work);

/* Notes the time, for how long a save has been waiting. Call it at the end of each tick. */
void slp_saving_wait(slp_executive *executive);

/* Returns SLP_OK, SLP_DONE, SLP_E_BUFFER or _CORRUPT. A save that a change has spoilt is given up,
 * with SLP_OK. */
slp_status slp_save_further(slp_executive *executive, uint32_t work);

#endif
