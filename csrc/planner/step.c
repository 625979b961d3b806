/* slp_start and slp_step: pacing the search. Work comes in moves that are never cut short, and
 * nothing looks at where a step ends, so the way a budget is cut up cannot change the result. */
#include "planner/step.h"

#include "model/replan/repair.h"
#include "planner/finding.h"
#include "planner/search.h"

#define WORK_PER_PASSAGE 64U

slp_status slp_start(slp_planner *planner, const slp_search *search) {
    slp_status status = slp_enter(planner, 0U);
    if (status != SLP_OK) {
        return status;
    }
    status = (search == NULL) ? SLP_E_NULL : slp_search_check(&planner->problem, search);
    if (status == SLP_OK) {
        planner->job.settings = *search;
        planner->started = 1U;
        planner->edits++;
        planner->touches++;
        slp_search_restart(planner);
    }
    return slp_leave(planner, status, 0U);
}

/* Brings one window up to date with a new acceleration, which is too slow to do in an edit. */
static uint32_t derive_window(slp_planner *planner) {
    slp_problem *problem = &planner->problem;
    problem->underived--;
    slp_window *window = &problem->windows[problem->underived];
    slp_tables_span(planner, window, sizeof(*window), SLP_RELEASE);
    (void)slp_window_derive_track(problem, window);
    slp_tables_span(planner, window, sizeof(*window), SLP_RESEAL);
    return SLP_WORK_PER_PIECE * window->piece_count;
}

/* Times afresh a few more of the entries that a new model or table left withheld. */
static uint32_t walk_further(slp_planner *planner) {
    slp_problem *problem = &planner->problem;
    slp_plan *plan = &planner->plan;
    const size_t bytes = problem->target_count * sizeof(slp_target);
    plan->unwalked -= (plan->unwalked < SLP_WALK_STRIDE) ? plan->unwalked : SLP_WALK_STRIDE;
    slp_tables_span(planner, problem->targets, bytes, SLP_RELEASE);
    slp_plan_repair(problem, plan);
    slp_tables_span(planner, problem->targets, bytes, SLP_RESEAL);
    plan->revision++;
    slp_search_note(planner, SLP_CHANGED_RULES);
    return (WORK_PER_PASSAGE * SLP_WALK_STRIDE) + (2U * slp_plan_shown(plan));
}

/* What comes before the search is paid for by the step, and not by the search's budget. */
static void make_one_move(slp_planner *planner) {
    if (slp_is_tracking(&planner->problem) && (planner->plan.unwalked != 0U)) {
        planner->granted_work -= (int64_t)walk_further(planner);
    } else if (slp_finding_is_due(planner)) {
        planner->granted_work -= (int64_t)slp_finding_advance(planner);
    } else if (planner->problem.underived != 0U) {
        planner->granted_work -= (int64_t)derive_window(planner);
    } else {
        slp_search_advance(planner);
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
    status = (status == SLP_E_RENEWING) ? SLP_OK : status;
    if ((status != SLP_OK) || (planner->job.done != 0U)) {
        return slp_leave(planner, (status != SLP_OK) ? status : SLP_DONE, 0U);
    }
    planner->granted_work += (int64_t)work;
    planner->touches += (work != 0U) ? 1U : 0U;
    while ((planner->job.done == 0U) && (planner->job.work < planner->granted_work)) {
        make_one_move(planner);
        /* Renewal may rule out a committed observation, which the next step reports. */
        if (!slp_plan_is_in_force(&planner->plan) || (pauses && slp_between_generations(planner))) {
            planner->granted_work = planner->job.work;
        }
    }
    planner->unsealed |= SLP_SCRATCH;
    return slp_leave(planner, (planner->job.done != 0U) ? SLP_DONE : SLP_OK, guarded & SLP_SCRATCH);
}

slp_status slp_step(slp_planner *planner, uint32_t work) {
    return slp_step_or_pause(planner, work, false);
}
