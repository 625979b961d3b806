#include "executive/log.h"

#include "executive/duties.h"
#include "executive/measure.h"
#include "model/orders/sets.h"
#include "model/replan/outcomes.h"
#include "model/replan/retire.h"

static bool target_is_flown(const slp_problem *problem, uint32_t target) {
    return (problem->targets[target].flags & (uint32_t)SLP_TARGET_FLOWN) != 0U;
}

/* Settles the target of an observation that is over, and returns the kind of its outcome. After a
 * restore, the plan may have the target at another time, or not at all. */
static uint32_t settle(slp_planner *planner, uint32_t target, int64_t start_ms, bool flown) {
    slp_problem *problem = &planner->problem;
    slp_plan *plan = &planner->plan;
    const uint32_t index = slp_find_entry(planner, 0U, target, start_ms);
    const bool planned = index < plan->count;
    if (planned && flown) {
        slp_point_at_end(problem, &plan->entries[index]);
    }
    if (planned) {
        slp_plan_remove(plan, index, index + 1U);
    } else if (flown && !target_is_flown(problem, target)) {
        slp_plan_remove_target(problem, plan, target);
    } else {
        return flown ? (uint32_t)SLP_OUTCOME_FLOWN : (uint32_t)SLP_OUTCOME_MISSED;
    }
    return slp_settle_observation(problem, target, start_ms, flown);
}

/* A downlink has no outcome. */
static void close_downlink(slp_planner *planner, uint32_t id, int64_t start_ms) {
    uint32_t target = 0U;
    const uint32_t index = slp_target_find(&planner->problem, id, &target)
                               ? slp_find_entry(planner, 0U, target, start_ms)
                               : planner->plan.count;
    if (index < planner->plan.count) {
        slp_plan_remove(&planner->plan, index, index + 1U);
    }
}

bool slp_close_duties(slp_executive *executive, int64_t now_ms) {
    slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    bool lost = false;
    for (uint32_t i = 0U; i < course->head.duty_count; i++) {
        const slp_duty *duty = &course->duties[i];
        if (slp_duty_is_open(executive, duty) &&
            (slp_course_clock_ms(&course->head, duty->end_ms) <= now_ms)) {
            const bool flown =
                ((duty->flags & SLP_DUTY_CUT) == 0U) && !slp_duty_was_astray(executive, duty);
            slp_log_entry outcome = {slp_course_clock_ms(&course->head, duty->start_ms), duty->id,
                                     flown ? (uint32_t)SLP_OUTCOME_FLOWN
                                           : (uint32_t)SLP_OUTCOME_MISSED};
            uint32_t target = 0U;
            if (slp_duty_is_downlink(duty)) {
                close_downlink(executive->planner, duty->id, outcome.time_ms);
            } else {
                if (slp_target_find(problem, duty->id, &target) &&
                    !slp_is_station(&problem->targets[target])) {
                    outcome.kind = settle(executive->planner, target, outcome.time_ms, flown);
                }
                slp_log_append(problem, &outcome);
            }
            lost = lost || (outcome.kind != (uint32_t)SLP_OUTCOME_FLOWN);
        }
    }
    executive->record.closed_ms = now_ms;
    return lost;
}

void slp_close_entries(slp_executive *executive, int32_t start_ms, int32_t begin_ms, bool logs) {
    slp_problem *problem = slp_flown_problem(executive);
    slp_plan *plan = &executive->planner->plan;
    uint32_t after = plan->committed;
    while ((after < plan->count) &&
           ((plan->entries[after].start_ms < start_ms) ||
            (slp_entry_begin_ms(problem, &plan->entries[after]) < begin_ms))) {
        const slp_entry *entry = &plan->entries[after];
        const uint32_t target = problem->windows[entry->window].target;
        const int64_t clock_ms = problem->origin_ms + entry->start_ms;
        if (!slp_entry_is_downlink(problem, entry)) {
            const uint32_t kind = slp_settle_observation(problem, target, clock_ms, false);
            if (logs && (slp_find_duty(&executive->course, problem->targets[target].id, clock_ms) ==
                         NULL)) {
                slp_log_outcome(problem, target, kind, clock_ms);
            }
        }
        after++;
    }
    slp_plan_remove(plan, plan->committed, after);
}

/* A spoilt observation is either one that has just been flown, or one that is taken back. */
static void replay_failure(slp_planner *planner, uint32_t target, int64_t start_ms) {
    slp_problem *problem = &planner->problem;
    slp_target *row = &problem->targets[target];
    const uint32_t views =
        target_is_flown(problem, target) ? slp_views(problem, target) : slp_views_flown(row);
    if ((views != 0U) || (slp_find_entry(planner, 0U, target, start_ms) < planner->plan.count)) {
        slp_plan_remove_target(problem, &planner->plan, target);
        slp_give_back_to_cap(problem, views);
        row->flags &= SLP_TARGET_KINDS | (uint32_t)SLP_TARGET_MUST;
    }
}

void slp_replay_outcome(slp_executive *executive, const slp_log_entry *outcome, uint32_t number) {
    slp_planner *planner = executive->planner;
    slp_problem *problem = &planner->problem;
    const slp_duty *duty = slp_find_duty(&executive->course, outcome->id, outcome->time_ms);
    uint32_t target = 0U;
    /* A reset may have come between the outcome and the record that says it is logged. An
     * older outcome is of an earlier try at the same start. */
    if ((number >= executive->record.logged) && (duty != NULL) &&
        slp_duty_is_open(executive, duty)) {
        const int64_t end_ms = slp_course_clock_ms(&executive->course.head, duty->end_ms);
        executive->record.closed_ms =
            (end_ms <= executive->record.tick_ms) ? end_ms : executive->record.closed_ms;
    }
    if ((outcome->kind == (uint32_t)SLP_OUTCOME_GAP) ||
        !slp_target_find(problem, outcome->id, &target)) {
        return;
    }
    if (outcome->kind == (uint32_t)SLP_OUTCOME_FAILED) {
        replay_failure(planner, target, outcome->time_ms);
    } else if (outcome->kind < (uint32_t)SLP_OUTCOME_CANCELLED) {
        (void)settle(planner, target, outcome->time_ms,
                     outcome->kind == (uint32_t)SLP_OUTCOME_FLOWN);
    } else {
        /* As one that was flown long ago, which the next replan forgets without a word. */
        slp_plan_remove_target(problem, &planner->plan, target);
        slp_target_reset(&problem->targets[target], SLP_TARGET_FLOWN);
        slp_verdict_set_time(problem, target, INT64_MIN);
    }
}
