#include "search/auto/views.h"

#include "search/auto/estimate.h"

#define WINDOWS_SEARCHED 64U /* either way in the list, for another of the same pass */
#define SPARES_A_PERIOD 32

void slp_views_begin(slp_views_pool *pool, slp_tour *tour, const uint16_t *by_opening) {
    pool->tour = tour;
    pool->by_opening = by_opening;
    pool->near = 0U;
    for (uint32_t i = 0U; i < SLP_OPEN_SETS; i++) {
        pool->sets[i].starts.last_ms = INT32_MIN;
        pool->sets[i].before = SLP_NO_INDEX;
    }
}

int32_t slp_views_spare_ms(const slp_tour *tour) {
    return tour->scales.period_ms / SPARES_A_PERIOD;
}

bool slp_views_find_next(const slp_views_pool *pool, slp_open_set *set) {
    slp_tour *tour = pool->tour;
    const slp_problem *problem = tour->problem;
    const slp_window *before = &problem->windows[set->before];
    const int32_t spare_ms = slp_views_spare_ms(tour);
    const uint32_t last =
        (uint32_t)slp_min((int32_t)(pool->near + WINDOWS_SEARCHED), (int32_t)problem->window_count);
    uint32_t next = (pool->near > WINDOWS_SEARCHED) ? (pool->near - WINDOWS_SEARCHED) : 0U;
    slp_view_mark mark;
    slp_mark_view(problem, before, set->before_ms, &mark, &tour->work);
    set->window = set->before;
    bool found = slp_next_view_starts(problem, &mark, before, spare_ms, &set->starts, &tour->work);
    tour->work += found ? 0U : 6U;
    while (!found && (next < last)) {
        const slp_window *window = &problem->windows[pool->by_opening[next]];
        set->window = pool->by_opening[next];
        found = (window->target == before->target) && (window->open_ms > before->open_ms) &&
                slp_next_view_starts(problem, &mark, window, spare_ms, &set->starts, &tour->work);
        next++;
    }
    return found;
}

int32_t slp_views_last_first_ms(const slp_views_pool *pool, uint32_t window) {
    const slp_problem *problem = pool->tour->problem;
    const slp_window *times = &problem->windows[window];
    int32_t last_ms = times->last_start_ms;
    slp_open_set set = {.before_ms = last_ms, .before = (uint16_t)window};
    if (!slp_views_find_next(pool, &set)) {
        set.before_ms = times->first_start_ms;
        if (!slp_views_find_next(pool, &set)) {
            last_ms = times->first_start_ms - 1;
        } else if (set.window == window) {
            /* The line of sight turns about as fast at the window's two ends, and faster between.
             */
            const int32_t apart_ms =
                slp_min(set.starts.first_ms - set.before_ms, SLP_MAX_DURATION_MS);
            const int32_t views = (int32_t)slp_views(problem, times->target);
            last_ms = slp_max(last_ms - ((views - 1) * (apart_ms - (apart_ms / 8))), set.before_ms);
        } else {
            /* The next view is in another window, and any start may reach it. */
        }
    }
    return last_ms;
}

static uint32_t place_of(const slp_views_pool *pool, const slp_label *label, uint32_t target) {
    uint32_t place = 0U;
    while ((place < label->set_count) && (pool->sets[label->sets[place]].target != target)) {
        place++;
    }
    return place;
}

const slp_open_set *slp_views_find(const slp_views_pool *pool, const slp_label *label,
                                   uint32_t target) {
    const uint32_t place = place_of(pool, label, target);
    return (place < label->set_count) ? &pool->sets[label->sets[place]] : NULL;
}

int32_t slp_views_due_ms(const slp_views_pool *pool, const slp_label *label,
                         const slp_open_set *other_than, int16_t sight[3]) {
    const slp_problem *problem = pool->tour->problem;
    const slp_open_set *due = NULL;
    slp_pose pose;
    for (uint32_t i = 0U; i < label->set_count; i++) {
        const slp_open_set *set = &pool->sets[label->sets[i]];
        if ((set != other_than) && ((due == NULL) || (set->starts.last_ms < due->starts.last_ms))) {
            due = set;
        }
    }
    if (due == NULL) {
        return INT32_MAX;
    }
    slp_start_pose(problem, &problem->windows[due->window], due->starts.last_ms, &pose);
    slp_estimate_direction(&pose, sight);
    pool->tour->work++;
    return (due->starts.last_ms + slp_views_spare_ms(pool->tour)) - problem->model.settle_ms;
}

/* The number of a set like this one, which is made if need be; or SLP_OPEN_SETS. Labels share a set
 * where they can, since its range is dear to find. One that is long over is free. */
static uint32_t enlist(slp_views_pool *pool, slp_open_set *set) {
    const int32_t over_ms = set->before_ms - (4 * pool->tour->scales.period_ms);
    uint32_t vacant = SLP_OPEN_SETS;
    pool->tour->work += 3U;
    for (uint32_t i = 0U; i < SLP_OPEN_SETS; i++) {
        const slp_open_set *other = &pool->sets[i];
        if ((other->before == set->before) && (other->before_ms == set->before_ms) &&
            (other->left == set->left)) {
            return i;
        }
        vacant = (other->starts.last_ms < over_ms) ? i : vacant;
    }
    if ((vacant == SLP_OPEN_SETS) || !slp_views_find_next(pool, set)) {
        return SLP_OPEN_SETS;
    }
    pool->sets[vacant] = *set;
    return vacant;
}

bool slp_views_take(slp_views_pool *pool, slp_label *label, int32_t start_ms,
                    int32_t later_points) {
    const slp_problem *problem = pool->tour->problem;
    const uint32_t target = problem->windows[label->window].target;
    const uint32_t place = place_of(pool, label, target);
    slp_open_set next = {.before_ms = start_ms,
                         .later_points = later_points,
                         .before = label->window,
                         .target = (uint16_t)target,
                         .left = (uint16_t)(slp_views(problem, target) - 1U)};
    bool fits = true;
    if (place < label->set_count) {
        const slp_open_set *set = &pool->sets[label->sets[place]];
        const slp_entry before = {.start_ms = set->before_ms, .window = set->before};
        const slp_entry view = {.start_ms = start_ms, .window = label->window};
        fits = slp_views_converge(problem, &before, &view);
        pool->tour->work += 3U;
        next.left = (uint16_t)(set->left - 1U);
        label->penalty += (int32_t)set->left * set->later_points;
        label->set_count--;
        label->sets[place] = label->sets[label->set_count];
    }
    if (fits && (next.left != 0U)) {
        const uint32_t number =
            (label->set_count < SLP_SETS_A_LABEL) ? enlist(pool, &next) : SLP_OPEN_SETS;
        fits = number != SLP_OPEN_SETS;
        if (fits) {
            label->penalty -= (int32_t)next.left * pool->sets[number].later_points;
            label->sets[label->set_count] = (uint8_t)number;
            label->set_count++;
        }
    }
    return fits;
}
