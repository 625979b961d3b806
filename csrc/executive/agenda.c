#include "executive/agenda.h"

#include "executive/duties.h"
#include "executive/salvage.h"
#include "executive/saving.h"
#include "executive/transmitter.h"
#include "model/guided/passage.h"

static int64_t sooner_ms(int64_t one_ms, int64_t other_ms) {
    return (one_ms < other_ms) ? one_ms : other_ms;
}

bool slp_is_searching(const slp_executive *executive, const slp_moment *moment) {
    return !moment->safe && (executive->planner->job.done == 0U) &&
           slp_plan_is_in_force(&executive->planner->plan);
}

/* Whether the course in force is not one that the planner, as it now is, would fly. */
static bool is_outdated(const slp_executive *executive, const slp_moment *moment) {
    const slp_planner *planner = executive->planner;
    const slp_flight_record *record = &executive->record;
    const slp_course *course = &executive->course;
    const int64_t now_ms = moment->tick->now_ms;
    const slp_status status = planner->plan.status;
    return slp_table_is_newer(executive, now_ms) || (status == SLP_E_COMMITTED) ||
           (moment->safe && (slp_duties_ahead(course, now_ms) != 0U)) ||
           ((course->head.leg_count != 0U) && ((course->head.number != record->made) ||
                                               (course->head.number <= record->outdated_by_model)));
}

static int64_t commit_due_ms(const slp_executive *executive) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_plan *plan = &executive->planner->plan;
    if ((plan->status != SLP_OK) || (plan->committed >= slp_plan_shown(plan))) {
        return SLP_NEVER_MS;
    }
    const slp_entry *entry = &plan->entries[plan->committed];
    const int64_t start_ms = problem->origin_ms + entry->start_ms;
    if ((start_ms == executive->next.start_ms) && (entry->slew_ms == executive->next.slew_ms)) {
        return executive->next.due_ms;
    }
    /* With rest_to_rest, only a replan can tell how much sooner than its slew the turn begins. */
    const int32_t sooner =
        slp_is_tracking(problem) ? 0 : (2 * problem->turn_limits.longest_home_ms);
    return (start_ms - problem->model.settle_ms - entry->slew_ms - sooner) -
           (slp_commit_span_ms(executive) + SLP_CHOICE_MARGIN_MS - 1);
}

/* When a replan is due if nothing changes. */
static int64_t routine_due_ms(const slp_executive *executive, const slp_moment *moment) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const int32_t half_ms = slp_commit_span_ms(executive) / 2;
    const int64_t last_ms = slp_now_clock_ms(problem);
    const int64_t table_ms = problem->orbit.given.start_ms + problem->orbit.first_ms;
    /* A search must not be left to plan for a time that has passed. */
    int64_t due_ms =
        last_ms +
        (slp_is_searching(executive, moment) ? slp_min(half_ms, SLP_REFRESH_MS) : SLP_REFRESH_MS);
    if (table_ms > last_ms) {
        due_ms = sooner_ms(due_ms, table_ms);
    }
    for (uint32_t i = 0U; i < course->head.duty_count; i++) {
        if (slp_duty_is_open(executive, &course->duties[i])) {
            due_ms =
                sooner_ms(due_ms, slp_course_clock_ms(&course->head, course->duties[i].end_ms));
        }
    }
    if (!moment->safe) {
        due_ms = sooner_ms(due_ms, commit_due_ms(executive));
    }
    if (slp_has_delivery(problem)) {
        due_ms = sooner_ms(due_ms, slp_contacts_due_ms(executive, moment->safe));
    }
    if (executive->holds_in_part) {
        due_ms = sooner_ms(due_ms, slp_course_clock_ms(&course->head, course->legs[0].end_ms));
    }
    /* A replan spoils a save, so it waits for one while most of the horizon is left. */
    return due_ms + (slp_is_saving(executive) ? (half_ms - (executive->setup.lead_ms / 2)) : 0);
}

int64_t slp_replan_due_ms(const slp_executive *executive, const slp_moment *moment) {
    const int64_t now_ms = moment->tick->now_ms;
    /* Any edit may bear on the course: a new contact does, for one. */
    if (!executive->restart.joined || (executive->planner->edits != executive->edits) ||
        (moment->safe != executive->safe)) {
        return now_ms;
    }
    return slp_hold_wide(is_outdated(executive, moment) ? now_ms
                                                        : routine_due_ms(executive, moment),
                         executive->retry_ms, SLP_NEVER_MS);
}
