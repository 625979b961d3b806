#include "search/auto/retime.h"

#define LONGEST_REACH_MS 0x8000000

int32_t slp_retime_evaluate(const slp_segment *segment, slp_random *random, slp_change *change) {
    const slp_tour *tour = segment->tour;
    const slp_window *window = slp_tour_window(tour, tour->cursor);
    const int32_t widest_ms = slp_min(window->close_ms - window->open_ms, LONGEST_REACH_MS);

    /* Every scale is as likely, from the whole window down to the time grid. */
    const int32_t scales =
        slp_log2_q8((uint64_t)(uint32_t)(widest_ms / tour->problem->grid_ms) + 2U) >> 8;
    const int32_t reach_ms = widest_ms >> slp_random_below(random, (uint32_t)scales);
    const int32_t shift_ms =
        slp_grid_up(tour->problem, slp_random_within(random, -reach_ms, reach_ms));
    const uint32_t moved = 1U + slp_random_below(random, segment->count);
    const int32_t barrier = change->barrier;
    slp_change_begin(change, segment);
    for (uint32_t i = 0U; i < moved; i++) {
        const slp_visit *visit = &tour->visits[tour->cursor + i];
        const int32_t last_ms = slp_tour_window(tour, tour->cursor + i)->last_start_ms;
        slp_change_append(change, segment, visit->window,
                          slp_min(visit->start_ms + shift_ms, last_ms), segment->views[i]);
    }
    const int32_t gain = slp_change_evaluate(change, segment, moved);
    return (gain != SLP_INFEASIBLE) ? ((gain + change->barrier) - barrier) : gain;
}
