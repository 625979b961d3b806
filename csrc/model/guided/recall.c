#include "model/guided/recall.h"

#include "model/blackouts.h"

static uint32_t mixed(uint32_t digest, uint32_t word) {
    const uint32_t product = (digest ^ word) * 0x9E3779B1U;
    return product ^ (product >> 15);
}

/* Nothing in it changes when the tables are packed, or the origin of time moves. */
static uint32_t with_pose(const slp_problem *problem, uint32_t digest, const slp_pose *pose) {
    uint32_t sum = mixed(digest, problem->targets[problem->windows[pose->window].target].id);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        sum = mixed(sum, (uint32_t)pose->sight.axis[axis]);
    }
    return sum;
}

/* 0 for a passage that depends on more than its ends: on the anchor, or on a blackout. */
static uint32_t digest_of(const slp_problem *problem, const slp_pose *from, const slp_pose *end,
                          int32_t slew_ms) {
    const int32_t home_by_ms = end->time_ms + problem->turn_limits.longest_home_ms;
    if ((from->window >= problem->window_count) ||
        ((problem->blackout_count != 0U) &&
         (slp_clear_since(problem, home_by_ms) > from->time_ms))) {
        return 0U;
    }
    const uint32_t gap_ms = (uint32_t)(end->time_ms - from->time_ms);
    return with_pose(problem, with_pose(problem, mixed(mixed(0U, gap_ms), (uint32_t)slew_ms), from),
                     end);
}

void slp_entry_keep(const slp_problem *problem, const slp_pose *from, const slp_pose *end,
                    const slp_transition *transition, slp_entry *entry) {
    const bool fits = slp_max(transition->torque_ms, transition->home_ms) <= (int32_t)UINT16_MAX;
    entry->digest = fits ? digest_of(problem, from, end, transition->slew_ms) : 0U;
    entry->torque_ms = (uint16_t)transition->torque_ms;
    entry->home_ms = (uint16_t)transition->home_ms;
}

bool slp_entry_recall(const slp_problem *problem, const slp_pose *from, const slp_pose *end,
                      const slp_entry *entry, slp_transition *transition) {
    transition->slew_ms = entry->slew_ms;
    transition->torque_ms = (int32_t)entry->torque_ms;
    transition->home_ms = (int32_t)entry->home_ms;
    return (entry->digest != 0U) &&
           (entry->digest == digest_of(problem, from, end, entry->slew_ms));
}
