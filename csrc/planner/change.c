#include "planner/change.h"

#include "model/orders/sets.h"
#include "model/replan/packing.h"
#include "model/replan/repair.h"
#include "planner/parts.h"

bool slp_pack(slp_planner *planner) {
    slp_problem *problem = &planner->problem;
    slp_parts_mark(problem, &planner->plan);
    const bool marked = slp_packing_number(problem, &planner->plan);
    if (marked) {
        slp_parts_renumber(problem, &planner->plan);
        if (planner->begun != 0U) {
            slp_search_retire(planner);
        }
        slp_packing_move(problem, &planner->plan);
        slp_search_note(planner, SLP_CHANGED_REMOVED);
    }
    return marked;
}

static slp_status leave_change(slp_planner *planner, uint32_t changes, uint32_t regions) {
    slp_search_note(planner, changes);
    slp_search_renew_budget(planner);
    planner->touches++;
    return slp_leave(planner, SLP_OK, regions);
}

slp_status slp_leave_addition(slp_planner *planner, slp_status status, uint32_t regions) {
    if (status != SLP_OK) {
        return slp_leave(planner, status, 0U);
    }
    planner->edits++;
    return leave_change(planner, SLP_CHANGED_ADDED, regions);
}

static void derive_starts(const slp_problem *problem) {
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        slp_window_derive_starts(problem, i);
    }
}

void slp_derive_from_state(slp_problem *problem) {
    derive_starts(problem);
    slp_stores_derive_reserves(problem);
}

static slp_status finish_edit(slp_planner *planner, uint32_t changes, bool repairs) {
    slp_problem *problem = &planner->problem;
    slp_plan *plan = &planner->plan;
    if (repairs) {
        slp_plan_repair(problem, plan);
        slp_parts_finish_edit(problem, plan);
        plan->revision++;
    }
    while (slp_has_stereo(problem) && slp_sets_release(problem, plan)) {
        derive_starts(problem); /* a retry may have put them off */
        if (plan->status != SLP_OK) {
            slp_plan_repair(problem, plan); /* the cap may now have room for what is committed */
            plan->revision++;
        }
        slp_search_note(planner, SLP_CHANGED_TARGET);
    }
    return leave_change(planner, changes, SLP_EVERYTHING);
}

slp_status slp_leave_repair(slp_planner *planner, uint32_t changes) {
    return finish_edit(planner, changes, true);
}

slp_status slp_leave_edit(slp_planner *planner, slp_status status, uint32_t changes) {
    if (status != SLP_OK) {
        return slp_leave(planner, status, 0U);
    }
    const bool repairs = slp_pack(planner) || (changes != 0U);
    if (repairs) {
        slp_derive_from_state(&planner->problem);
    }
    planner->edits++;
    return finish_edit(planner, changes, repairs);
}
