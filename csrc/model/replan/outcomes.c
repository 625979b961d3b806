#include "model/replan/outcomes.h"

void slp_log_outcome(slp_problem *problem, uint32_t target, uint32_t kind, int64_t clock_ms) {
    slp_log_entry *entry = &problem->log[problem->logged % problem->capacity.outcomes];
    entry->time_ms = clock_ms;
    entry->id = problem->targets[target].id;
    entry->kind = kind;
    problem->logged++;
    /* Of a set, only the last view leaves its target flown. */
    if ((problem->targets[target].flags & (uint32_t)SLP_TARGET_FLOWN) != 0U) {
        slp_verdict_set_time(problem, target, clock_ms);
    }
}

bool slp_awaits_verdict(const slp_problem *problem, uint32_t target, int64_t clock_ms) {
    const int32_t kept_ms = problem->targets[target].duration_ms + problem->model.verdict_ms;
    return (slp_verdict_time_ms(problem, target) + kept_ms) > clock_ms;
}

void slp_take_back(slp_problem *problem, uint32_t target) {
    slp_log_outcome(problem, target, SLP_OUTCOME_FAILED, slp_verdict_time_ms(problem, target));
    problem->targets[target].flags = 0U;
    slp_give_back_to_cap(problem, slp_views(problem, target));
}

void slp_outcomes_transfer(slp_stream *stream, slp_problem *problem) {
    static const slp_layout entry = {sizeof(slp_log_entry), 1U, 2U, 0U};
    slp_stream_words(stream, &problem->logged, 1U);
    slp_stream_records(stream, problem->log, slp_log_kept(problem), &entry);
    slp_stream_wide(stream, problem->verdicts_ms, problem->target_count);
}
