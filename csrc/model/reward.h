/* What an observation earns (eqs. 3 to 5). */
#ifndef SLP_REWARD_H
#define SLP_REWARD_H

#include "model/problem.h"

/* The most that an observation in this window earns, before its slew is paid for. */
static inline int64_t slp_window_reward(const slp_problem *problem, const slp_window *window) {
    return problem->targets[window->target].reward;
}

/* What an observation in this window adds to the score, with the slew that leads to it. */
static inline int64_t slp_net_reward(const slp_problem *problem, const slp_window *window,
                                     int32_t slew_ms) {
    return slp_window_reward(problem, window) - slp_slew_cost(problem, slew_ms);
}

#endif
