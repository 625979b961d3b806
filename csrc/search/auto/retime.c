#include "search/auto/retime.h"

#define REACH_HALVINGS 14U
#define LONGEST_REACH_MS 0x8000000

int32_t slp_retime_evaluate(const slp_segment *segment, slp_random *random, slp_change *change) {
    const slp_tour *tour = segment->tour;
    const slp_window *window = slp_tour_window(tour, tour->cursor);
    const uint32_t reach_ms =
        (uint32_t)slp_min(window->close_ms - window->open_ms, LONGEST_REACH_MS) >>
        slp_random_below(random, REACH_HALVINGS);
    const int32_t shift_ms = slp_grid_up(
        tour->problem, (int32_t)slp_random_below(random, 2U * reach_ms) - (int32_t)reach_ms);
    const uint32_t moved = 1U + slp_random_below(random, segment->count);
    slp_change_begin(change, segment);
    for (uint32_t i = tour->cursor; i < (tour->cursor + moved); i++) {
        const int32_t start_ms = tour->visits[i].start_ms + shift_ms;
        slp_change_append(change, segment, tour->visits[i].window,
                          slp_min(start_ms, slp_tour_window(tour, i)->last_start_ms));
    }
    return slp_change_evaluate(change, segment, moved);
}
