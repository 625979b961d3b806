/* The invariants. They also vet a restored state, so each check trusts only those before it. */
#include "planner/sight.h"

#define SEEN 0x200U /* a mark on a target, only inside plan_is_sound */
#define STORED_FLAGS                                                                               \
    ((uint32_t)SLP_TARGET_PINNED | (uint32_t)SLP_TARGET_PIN_LOST | (uint32_t)SLP_TARGET_FAILED)

static bool is_time(int32_t time_ms) {
    return slp_within(time_ms, -SLP_MAX_HORIZON_MS, SLP_TIME_BOUND_MS);
}

static bool state_is_sound(slp_problem *problem) {
    if (slp_model_check(&problem->model) != SLP_OK) {
        return false;
    }
    slp_problem_derive_model(problem);
    return slp_within_wide(problem->origin_ms, -SLP_MAX_CLOCK_MS - SLP_MAX_TIME_STEP_MS,
                           SLP_MAX_CLOCK_MS) &&
           (slp_grid_origin_ms(problem, problem->origin_ms) == problem->origin_ms) &&
           slp_within(problem->now_ms, 0, problem->grid_ms - 1) &&
           slp_within(problem->end_ms, problem->now_ms, problem->now_ms + SLP_MAX_HORIZON_MS) &&
           slp_within(problem->commit_ms, problem->now_ms, problem->end_ms) &&
           slp_levels_are_valid(&problem->model, problem->levels.of) &&
           slp_direction_is_unit(&problem->pointing);
}

static bool targets_are_sound(slp_problem *problem) {
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        slp_target *target = &problem->targets[i];
        if (((i > 0U) && (target->id <= problem->targets[i - 1U].id)) ||
            !slp_within(target->value, 0, SLP_MAX_VALUE) ||
            !slp_within(target->duration_ms, 1, SLP_MAX_DURATION_MS) ||
            ((target->flags & ~STORED_FLAGS) != 0U)) {
            return false;
        }
        slp_target_derive(problem, target);
    }
    return true;
}

static bool windows_are_sound(slp_problem *problem) {
    uint32_t pieces = 0U;
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        slp_window *window = &problem->windows[i];
        window->first_piece = pieces;
        pieces += window->piece_count;
        if ((window->target >= problem->target_count) || !is_time(window->open_ms) ||
            !is_time(window->close_ms) ||
            !slp_within(window->close_ms - window->open_ms, 0, SLP_MAX_HORIZON_MS) ||
            !slp_within((int32_t)window->piece_count, 1, SLP_MAX_WINDOW_PIECES) ||
            (pieces > problem->piece_count) || !slp_window_derive_track(problem, window)) {
            return false;
        }
        slp_window_derive_starts(problem, window);
    }
    return pieces == problem->piece_count;
}

static bool span_follows(int32_t start_ms, int32_t end_ms, int32_t *free_ms) {
    const bool follows = (start_ms >= *free_ms) && (end_ms > start_ms) && is_time(end_ms);
    *free_ms = end_ms;
    return follows;
}

static bool spans_are_sound(slp_problem *problem) {
    int32_t free_ms = -SLP_MAX_HORIZON_MS;
    bool sound = true;
    for (uint32_t i = 0U; sound && (i < problem->blackout_count); i++) {
        const slp_blackout *span = &problem->blackouts[i];
        sound = span_follows(span->start_ms, span->end_ms, &free_ms);
    }
    for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
        free_ms = -SLP_MAX_HORIZON_MS;
        for (uint32_t i = 0U; sound && (i < problem->supply_count[store]); i++) {
            const slp_supply *span = &problem->supply[store][i];
            sound = span_follows(span->start_ms, span->end_ms, &free_ms) &&
                    slp_within(span->flow, 0, SLP_MAX_FLOW);
        }
    }
    if (sound) {
        slp_stores_derive_reserves(problem);
    }
    return sound;
}

static bool entry_is_sound(const slp_problem *problem, const slp_entry *entry) {
    if (entry->window >= problem->window_count) {
        return false;
    }
    const slp_window *window = &problem->windows[entry->window];
    slp_target *target = slp_entry_target(problem, entry);
    const bool repeated = (target->flags & SEEN) != 0U;
    target->flags |= SEEN;
    return !repeated && slp_within(entry->slew_ms, 0, SLP_MAX_SLEW_MS) &&
           slp_within(entry->start_ms, window->open_ms, window->close_ms - window->duration_ms);
}

static bool plan_is_sound(slp_problem *problem, slp_plan *plan) {
    bool sound = plan->committed <= plan->count;
    plan->pin_count = 0U;
    for (uint32_t i = 0U; sound && (i < plan->count); i++) {
        sound = entry_is_sound(problem, &plan->entries[i]);
        if (sound && (i >= plan->committed) && slp_entry_is_pinned(problem, &plan->entries[i])) {
            plan->pin_count++;
        }
    }
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        uint32_t *flags = &problem->targets[i].flags;
        sound = sound && ((*flags & (SEEN | (uint32_t)SLP_TARGET_PINNED)) != SLP_TARGET_PINNED);
        *flags &= ~SEEN;
    }
    if (sound) {
        plan->status = slp_plan_walk_committed(problem, plan, NULL, &plan->origin);
    }
    return sound && slp_plan_is_valid(problem, plan);
}

static bool job_is_sound(slp_planner *planner) {
    const slp_problem *problem = &planner->problem;
    slp_job *job = &planner->job;
    bool sound =
        (slp_search_check(problem, &job->settings) == SLP_OK) &&
        slp_up_to(job->budget, SLP_MAX_BUDGET) && slp_up_to(job->work, INT64_MAX / 2) &&
        slp_up_to(job->evaluations, INT64_MAX / 2) &&
        slp_within_wide(planner->granted_work, INT32_MIN, job->work + (int64_t)UINT32_MAX) &&
        ((planner->granted_work <= job->work) || (job->done != 0U));
    slp_order_replay(problem, &job->order);
    if (sound && (planner->begun != 0U)) {
        sound = slp_order_is_sorted(problem, &job->order) && (planner->plan.status == SLP_OK) &&
                (slp_is_genetic(planner) ? slp_genetic_is_valid(job, &planner->evolution)
                                         : slp_auto_is_valid(job, &planner->automatic));
    }
    return sound;
}

bool slp_planner_is_valid(slp_planner *planner) {
    slp_problem *problem = &planner->problem;
    return state_is_sound(problem) && targets_are_sound(problem) && windows_are_sound(problem) &&
           spans_are_sound(problem) && slp_sight_is_valid(planner) &&
           plan_is_sound(problem, &planner->plan) && job_is_sound(planner);
}

slp_status slp_check(slp_planner *planner) {
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if (status != SLP_OK) {
        return status;
    }
    /* Deriving everything again must change no byte of the tables. */
    (void)slp_leave(planner, SLP_OK, planner->unsealed);
    if (!slp_planner_is_valid(planner)) {
        planner->header_sum.plain++;
        return SLP_E_CORRUPT;
    }
    (void)slp_leave(planner, SLP_OK, SLP_SCRATCH);
    return slp_enter(planner, SLP_TABLES);
}
