#include "search/auto/drop.h"

slp_drop slp_drop_evaluate(slp_tour *tour) {
    slp_drop drop = {tour->count, 2 * SLP_POINTS};
    for (uint32_t i = 0U; i < tour->count; i++) {
        const slp_visit *visit = &tour->visits[i];
        const slp_window *window = slp_tour_window(tour, i);
        const int64_t reward = slp_reward_at(tour->problem, window, visit->start_ms, &tour->work);
        const bool repeats = tour->demands[window->target].visits > 1U;
        const int32_t loss = slp_priced(tour, window, reward, repeats) - (visit->cost_q6 * 64);
        if ((loss < drop.loss) && !slp_is_pinned(tour->problem, window)) {
            drop.index = i;
            drop.loss = loss;
        }
    }
    tour->work += tour->count / 4U;
    return drop;
}

void slp_drop_apply(slp_tour *tour, const slp_drop *drop) {
    slp_tour_splice(tour, drop->index, 1U, 0U);
    tour->cursor -= (drop->index < tour->cursor) ? 1U : 0U;
}
