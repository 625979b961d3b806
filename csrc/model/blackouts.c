#include "model/blackouts.h"

static SLP_ONE_COPY uint32_t blackouts_before(const slp_problem *problem, int32_t time_ms) {
    uint32_t low = 0U;
    uint32_t high = problem->blackout_count;
    while (low < high) {
        const uint32_t middle = (low + high) / 2U;
        if (problem->blackouts[middle].start_ms < time_ms) {
            low = middle + 1U;
        } else {
            high = middle;
        }
    }
    return low;
}

int32_t slp_clear_since(const slp_problem *problem, int32_t time_ms) {
    const uint32_t count = blackouts_before(problem, time_ms);
    return (count > 0U) ? problem->blackouts[count - 1U].end_ms : INT32_MIN;
}

int32_t slp_clear_until(const slp_problem *problem, int32_t time_ms) {
    const uint32_t count = blackouts_before(problem, time_ms);
    return (count < problem->blackout_count) ? problem->blackouts[count].start_ms
                                             : SLP_TIME_BOUND_MS;
}
