#include "search/auto/segment.h"

#include "search/auto/drop.h"

#define MOST_GAIN 0x20000000

void slp_segment_open(slp_segment *segment, slp_tour *tour, uint32_t most, bool to_gap,
                      slp_change *change) {
    const int32_t gap_ms = SLP_GAP_PERIODS * tour->scales.period_ms;
    uint32_t stop = tour->cursor;
    int32_t pass_end_ms = INT32_MAX;
    segment->tour = tour;
    segment->count = 0U;
    while ((stop < tour->count) && (segment->count < most) &&
           (tour->visits[stop].start_ms < pass_end_ms) &&
           !slp_is_pinned(tour->problem, slp_tour_window(tour, stop))) {
        const slp_window *window = slp_tour_window(tour, stop);
        if (to_gap) {
            pass_end_ms = tour->visits[stop].start_ms + window->duration_ms + gap_ms;
        }
        segment->targets[segment->count] = window->target;
        segment->count++;
        stop++;
    }
    segment->full = segment->count == most;
    segment->deadline_ms = (stop < tour->count) ? tour->visits[stop].start_ms : SLP_TIME_BOUND_MS;
    segment->cap_points = 0;
    if (slp_tour_room(tour) < (int32_t)SLP_ROUTE_VISITS) {
        segment->cap_points = slp_max(slp_drop_evaluate(tour).loss, 0);
    }
    slp_tour_pose_before(tour, tour->cursor, &segment->from);
    segment->points = 0;
    slp_change_begin(change, segment);
    const bool holds = slp_change_evaluate(change, segment, 0U) != SLP_INFEASIBLE;
    segment->points = holds ? change->points : SLP_INFEASIBLE;
}

uint32_t slp_segment_find(const slp_segment *segment, uint32_t target) {
    uint32_t place = (segment->tour->demands[target].visits != 0U) ? 0U : segment->count;
    while ((place < segment->count) && (segment->targets[place] != target)) {
        place++;
    }
    return place;
}

bool slp_segment_repeats(const slp_segment *segment, uint32_t target) {
    const slp_demand *demand = &segment->tour->demands[target];
    uint32_t outside = demand->visits;
    for (uint32_t i = 0U; (outside != 0U) && (i < segment->count); i++) {
        outside -= (segment->targets[i] == target) ? 1U : 0U;
    }
    return outside != 0U;
}

int32_t slp_segment_points(const slp_segment *segment, const slp_window *window, int32_t start_ms) {
    slp_tour *tour = segment->tour;
    const int64_t reward = slp_reward_at(tour->problem, window, start_ms, &tour->work);
    tour->work++;
    return slp_priced(tour, window, reward, slp_segment_repeats(segment, window->target));
}

int32_t slp_segment_cap_cost(const slp_segment *segment, uint32_t count) {
    const int32_t excess = (int32_t)count - (int32_t)segment->count - slp_tour_room(segment->tour);
    return slp_min(slp_max(excess, 0), (int32_t)SLP_ROUTE_VISITS) * segment->cap_points;
}

void slp_change_begin(slp_change *change, const slp_segment *segment) {
    change->levels = segment->tour->levels;
    change->end = segment->from;
    change->points = 0;
    change->count = 0U;
}

/* At `*start_ms` if the slew fits, or else at the earliest start after it. */
static bool find_start(slp_tour *tour, const slp_pose *from, const slp_window *window,
                       int32_t *start_ms, slp_transition *transition) {
    bool fits = slp_within(*start_ms, window->first_start_ms, window->last_start_ms) &&
                slp_connect(tour->problem, from, window, *start_ms, transition, &tour->work);
    if (!fits) {
        const slp_effort effort = {0, 0, *start_ms, true};
        slp_fit fit;
        fits = slp_earliest_start(tour->problem, window, from, &effort, &fit, &tour->work);
        if (fits) {
            *start_ms = fit.pose.time_ms;
            *transition = fit.transition;
        }
    }
    return fits;
}

void slp_change_append(slp_change *change, const slp_segment *segment, uint32_t window,
                       int32_t start_ms) {
    slp_tour *tour = segment->tour;
    const slp_problem *problem = tour->problem;
    const slp_window *view = &problem->windows[window];
    slp_levels levels = change->levels;
    slp_transition transition;
    int32_t found_ms = start_ms;
    bool fits = !tour->demands[view->target].held;
    for (uint32_t i = 0U; i < change->count; i++) {
        fits = fits && (problem->windows[change->windows[i]].target != view->target);
    }
    fits = fits && find_start(tour, &change->end, view, &found_ms, &transition) &&
           slp_tour_spend(tour, change->end.time_ms, &transition, view, found_ms, &levels);
    const int32_t points = fits ? slp_segment_points(segment, view, found_ms) : 0;
    if (points > 0) {
        change->levels = levels;
        change->points +=
            points - slp_points(&tour->scales, slp_transition_cost(problem, &transition));
        change->starts_ms[change->count] = found_ms;
        change->windows[change->count] = (uint16_t)window;
        change->count++;
        slp_end_pose(problem, view, found_ms, &change->end);
        tour->work += 2U;
    }
}

int32_t slp_change_evaluate(slp_change *change, const slp_segment *segment, uint32_t first) {
    slp_tour *tour = segment->tour;
    const uint32_t stop = tour->cursor + segment->count;
    slp_levels needs;
    for (uint32_t i = tour->cursor + first; i < stop; i++) {
        slp_change_append(change, segment, tour->visits[i].window, tour->visits[i].start_ms);
    }
    const int32_t cost = slp_tour_needs(tour, &change->end, stop, segment->deadline_ms, &needs);
    const uint32_t count = (tour->count + change->count) - segment->count;
    if ((cost < 0) || !slp_levels_cover(&change->levels, &needs) ||
        (count > (SLP_VISITS_A_TARGET * tour->problem->capacity.targets))) {
        return SLP_INFEASIBLE;
    }
    change->points -= cost + slp_segment_cap_cost(segment, change->count);
    return (segment->points != SLP_INFEASIBLE) ? (change->points - segment->points) : MOST_GAIN;
}

void slp_change_apply(const slp_change *change, const slp_segment *segment) {
    slp_tour *tour = segment->tour;
    slp_tour_splice(tour, tour->cursor, segment->count, change->count);
    for (uint32_t i = 0U; i < change->count; i++) {
        slp_tour_set(tour, tour->cursor + i, change->windows[i], change->starts_ms[i]);
    }
}
