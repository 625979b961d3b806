#include "search/auto/retime.h"

#define REACH_HALVINGS 10U

int32_t slp_retime_evaluate(const slp_segment *segment, slp_random *random, slp_change *change) {
    const slp_tour *tour = segment->tour;
    const slp_visit *visit = &tour->visits[tour->cursor];
    const slp_window *window = slp_tour_window(tour, tour->cursor);
    const uint32_t reach_ms =
        (uint32_t)(window->close_ms - window->open_ms) >> slp_random_below(random, REACH_HALVINGS);
    const int32_t start_ms =
        (visit->start_ms - (int32_t)reach_ms) + (int32_t)slp_random_below(random, 2U * reach_ms);
    slp_change_begin(change, segment);
    slp_change_append(change, segment, visit->window,
                      slp_grid_up(tour->problem, slp_min(start_ms, window->last_start_ms)));
    return slp_change_evaluate(change, segment, 1U);
}
