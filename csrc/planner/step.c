/* slp_start and slp_step: pacing the search. Work comes in moves that are never cut short, and
 * nothing looks at where a step ends, so the way a budget is cut up cannot change the result. */
#include "planner/sight.h"

void slp_restart_search(slp_planner *planner) {
    slp_job *job = &planner->job;
    job->work = 0;
    job->budget = job->settings.budget;
    job->best_work = 0;
    job->evaluations = 0;
    job->generations = 0U;
    job->done = 0U;
    job->order.progress = 0U;
    slp_random_seed(&job->random, job->settings.seed);
    planner->granted_work = 0;
    planner->begun = 0U;
    (void)memset(&planner->finder, 0, sizeof(planner->finder));
}

slp_status slp_search_check(const slp_problem *problem, const slp_search *search) {
    return slp_up_to(search->budget, SLP_MAX_BUDGET) ? slp_rules_check(problem, search)
                                                     : SLP_E_SEARCH;
}

slp_status slp_start(slp_planner *planner, const slp_search *search) {
    slp_status status = slp_enter(planner, 0U);
    if (status != SLP_OK) {
        return status;
    }
    status = (search == NULL) ? SLP_E_NULL : slp_search_check(&planner->problem, search);
    if (status == SLP_OK) {
        planner->job.settings = *search;
        planner->started = 1U;
        slp_restart_search(planner);
    }
    return slp_leave(planner, status, 0U);
}

static void make_one_move(slp_planner *planner) {
    slp_job *job = &planner->job;
    if (slp_finder_is_busy(&planner->problem, &planner->finder)) {
        planner->granted_work -= (int64_t)slp_sight_advance(planner);
    } else if (!slp_order_is_sorted(&planner->problem, &job->order)) {
        job->work += (int64_t)slp_order_advance(&planner->problem, &job->order);
    } else if (planner->begun == 0U) {
        if (slp_is_genetic(planner)) {
            slp_genetic_begin(job, &planner->evolution);
        } else {
            slp_auto_begin(job, &planner->automatic);
        }
        planner->begun = 1U;
    } else if (slp_is_genetic(planner)) {
        job->work += (int64_t)slp_genetic_advance(job, &planner->evolution);
    } else {
        job->work += (int64_t)slp_auto_advance(job, &planner->automatic);
    }
    if ((job->budget != 0) && (job->work >= job->budget)) {
        job->done = 1U;
    }
}

slp_status slp_step_or_pause(slp_planner *planner, uint32_t work, bool pauses) {
    slp_status status = slp_enter(planner, 0U);
    if (status != SLP_OK) {
        return status;
    }
    const uint32_t guarded = (planner->problem.model.skip_step_checks != 0U) ? 0U : SLP_EVERYTHING;
    status = slp_enter(planner, guarded);
    if (status != SLP_OK) {
        return status;
    }
    status = (planner->started != 0U) ? planner->plan.status : SLP_E_NOT_STARTED;
    if ((status != SLP_OK) || (planner->job.done != 0U)) {
        return slp_leave(planner, (status != SLP_OK) ? status : SLP_DONE, 0U);
    }
    planner->granted_work += (int64_t)work;
    while ((planner->job.done == 0U) && (planner->job.work < planner->granted_work)) {
        make_one_move(planner);
        if (pauses && slp_between_generations(planner)) {
            planner->granted_work = planner->job.work;
        }
    }
    planner->unsealed |= SLP_SCRATCH;
    return slp_leave(planner, (planner->job.done != 0U) ? SLP_DONE : SLP_OK, guarded & SLP_SCRATCH);
}

slp_status slp_step(slp_planner *planner, uint32_t work) {
    return slp_step_or_pause(planner, work, false);
}
