#include "search/auto/tour.h"

SLP_ONE_COPY const slp_window *slp_tour_window(const slp_tour *tour, uint32_t index) {
    return &tour->problem->windows[tour->visits[index].window];
}

int32_t slp_tour_room(const slp_tour *tour) {
    const uint32_t room = slp_plan_room(tour->problem) - tour->plan->committed;
    const uint32_t most = SLP_VISITS_A_TARGET * (uint32_t)SLP_MAX_TARGETS;
    return (int32_t)((room < most) ? room : most) - (int32_t)tour->count;
}

void slp_tour_pose_before(slp_tour *tour, uint32_t index, slp_pose *pose) {
    if (index == 0U) {
        *pose = tour->plan->origin.pose;
    } else {
        slp_end_pose(tour->problem, slp_tour_window(tour, index - 1U),
                     tour->visits[index - 1U].start_ms, pose);
    }
    tour->work++;
}

void slp_tour_set(slp_tour *tour, uint32_t index, uint32_t window, int32_t start_ms) {
    const slp_visit visit = {{{0, 0}}, start_ms, (uint16_t)window, 0U};
    tour->visits[index] = visit;
    tour->demands[slp_tour_window(tour, index)->target].visits++;
}

void slp_tour_load(slp_tour *tour) {
    const slp_plan *plan = tour->plan;
    tour->count = plan->count - plan->committed;
    for (uint32_t i = 0U; i < tour->count; i++) {
        const slp_entry *entry = &plan->entries[plan->committed + i];
        slp_tour_set(tour, i, entry->window, entry->start_ms);
    }
    slp_tour_count_visits(tour);
}

bool slp_tour_is_in_window(const slp_tour *tour, const slp_visit *visit) {
    const slp_entry entry = {.start_ms = visit->start_ms, .window = visit->window};
    return (entry.window < tour->problem->window_count) &&
           slp_entry_is_in_window(tour->problem, &entry);
}

void slp_tour_sift(slp_tour *tour) {
    uint32_t kept = 0U;
    for (uint32_t i = 0U; i < tour->count; i++) {
        if (slp_tour_is_in_window(tour, &tour->visits[i])) {
            tour->visits[kept] = tour->visits[i];
            kept++;
        } else {
            tour->cursor -= (kept < tour->cursor) ? 1U : 0U;
            tour->needs_from -= (kept < tour->needs_from) ? 1U : 0U;
        }
    }
    tour->count = kept;
    slp_tour_count_visits(tour);
}

bool slp_tour_has_pins(const slp_tour *tour) {
    const slp_plan *plan = tour->plan;
    uint32_t next = 0U;
    bool found = true;
    for (uint32_t i = plan->committed; found && (i < plan->count); i++) {
        const slp_entry *entry = &plan->entries[i];
        if (slp_entry_is_pinned(tour->problem, entry)) {
            while ((next < tour->count) && (tour->visits[next].start_ms < entry->start_ms)) {
                next++;
            }
            found = (next < tour->count) && (tour->visits[next].start_ms == entry->start_ms) &&
                    (tour->visits[next].window == entry->window);
        }
    }
    return found;
}

void slp_tour_count_visits(slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        tour->demands[i].visits = 0U;
        tour->demands[i].held =
            slp_target_is_pinned(&problem->targets[i]) || (slp_views(problem, i) > 1U);
    }
    for (uint32_t i = 0U; i < tour->plan->committed; i++) {
        tour->demands[problem->windows[tour->plan->entries[i].window].target].held = true;
    }
    for (uint32_t i = 0U; i < tour->count; i++) {
        tour->demands[slp_tour_window(tour, i)->target].visits++;
    }
    tour->work += (problem->target_count + tour->count) / 16U;
}

void slp_tour_rewind(slp_tour *tour) {
    tour->cursor = 0U;
    tour->levels = tour->plan->origin.levels;
    tour->needs_from = tour->count;
}

bool slp_tour_spend(slp_tour *tour, int32_t from_ms, const slp_transition *transition,
                    const slp_window *window, int32_t start_ms, slp_levels *levels) {
    bool lasts = true;
    if (tour->problem->has_stores) {
        slp_activity activity;
        slp_describe_activity(tour->problem, from_ms, transition, window, start_ms, &activity);
        lasts = slp_stores_spend(tour->problem, &activity, levels, &tour->work);
    }
    return lasts;
}

void slp_tour_advance(slp_tour *tour) {
    if (tour->problem->has_stores) {
        const slp_window *window = slp_tour_window(tour, tour->cursor);
        const int32_t start_ms = tour->visits[tour->cursor].start_ms;
        slp_transition transition;
        slp_pose from;
        slp_tour_pose_before(tour, tour->cursor, &from);
        if (slp_connect(tour->problem, &from, window, start_ms, &transition, &tour->work)) {
            (void)slp_tour_spend(tour, from.time_ms, &transition, window, start_ms, &tour->levels);
        }
    }
    tour->cursor++;
}

int32_t slp_tour_needs(slp_tour *tour, const slp_pose *from, uint32_t index, int32_t start_ms,
                       slp_levels *needs) {
    const slp_problem *problem = tour->problem;
    slp_transition transition;
    if (index >= tour->count) {
        slp_finish(problem, from, &transition, needs, &tour->work);
        return slp_points(&tour->scales, slp_transition_cost(problem, &transition));
    }
    const slp_window *window = slp_tour_window(tour, index);
    *needs = tour->visits[index].needs;
    if (!slp_connect(problem, from, window, start_ms, &transition, &tour->work)) {
        return -1;
    }
    if (problem->has_stores) {
        slp_activity activity;
        slp_describe_activity(problem, from->time_ms, &transition, window, start_ms, &activity);
        slp_stores_demand(problem, &activity, needs, &tour->work);
    }
    return slp_points(&tour->scales, slp_transition_cost(problem, &transition));
}

bool slp_tour_update_needs(slp_tour *tour) {
    const bool wanted = tour->problem->has_stores || (tour->problem->model.max_observations != 0U);
    const bool lacking = wanted && (tour->needs_from > tour->cursor);
    if (lacking) {
        const uint32_t next = tour->needs_from;
        slp_visit *after = &tour->visits[(next < tour->count) ? next : 0U];
        slp_pose end;
        slp_tour_pose_before(tour, next, &end);
        const int32_t cost =
            slp_tour_needs(tour, &end, next, after->start_ms, &tour->visits[next - 1U].needs);
        if (cost > 0) {
            after->cost_q6 = (uint16_t)((uint32_t)(cost - 1) >> 6);
        }
        tour->needs_from--;
    }
    return lacking;
}

void slp_tour_splice(slp_tour *tour, uint32_t first, uint32_t removed, uint32_t added) {
    const uint32_t after = first + removed;
    for (uint32_t i = first; i < after; i++) {
        tour->demands[slp_tour_window(tour, i)->target].visits--;
    }
    (void)memmove(&tour->visits[first + added], &tour->visits[after],
                  (tour->count - after) * sizeof(slp_visit));
    tour->work += (tour->count - after) / 32U;
    tour->count = (tour->count + added) - removed;
    tour->needs_from = (((tour->needs_from > after) ? tour->needs_from : after) + added) - removed;
}
