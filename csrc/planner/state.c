/* slp_init and slp_replan: telling the planner where things stand. */
#include "model/retire.h"
#include "planner/workspace.h"

static slp_status state_check(const slp_model *model, const slp_state *state) {
    slp_status status = SLP_OK;
    if (!slp_within_wide(state->now_ms, -SLP_MAX_CLOCK_MS, SLP_MAX_CLOCK_MS) ||
        !slp_within_wide(state->end_ms, state->now_ms, state->now_ms + SLP_MAX_HORIZON_MS) ||
        !slp_within(state->commit_ms, 0, SLP_MAX_HORIZON_MS)) {
        status = SLP_E_TIME;
    } else if (!slp_levels_are_valid(model, state->levels)) {
        status = SLP_E_STORE;
    } else {
        /* All in range. */
    }
    return status;
}

static uint32_t count_committed(const slp_problem *problem, const slp_plan *plan) {
    uint32_t count = 0U;
    /* While no plan could be handed out, only what was committed before can be in force. */
    const uint32_t most = (plan->status == SLP_OK) ? plan->count : plan->committed;
    while ((count < most) &&
           (slp_entry_begin_ms(problem, &plan->entries[count]) < problem->commit_ms)) {
        count++;
    }
    return count;
}

/* `pointing` is null for the planned one. */
static slp_status take_state(slp_planner *planner, const slp_state *state,
                             const slp_direction *pointing) {
    slp_problem *problem = &planner->problem;
    slp_plan *plan = &planner->plan;
    slp_retire_past(problem, plan, state->now_ms);
    if (pointing != NULL) {
        problem->pointing = *pointing;
    }
    problem->end_ms = (int32_t)(state->end_ms - problem->origin_ms);
    problem->commit_ms = slp_min(problem->now_ms + state->commit_ms, problem->end_ms);
    for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
        problem->levels.of[store] = state->levels[store];
    }
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        slp_window_derive_starts(problem, &problem->windows[i]);
    }
    plan->committed = (state->abandon != 0U) ? 0U : count_committed(problem, plan);
    return slp_leave_edit(planner, SLP_OK);
}

slp_status slp_init(void *memory, size_t bytes, const slp_capacity *capacity,
                    const slp_model *model, const slp_state *state, slp_planner **planner) {
    slp_direction pointing;
    if ((memory == NULL) || (capacity == NULL) || (model == NULL) || (state == NULL) ||
        (planner == NULL)) {
        return SLP_E_NULL;
    }
    slp_status status = slp_workspace_fits(memory, bytes, capacity);
    if (status == SLP_OK) {
        status = slp_model_check(model);
    }
    if (status == SLP_OK) {
        status = state_check(model, state);
    }
    if ((status == SLP_OK) && !slp_direction_from(state->pointing, &pointing)) {
        status = SLP_E_POINTING;
    }
    if (status == SLP_OK) {
        *planner = slp_workspace_lay_out(memory, capacity);
        (*planner)->problem.model = *model;
        slp_problem_derive_model(&(*planner)->problem);
        status = take_state(*planner, state, &pointing);
    }
    return status;
}

slp_status slp_replan(slp_planner *planner, const slp_state *state) {
    slp_direction pointing;
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if (status != SLP_OK) {
        return status;
    }
    const slp_problem *problem = &planner->problem;
    status = (state == NULL) ? SLP_E_NULL : state_check(&problem->model, state);
    if (status == SLP_OK) {
        const bool given = slp_direction_from(state->pointing, &pointing);
        if (state->now_ms < (problem->origin_ms + problem->now_ms)) {
            status = SLP_E_TIME;
        } else if (!given && ((state->abandon != 0U) || (planner->plan.status != SLP_OK))) {
            status = SLP_E_POINTING;
        } else {
            return take_state(planner, state, given ? &pointing : NULL);
        }
    }
    return slp_leave(planner, status, 0U);
}
