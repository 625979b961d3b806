#include "search/genetic/memo.h"

void slp_memo_answer(const slp_problem *problem, const slp_pose *from, slp_memo *memo,
                     uint32_t *work) {
    static const slp_effort exact = {0};
    slp_fit fit;
    const bool found =
        slp_earliest_start(problem, &problem->windows[memo->window], from, &exact, &fit, work);
    memo->start_ms = found ? fit.pose.time_ms : 0;
    memo->slew_ms = found ? fit.transition.slew_ms : -1;
}

bool slp_memo_is_valid(const slp_problem *problem, const slp_plan *plan, slp_memo *memo,
                       uint32_t *work) {
    slp_pose from = plan->origin.pose;
    if (memo->window == SLP_NO_INDEX) {
        return true;
    }
    if (memo->from_window < problem->window_count) {
        const slp_window *before = &problem->windows[memo->from_window];
        const int32_t first_ms = slp_max(before->open_ms + before->duration_ms, from.time_ms);
        if (!slp_within(memo->from_ms, first_ms, before->close_ms)) {
            return false;
        }
        slp_end_pose(problem, before, memo->from_ms - before->duration_ms, &from);
    }
    const bool valid = (memo->window < problem->window_count) && (memo->from_ms == from.time_ms);
    if (valid) {
        slp_memo_answer(problem, &from, memo, work);
    }
    return valid;
}
