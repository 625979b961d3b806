#include "search/auto/polish.h"

void slp_polish_next(slp_chain *chain, slp_random *random) {
    const uint32_t target = slp_chain_next(chain);
    const slp_node *node = &chain->nodes[target];
    const slp_window *window = &chain->problem->windows[node->shot.window];
    for (uint32_t i = 0U; i < SLP_POLISH_TRIES; i++) {
        const uint32_t reach_ms = (uint32_t)(window->last_start_ms - window->first_start_ms) >>
                                  slp_random_below(random, 8U);
        const int32_t start_ms = (node->shot.start.time_ms - (int32_t)reach_ms) +
                                 (int32_t)slp_random_below(random, 2U * reach_ms);
        slp_chain_shift(
            chain, target,
            slp_grid_up(chain->problem,
                        slp_min(slp_max(start_ms, window->first_start_ms), window->last_start_ms)),
            slp_slew_points(chain, node->shot.slew_ms) +
                slp_slew_points(chain, slp_chain_slew_ms(chain, node->after)));
    }
    slp_chain_advance(chain, NULL);
}
