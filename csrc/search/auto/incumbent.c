#include "search/auto/incumbent.h"

#define JUNCTIONS_TRIED 2U

static int32_t start_of(const slp_segment *segment, uint32_t place) {
    const slp_tour *tour = segment->tour;
    return (place < segment->count) ? tour->visits[tour->cursor + place].start_ms
                                    : segment->deadline_ms;
}

/* The latest start of a visit that still reaches the next at its latest. */
static int32_t latest_start_ms(const slp_incumbent *incumbent, uint32_t place, int32_t end_ms) {
    slp_tour *tour = incumbent->segment->tour;
    const slp_problem *problem = tour->problem;
    const uint32_t index = tour->cursor + place;
    const slp_window *window = slp_tour_window(tour, index);
    int32_t latest_ms = window->last_start_ms + window->duration_ms;
    if ((index + 1U) < tour->count) {
        const slp_effort effort = {tour->scales.overhead_ms - problem->model.settle_ms,
                                   tour->scales.period_ms / SLP_SPARES_A_PERIOD, 0, true};
        slp_pose next;
        slp_fit fit;
        slp_start_pose(problem, slp_tour_window(tour, index + 1U),
                       incumbent->junctions[place + 1U].latest_ms, &next);
        latest_ms = slp_latest_end(problem, window, &next, &effort, &fit, &tour->work)
                        ? fit.pose.time_ms
                        : end_ms;
    }
    latest_ms = slp_min(latest_ms, slp_clear_until(problem, end_ms));
    return -slp_grid_up(problem, window->duration_ms - slp_max(latest_ms, end_ms));
}

/* Walks the segment for the costs of its transitions, and for what it has to spare. */
static void walk_forward(slp_incumbent *incumbent) {
    const slp_segment *segment = incumbent->segment;
    slp_tour *tour = segment->tour;
    const slp_levels levels = tour->levels;
    const uint32_t cursor = tour->cursor;
    for (uint32_t i = 0U; i <= segment->count; i++) {
        slp_junction *junction = &incumbent->junctions[i];
        slp_levels needs;
        slp_pose from;
        slp_tour_pose_before(tour, cursor + i, &from);
        junction->bit = 0U;
        junction->latest_ms =
            (i < segment->count) ? tour->visits[cursor + i].start_ms : segment->deadline_ms;
        const int32_t cost = slp_tour_needs(tour, &from, cursor + i, junction->latest_ms, &needs);
        junction->barrier = slp_max(slp_barrier_points(tour, &tour->levels, &needs), 0);
        junction->points = 0;
        for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
            const int64_t spare = tour->levels.of[store] - needs.of[store];
            int64_t *least = &incumbent->spare.of[store];
            *least = ((i <= 1U) || (spare < *least)) ? spare : *least;
        }
        if (i > 0U) {
            incumbent->junctions[i - 1U].points -= slp_max(cost, 0);
        }
        if (i < segment->count) {
            junction->points = slp_max(
                slp_segment_points(segment, slp_tour_window(tour, cursor + i), junction->latest_ms),
                0);
            slp_tour_advance(tour);
        }
    }
    tour->cursor = cursor;
    tour->levels = levels;
}

void slp_incumbent_begin(slp_incumbent *incumbent, const slp_segment *segment, bool rigid) {
    const slp_tour *tour = segment->tour;
    incumbent->segment = segment;
    incumbent->first = 0U;
    incumbent->linked = 0U;
    walk_forward(incumbent);
    incumbent->junctions[segment->count].rest = 0;
    for (uint32_t after = segment->count; after > 0U; after--) {
        slp_junction *junction = &incumbent->junctions[after - 1U];
        const int32_t duration_ms = slp_tour_window(tour, (tour->cursor + after) - 1U)->duration_ms;
        junction->rest = incumbent->junctions[after].rest + junction->points;
        if (!rigid) {
            junction->latest_ms =
                latest_start_ms(incumbent, after - 1U, junction->latest_ms + duration_ms);
        }
    }
}

uint32_t slp_incumbent_next(const slp_incumbent *incumbent, const slp_label *label,
                            uint32_t first) {
    const int32_t ready_ms = label->end_ms + incumbent->segment->tour->problem->model.settle_ms;
    uint32_t place = first;
    while ((place < incumbent->segment->count) &&
           ((incumbent->junctions[place].latest_ms < ready_ms) ||
            ((incumbent->junctions[place].bit & label->taken) != 0U))) {
        place++;
    }
    return place;
}

/* The label, and the visits from the junction on whose targets it has not taken. */
static int32_t points_through(const slp_incumbent *incumbent, const slp_label *label,
                              uint32_t place) {
    const slp_segment *segment = incumbent->segment;
    int32_t points = label->points + incumbent->junctions[place].rest;
    uint32_t count = (label->count + segment->count) - place;
    for (uint32_t i = place; i < incumbent->linked; i++) {
        if ((incumbent->junctions[i].bit & label->taken) != 0U) {
            points -= incumbent->junctions[i].points;
            count--;
        }
    }
    return points - ((segment->cap_points != 0) ? slp_segment_cap_cost(segment, count) : 0);
}

/* False if the junction cannot be reached. Otherwise takes off the points for getting there. */
static bool reach(const slp_incumbent *incumbent, const slp_label *label, const slp_pose *end,
                  slp_rejoin *rejoin) {
    const slp_segment *segment = incumbent->segment;
    const slp_junction *junction = &incumbent->junctions[rejoin->junction];
    slp_tour *tour = segment->tour;
    const uint32_t index = tour->cursor + rejoin->junction;
    const int32_t start_ms = start_of(segment, rejoin->junction);
    slp_levels needs;
    int32_t cost = slp_tour_needs(tour, end, index, start_ms, &needs);
    if ((cost < 0) && (junction->latest_ms > start_ms)) {
        cost = slp_tour_needs(tour, end, index, junction->latest_ms, &needs);
    }
    const int32_t barrier = slp_barrier_points(tour, &label->levels, &needs);
    const bool reached = (cost >= 0) && (barrier >= 0);
    if (reached) {
        rejoin->bonus = barrier - junction->barrier;
        rejoin->points += rejoin->bonus - cost;
    }
    return reached;
}

bool slp_incumbent_rejoin(const slp_incumbent *incumbent, const slp_label *label,
                          const slp_pose *end, slp_rejoin *best) {
    const slp_segment *segment = incumbent->segment;
    const int32_t most_bonus = segment->tour->pricing.barrier_points * 2;
    slp_rejoin rejoin = {incumbent->first, 0, 0};
    bool better = false;
    for (uint32_t i = 0U; (i < JUNCTIONS_TRIED) && (rejoin.junction <= segment->count); i++) {
        rejoin.junction = slp_incumbent_next(incumbent, label, rejoin.junction);
        rejoin.points = points_through(incumbent, label, rejoin.junction);
        if (((rejoin.points + most_bonus) >= best->points) &&
            reach(incumbent, label, end, &rejoin) &&
            ((rejoin.points > best->points) ||
             ((rejoin.points == best->points) && (rejoin.junction > best->junction)))) {
            *best = rejoin;
            better = true;
        }
        rejoin.junction++;
    }
    return better;
}
