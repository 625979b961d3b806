/* The time that each target has for late verdicts. All of this needs slp_has_log. */
#ifndef SLP_VERDICT_H
#define SLP_VERDICT_H

#include "model/problem.h"

/* The times are stored from this long before the clock's zero, so a row of zeros is long past. */
#define SLP_VERDICT_EPOCH_MS (2 * SLP_MAX_CLOCK_MS)

/* On the caller's clock: when a flown target's observation started, or for any other target the
 * soonest start of its next try. */
SLP_INLINE int64_t slp_verdict_time_ms(const slp_problem *problem, uint32_t target) {
    return slp_hold_wide(problem->verdicts_ms[target], 0, 2 * SLP_VERDICT_EPOCH_MS) -
           SLP_VERDICT_EPOCH_MS;
}

SLP_INLINE void slp_verdict_set_time(const slp_problem *problem, uint32_t target,
                                     int64_t clock_ms) {
    problem->verdicts_ms[target] =
        slp_hold_wide(clock_ms, -SLP_VERDICT_EPOCH_MS, SLP_VERDICT_EPOCH_MS) + SLP_VERDICT_EPOCH_MS;
}

/* The soonest start that the target's verdict allows in the window; its close if none. A target
 * that is marked failed keeps the observation that it has. */
SLP_INLINE int32_t slp_verdict_first_start_ms(const slp_problem *problem,
                                              const slp_window *window) {
    const uint32_t flags = problem->targets[window->target].flags;
    int32_t first_ms = window->open_ms;
    if ((flags & (uint32_t)SLP_TARGET_FLOWN) != 0U) {
        first_ms = window->close_ms;
    } else if (((flags & (uint32_t)SLP_TARGET_FAILED) == 0U) &&
               (problem->verdicts_ms[window->target] != 0)) {
        first_ms = (int32_t)slp_hold_wide(slp_verdict_time_ms(problem, window->target) -
                                              problem->origin_ms,
                                          window->open_ms, window->close_ms);
    } else {
        /* Nothing is put off. */
    }
    return first_ms;
}

#endif
