#include "search/auto/drop.h"

slp_drop slp_drop_evaluate(slp_tour *tour) {
    slp_drop drop = {tour->count, 2 * SLP_POINTS};
    for (uint32_t i = 0U; i < tour->count; i++) {
        const slp_visit *visit = &tour->visits[i];
        const slp_window *window = slp_tour_window(tour, i);
        const bool repeats =
            tour->demands[window->target].visits > slp_views(tour->problem, window->target);
        const int32_t loss = slp_priced(tour, window, visit->start_ms, repeats) -
                             ((int32_t)visit->cost * SLP_COST_UNIT);
        if ((loss < drop.loss) && !slp_tour_is_pinned(tour, i)) {
            drop.index = i;
            drop.loss = loss;
        }
    }
    tour->work += tour->count / 3U;
    return drop;
}

static void remove_visit(slp_tour *tour, uint32_t index) {
    slp_tour_splice(tour, index, 1U, NULL, 0U);
    tour->cursor -= (index < tour->cursor) ? 1U : 0U;
}

void slp_drop_apply(slp_tour *tour, uint32_t index) {
    const uint32_t target = slp_tour_window(tour, index)->target;
    if (slp_views(tour->problem, target) == 1U) {
        remove_visit(tour, index);
    } else {
        for (uint32_t left = tour->count; left > 0U; left--) {
            if (slp_tour_window(tour, left - 1U)->target == target) {
                remove_visit(tour, left - 1U);
            }
        }
    }
}
