/* Handing out the plan and the report. */
#include "planner/workspace.h"

static void describe_entry(const slp_planner *planner, uint32_t index,
                           slp_observation *observation) {
    const slp_problem *problem = &planner->problem;
    const slp_entry *entry = &planner->plan.entries[index];
    const slp_target *target = slp_entry_target(problem, entry);
    observation->start_ms = problem->origin_ms + entry->start_ms;
    observation->end_ms = observation->start_ms + target->duration_ms;
    observation->id = target->id;
    observation->slew_ms = entry->slew_ms;
    observation->torque_ms = slp_torque_ms(&problem->agility, entry->slew_ms);
    observation->flags = target->flags | slp_plan_flags(&planner->plan, index);
}

slp_status slp_read_plan(slp_planner *planner, uint32_t first, slp_observation *observations,
                         uint32_t room, uint32_t *total) {
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if (status != SLP_OK) {
        return status;
    }
    const slp_plan *plan = &planner->plan;
    if (!slp_plan_is_valid(&planner->problem, plan)) {
        return SLP_E_CORRUPT;
    }
    const bool missing = (total == NULL) || ((observations == NULL) && (room != 0U));
    status = missing ? SLP_E_NULL : plan->status;
    if (status == SLP_OK) {
        for (uint32_t i = first; (i < plan->count) && ((i - first) < room); i++) {
            describe_entry(planner, i, &observations[i - first]);
        }
        *total = plan->count;
    }
    return slp_leave(planner, status, planner->unsealed);
}

static void fill_report(const slp_planner *planner, slp_report *report) {
    const slp_problem *problem = &planner->problem;
    const slp_job *job = &planner->job;
    int32_t exhausted_ms = 0;
    (void)memset(report, 0, sizeof(*report));
    report->score = planner->plan.score;
    report->work = job->work;
    report->budget = job->budget;
    report->best_work = job->best_work;
    report->evaluations = job->evaluations;
    report->plan_status = planner->plan.status;
    if ((report->plan_status == SLP_E_EXHAUSTED) &&
        slp_stores_exhaustion(problem, &report->exhausted_store, &exhausted_ms)) {
        report->exhausted_ms = problem->origin_ms + exhausted_ms;
    }
    report->done = job->done;
    report->generations = job->generations;
    report->observations = (report->plan_status == SLP_OK) ? planner->plan.count : 0U;
    report->committed = planner->plan.committed;
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        if ((problem->targets[i].flags & (uint32_t)SLP_TARGET_PIN_LOST) != 0U) {
            report->lost_pins++;
        }
    }
    report->lost_windows = problem->lost_windows;
    report->used = slp_capacity_used(planner);
    report->high_water = problem->high_water;
    report->used_bytes_high_water = (uint32_t)slp_workspace_bytes(&problem->high_water);
    (void)memmove(report->refusals, planner->refusals, sizeof(report->refusals));
}

slp_status slp_read_report(slp_planner *planner, slp_report *report) {
    slp_status status = slp_enter(planner, SLP_TABLES);
    if (status != SLP_OK) {
        return status;
    }
    if (report == NULL) {
        status = SLP_E_NULL;
    } else {
        fill_report(planner, report);
    }
    return slp_leave(planner, status, 0U);
}
