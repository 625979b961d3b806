#include "model/plan.h"

void slp_plan_derive_withheld(const slp_problem *problem, slp_plan *plan) {
    uint32_t shown = slp_has_sites(problem) ? 0U : plan->count;
    while ((shown < plan->count) && (slp_window_source(problem, plan->entries[shown].window) !=
                                     (uint32_t)SLP_WINDOW_STALE)) {
        shown++;
    }
    plan->withheld = plan->count - shown;
}

bool slp_plan_is_under_way(const slp_problem *problem, const slp_plan *plan) {
    return (plan->committed != 0U) &&
           (slp_entry_begin_ms(problem, plan->entries) < problem->now_ms);
}

SLP_ONE_COPY uint32_t slp_plan_room(const slp_problem *problem) {
    const uint32_t cap = problem->model.max_observations;
    uint32_t room = UINT32_MAX;
    if (cap != 0U) {
        room = (cap > problem->done_count) ? (cap - problem->done_count) : 0U;
    }
    return room;
}

bool slp_position_advance(const slp_problem *problem, const slp_entry *entry,
                          slp_position *position, uint32_t *work) {
    const slp_window *window = &problem->windows[entry->window];
    const int32_t end_ms = entry->start_ms + window->duration_ms;
    if (position->count >= slp_plan_room(problem)) {
        return false;
    }
    if (problem->has_stores) {
        const slp_activity activity = {position->pose.time_ms, slp_entry_begin_ms(problem, entry),
                                       entry->start_ms, end_ms};
        slp_levels levels = position->levels;
        slp_levels needs;
        slp_stores_reserve(problem, end_ms, &needs, work);
        if (!slp_stores_spend(problem, &activity, &levels, work) ||
            !slp_levels_cover(&levels, &needs)) {
            return false;
        }
        position->levels = levels;
    }
    slp_pose_at(problem, window, end_ms, &position->pose);
    position->score += slp_net_reward(problem, window, entry->slew_ms);
    position->count++;
    (*work)++;
    return true;
}

bool slp_entry_is_in_window(const slp_problem *problem, const slp_entry *entry) {
    const slp_window *window = &problem->windows[entry->window];
    return slp_within(entry->start_ms, window->first_start_ms, window->last_start_ms) &&
           (slp_grid_up(problem, entry->start_ms) == entry->start_ms);
}

bool slp_position_append(const slp_problem *problem, slp_entry *entry, slp_position *position,
                         uint32_t *work) {
    const slp_window *window = &problem->windows[entry->window];
    slp_pose start;
    (*work)++;
    if (!slp_entry_is_in_window(problem, entry)) {
        return false;
    }
    slp_pose_at(problem, window, entry->start_ms, &start);
    entry->slew_ms = slp_slew_ms(&problem->agility, &position->pose.sight, &start.sight);
    return slp_slew_fits(problem, position->pose.time_ms, entry->slew_ms, entry->start_ms,
                         window->duration_ms) &&
           slp_position_advance(problem, entry, position, work);
}

void slp_plan_adopt_draft(slp_plan *plan, const slp_position *end) {
    slp_entry *old = plan->entries;
    (void)memmove(plan->draft, old, plan->committed * sizeof(slp_entry));
    plan->entries = plan->draft;
    plan->draft = old;
    plan->count = end->count;
    plan->score = end->score;
    plan->revision++;
}

slp_status slp_plan_walk_committed(const slp_problem *problem, const slp_plan *plan,
                                   slp_entry *slews, slp_position *origin) {
    const slp_position now = {problem->levels, 0, {problem->now_ms, problem->pointing}, 0U};
    uint32_t work = 0U;
    slp_levels needs;
    *origin = now;
    slp_stores_reserve(problem, problem->now_ms, &needs, &work);
    if (!slp_levels_cover(&problem->levels, &needs)) {
        return SLP_E_EXHAUSTED;
    }
    if ((SLP_WITH_SIGHT != 0) && (plan->committed > slp_plan_shown(plan))) {
        return SLP_E_RENEWING;
    }
    for (uint32_t i = 0U; i < plan->committed; i++) {
        slp_entry entry = plan->entries[i];
        /* A slew that has begun, and goes as planned, keeps the time that it was given. */
        const bool under_way =
            (i == 0U) && (problem->off_plan == 0U) && slp_plan_is_under_way(problem, plan);
        if (under_way ? (!slp_entry_is_in_window(problem, &entry) ||
                         !slp_position_advance(problem, &entry, origin, &work))
                      : !slp_position_append(problem, &entry, origin, &work)) {
            return SLP_E_COMMITTED;
        }
        if (slews != NULL) {
            slews[i].slew_ms = entry.slew_ms;
        }
        if (entry.slew_ms != plan->entries[i].slew_ms) {
            return SLP_E_CORRUPT;
        }
    }
    const int32_t free_ms = slp_max(origin->pose.time_ms, problem->commit_ms);
    const slp_activity idle = {origin->pose.time_ms, free_ms, free_ms, free_ms};
    (void)slp_stores_spend(problem, &idle, &origin->levels, &work);
    origin->pose.time_ms = free_ms;
    return SLP_OK;
}

bool slp_plan_is_valid(const slp_problem *problem, const slp_plan *plan) {
    slp_position position;
    uint32_t work = 0U;
    const slp_status status = slp_plan_walk_committed(problem, plan, NULL, &position);
    bool valid = (status == plan->status) && (status != SLP_E_CORRUPT);
    if (status == SLP_OK) {
        for (uint32_t i = plan->committed; valid && (i < slp_plan_shown(plan)); i++) {
            slp_entry entry = plan->entries[i];
            valid = slp_position_append(problem, &entry, &position, &work) &&
                    (entry.slew_ms == plan->entries[i].slew_ms);
        }
        valid = valid && (position.score == plan->score);
    }
    return valid;
}

uint32_t slp_plan_find(const slp_problem *problem, const slp_plan *plan, uint32_t target) {
    uint32_t index = 0U;
    while ((index < plan->count) &&
           (problem->windows[plan->entries[index].window].target != target)) {
        index++;
    }
    return index;
}

void slp_plan_remove(slp_plan *plan, uint32_t first, uint32_t after) {
    (void)memmove(&plan->entries[first], &plan->entries[after],
                  (plan->count - after) * sizeof(slp_entry));
    plan->count -= after - first;
}
