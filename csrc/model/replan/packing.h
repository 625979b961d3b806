/* Giving memory back: the tables stay packed, so there is nothing to fragment.
 *
 * Mark what is to go, number what is left, and then pack. From the mark to the end of the packing,
 * a window's `first_piece` does not lead to its track. The plan may use nothing that is marked. */
#ifndef SLP_PACKING_H
#define SLP_PACKING_H

#include "model/plan.h"

#define SLP_WINDOW_GONE UINT32_MAX

/* A target's mark is SLP_TARGET_GONE, and takes its windows with it. */
SLP_INLINE void slp_mark_window_gone(slp_window *window) {
    window->first_piece = SLP_WINDOW_GONE;
}

/* Works out the new numbers, over the plan's draft. False, with nothing done, if nothing is marked.
 */
bool slp_packing_number(slp_problem *problem, slp_plan *plan);

/* Between numbering and packing: the new number, or SLP_NO_INDEX. The order is kept. */
SLP_INLINE uint32_t slp_target_new_index(const slp_plan *plan, uint32_t target) {
    return plan->draft[target].window;
}

SLP_INLINE uint32_t slp_window_new_index(const slp_problem *problem, uint32_t window) {
    return problem->windows[window].first_piece;
}

/* Moves the rows, the tracks and the plan's entries to their new numbers. */
void slp_packing_move(slp_problem *problem, slp_plan *plan);

#endif
