/* Adding targets and windows. A load makes many of these calls, so they leave the plan alone and
 * touch only the part of the tables' checksum that they change. */
#include "planner/sight.h"

static void insert_target(slp_planner *planner, uint32_t place, const slp_target *target) {
    slp_problem *problem = &planner->problem;
    slp_target *slot = &problem->targets[place];
    const size_t moved_bytes = (problem->target_count - place) * sizeof(slp_target);
    slp_tables_release(planner, slot, moved_bytes + sizeof(slp_target));
    (void)memmove(&slot[1], slot, moved_bytes);
    *slot = *target;
    slp_tables_reseal(planner, slot, moved_bytes + sizeof(slp_target));
    if (moved_bytes != 0U) {
        const size_t window_bytes = problem->window_count * sizeof(slp_window);
        slp_tables_release(planner, problem->windows, window_bytes);
        for (uint32_t i = 0U; i < problem->window_count; i++) {
            if (problem->windows[i].target >= place) {
                problem->windows[i].target++;
            }
        }
        slp_tables_reseal(planner, problem->windows, window_bytes);
    }
    slp_sight_insert(planner, place);
    problem->target_count++;
}

slp_status slp_add_target(slp_planner *planner, uint32_t id, int32_t value, int32_t duration_ms) {
    slp_status status = slp_enter(planner, 0U);
    if (status != SLP_OK) {
        return status;
    }
    const slp_problem *problem = &planner->problem;
    uint32_t place = 0U;
    if (!slp_within(value, 0, SLP_MAX_VALUE)) {
        status = SLP_E_VALUE;
    } else if (!slp_within(duration_ms, 1, SLP_MAX_DURATION_MS)) {
        status = SLP_E_DURATION;
    } else if (slp_target_find(problem, id, &place)) {
        status = SLP_E_DUPLICATE_TARGET;
    } else if (problem->target_count == problem->capacity.targets) {
        status = SLP_E_TARGETS_FULL;
    } else {
        slp_target target = {.id = id, .value = value, .duration_ms = duration_ms};
        slp_target_derive(problem, &target);
        insert_target(planner, place, &target);
        slp_restart_search(planner);
    }
    return slp_leave(planner, status, 0U);
}

/* Writes the cubics after the last ones in use. */
static bool fit_track(slp_planner *planner, const slp_track_piece *pieces, uint32_t piece_count) {
    slp_cubic *cubics = &planner->problem.cubics[planner->problem.piece_count];
    bool well_conditioned = true;
    slp_tables_release(planner, cubics, piece_count * sizeof(slp_cubic));
    for (uint32_t i = 0U; well_conditioned && (i < piece_count); i++) {
        well_conditioned = slp_cubic_fit(&pieces[i], &cubics[i]);
    }
    slp_tables_reseal(planner, cubics, piece_count * sizeof(slp_cubic));
    return well_conditioned;
}

slp_status slp_add_window(slp_planner *planner, uint32_t id, int64_t open_ms, int64_t close_ms,
                          const slp_track_piece *pieces, uint32_t piece_count) {
    slp_status status = slp_enter(planner, 0U);
    if (status != SLP_OK) {
        return status;
    }
    slp_problem *problem = &planner->problem;
    uint32_t target = 0U;
    int32_t local_open_ms = 0;
    int32_t local_close_ms = 0;
    if (pieces == NULL) {
        status = SLP_E_NULL;
    } else if (!slp_target_find(problem, id, &target)) {
        status = SLP_E_UNKNOWN_TARGET;
    } else if (!slp_within(problem->targets[target].duration_ms, 1, SLP_MAX_DURATION_MS)) {
        return SLP_E_CORRUPT; /* the one number in the tables that this call computes with */
    } else if (!slp_local_time(problem, open_ms, &local_open_ms) ||
               !slp_local_time(problem, close_ms, &local_close_ms) ||
               !slp_within(local_close_ms - local_open_ms, 0, SLP_MAX_HORIZON_MS)) {
        status = SLP_E_TIME;
    } else if ((piece_count == 0U) || (piece_count > (uint32_t)SLP_MAX_WINDOW_PIECES)) {
        status = SLP_E_TRACK;
    } else if (problem->window_count == problem->capacity.windows) {
        status = SLP_E_WINDOWS_FULL;
    } else if (piece_count > (problem->capacity.track_pieces - problem->piece_count)) {
        status = SLP_E_TRACKS_FULL;
    } else if (!fit_track(planner, pieces, piece_count)) {
        status = SLP_E_TRACK;
    } else {
        const slp_window *window = &problem->windows[problem->window_count];
        slp_tables_release(planner, window, sizeof(slp_window));
        slp_problem_append_window(problem, target, local_open_ms, local_close_ms, piece_count);
        slp_tables_reseal(planner, window, sizeof(slp_window));
        slp_restart_search(planner);
    }
    return slp_leave(planner, status, 0U);
}
