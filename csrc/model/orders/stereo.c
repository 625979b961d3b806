#include "model/orders/stereo.h"

#define ENTRIES_PER_WORK 16U

void slp_mark_view(const slp_problem *problem, const slp_window *window, int32_t start_ms,
                   slp_view_mark *mark, uint32_t *work) {
    const slp_window_terms *terms = slp_window_terms_of(problem, window);
    slp_pose middle;
    slp_middle_pose(problem, window, start_ms, &middle);
    mark->sight = middle.sight;
    mark->start_ms = start_ms;
    mark->pass_end_ms = window->open_ms + terms->pass_ms;
    mark->reversed = terms->reversed;
    (*work)++;
}

static bool is_in_pass(const slp_problem *problem, const slp_view_mark *before,
                       const slp_window *window, int32_t start_ms) {
    return (slp_window_terms_of(problem, window)->reversed == before->reversed) &&
           ((start_ms + (window->duration_ms / 2)) <= before->pass_end_ms);
}

int32_t slp_next_view_side(const slp_problem *problem, const slp_view_mark *before,
                           const slp_window *window, int32_t start_ms, uint32_t *work) {
    const int32_t *chords_q27 = problem->orders[window->target].chords_q27;
    slp_pose middle;
    int32_t *sight = middle.sight.axis;
    slp_angle turned;
    int64_t square = 0;
    if (!is_in_pass(problem, before, window, start_ms)) {
        return 1;
    }
    if (start_ms <= before->start_ms) {
        return -1;
    }
    /* Turn the later line of sight back with the Earth. */
    slp_middle_pose(problem, window, start_ms, &middle);
    slp_angle_of_turn(slp_earth_turn_in(start_ms - before->start_ms), &turned);
    slp_turn_pair(-turned.sine_q30, turned.cosine_q30, &sight[0], &sight[1]);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        const int32_t apart = sight[axis] - before->sight.axis[axis];
        square += (int64_t)apart * apart;
    }
    *work += 2U;
    if (square < ((int64_t)chords_q27[0] * chords_q27[0])) {
        return -1;
    }
    return (square > ((int64_t)chords_q27[1] * chords_q27[1])) ? 1 : 0;
}

bool slp_views_converge(const slp_problem *problem, const slp_entry *before,
                        const slp_entry *next) {
    slp_view_mark mark;
    uint32_t work = 0U;
    slp_mark_view(problem, &problem->windows[before->window], before->start_ms, &mark, &work);
    return slp_next_view_side(problem, &mark, &problem->windows[next->window], next->start_ms,
                              &work) == 0;
}

/* Bisects `*starts` for its first start that fits, or with a `sense` of -1 for its last, and moves
 * that end there. False, with nothing moved, if it finds none. */
static bool find_edge(const slp_problem *problem, const slp_view_mark *before,
                      const slp_window *window, int32_t sense, int32_t spare_ms,
                      slp_start_range *starts, uint32_t *work) {
    const int32_t grid_ms = problem->grid_ms;
    int32_t low_ms = starts->first_ms;
    int32_t high_ms = starts->last_ms;
    bool found = false;
    /* Each start that is left untried may put the edge out by a whole step of the grid. */
    while ((low_ms <= high_ms) && (!found || (((high_ms - low_ms) + grid_ms) > spare_ms))) {
        const int32_t time_ms = low_ms + (((high_ms - low_ms) / (2 * grid_ms)) * grid_ms);
        const int32_t side = slp_next_view_side(problem, before, window, time_ms, work);
        if (side == 0) {
            *((sense > 0) ? &starts->first_ms : &starts->last_ms) = time_ms;
            found = true;
        }
        if (((side != 0) ? side : sense) > 0) {
            high_ms = time_ms - grid_ms;
        } else {
            low_ms = time_ms + grid_ms;
        }
    }
    return found;
}

static bool find_first(const slp_problem *problem, const slp_view_mark *before,
                       const slp_window *window, int32_t spare_ms, slp_start_range *starts,
                       uint32_t *work) {
    starts->first_ms = slp_max(window->first_start_ms,
                               slp_grid_up(problem, before->start_ms + window->duration_ms));
    starts->last_ms = window->last_start_ms;
    return is_in_pass(problem, before, window, starts->first_ms) &&
           find_edge(problem, before, window, 1, spare_ms, starts, work);
}

bool slp_next_view_starts(const slp_problem *problem, const slp_view_mark *before,
                          const slp_window *window, int32_t spare_ms, slp_start_range *range,
                          uint32_t *work) {
    /* The second search ends at the first start, if at no other. */
    return find_first(problem, before, window, spare_ms, range, work) &&
           find_edge(problem, before, window, -1, spare_ms, range, work);
}

bool slp_follow_view(const slp_problem *problem, const slp_entry *before, slp_entry *next,
                     uint32_t *work) {
    const slp_window *window = &problem->windows[next->window];
    slp_start_range starts;
    slp_view_mark mark;
    slp_pose end;
    slp_fit fit;
    slp_mark_view(problem, &problem->windows[before->window], before->start_ms, &mark, work);
    slp_end_pose(problem, &problem->windows[before->window], before->start_ms, &end);
    if (!find_first(problem, &mark, window, 0, &starts, work)) {
        return false;
    }
    const slp_effort effort = {.not_before_ms = starts.first_ms};
    if (!slp_earliest_start(problem, window, &end, &effort, &fit, work)) {
        return false;
    }
    next->start_ms = fit.pose.time_ms;
    next->slew_ms = fit.transition.slew_ms;
    return slp_next_view_side(problem, &mark, window, next->start_ms, work) == 0;
}

static bool is_stale(const slp_problem *problem, const slp_entry *entry) {
    return slp_window_source(problem, entry->window) == (uint32_t)SLP_WINDOW_STALE;
}

bool slp_set_is_whole(const slp_problem *problem, const slp_entry *entries, uint32_t count,
                      uint32_t first, uint32_t *work) {
    const slp_entry *before = &entries[first];
    const uint32_t target = problem->windows[before->window].target;
    const uint32_t views = problem->orders[target].terms.views;
    uint32_t view_count = slp_views_flown(&problem->targets[target]) + 1U;
    uint32_t next = first + 1U;
    bool fits = true;
    while (fits && (view_count < views)) {
        slp_view_mark mark;
        slp_mark_view(problem, &problem->windows[before->window], before->start_ms, &mark, work);
        while ((next < count) && (problem->windows[entries[next].window].target != target) &&
               (entries[next].start_ms < mark.pass_end_ms)) {
            next++;
        }
        fits = (next < count) && (problem->windows[entries[next].window].target == target);
        if (fits) {
            const slp_entry *view = &entries[next];
            fits = is_stale(problem, before) || is_stale(problem, view) ||
                   (slp_next_view_side(problem, &mark, &problem->windows[view->window],
                                       view->start_ms, work) == 0);
            before = view;
            next++;
            view_count++;
        }
    }
    *work += (next - first) / ENTRIES_PER_WORK;
    return fits;
}
