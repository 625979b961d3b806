#include "planner/search.h"

/* Raise this when a search's saved state, or its meaning, changes. A save with another revision
 * still opens whole, and its search begins again from its plan. */
#define SEARCH_REVISION 2U

void slp_search_lay_out(slp_planner *planner, uint8_t **memory) {
    const slp_capacity *capacity = &planner->problem.capacity;
    planner->job.order.windows = slp_take(memory, capacity->windows * sizeof(uint16_t));
    uint8_t *genetic_end = *memory;
    if (SLP_WITH_GENETIC != 0) {
        slp_genetic_lay_out(&planner->evolution, capacity, &genetic_end);
    }
    slp_auto_lay_out(&planner->automatic, capacity, memory);
    *memory = (genetic_end > *memory) ? genetic_end : *memory;
}

slp_status slp_search_check(const slp_problem *problem, const slp_search *search) {
    return slp_up_to(search->budget, SLP_MAX_BUDGET) ? slp_rules_check(problem, search)
                                                     : SLP_E_SEARCH;
}

void slp_search_restart(slp_planner *planner) {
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
}

void slp_search_renew_budget(slp_planner *planner) {
    slp_search_restart(planner);
}

void slp_search_note(slp_planner *planner, uint32_t changes) {
    if (changes != 0U) {
        planner->job.order.progress = 0U;
        planner->begun = 0U;
    }
}

void slp_search_insert_target(slp_planner *planner, uint32_t place) {
    (void)place;
    planner->begun = 0U;
}

void slp_search_retire(slp_planner *planner) {
    planner->begun = 0U;
}

void slp_search_shift(slp_planner *planner, int32_t shift_ms) {
    (void)shift_ms;
    planner->begun = 0U;
}

void slp_search_advance(slp_planner *planner) {
    slp_job *job = &planner->job;
    if (!slp_order_is_sorted(&planner->problem, &job->order)) {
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

bool slp_search_transfer(slp_stream *stream, slp_planner *planner) {
    slp_job *job = &planner->job;
    uint32_t revision = SEARCH_REVISION;
    slp_stream_words(stream, &revision, 1U);
    if (revision != SEARCH_REVISION) {
        slp_search_restart(planner);
        stream->position = (stream->position < stream->limit) ? stream->limit : stream->position;
        return true;
    }
    slp_stream_words(stream, &planner->begun, 1U);
    slp_stream_wide(stream, &planner->granted_work, 1U);
    SLP_STREAM_WIDE(stream, *job, work, evaluations);
    SLP_STREAM_WORDS(stream, *job, generations, random);
    slp_stream_words(stream, &job->order.progress, 1U);
    return (planner->begun == 0U) ||
           (slp_is_genetic(planner) ? slp_genetic_transfer(stream, job, &planner->evolution)
                                    : slp_auto_transfer(stream, job, &planner->automatic));
}

slp_status slp_search_vet(slp_planner *planner, uint32_t cursor[2], uint32_t *work) {
    const slp_problem *problem = &planner->problem;
    slp_job *job = &planner->job;
    bool sound =
        (slp_search_check(problem, &job->settings) == SLP_OK) &&
        slp_up_to(job->budget, SLP_MAX_BUDGET) && slp_up_to(job->work, INT64_MAX / 2) &&
        slp_up_to(job->evaluations, INT64_MAX / 2) &&
        slp_within_wide(planner->granted_work, INT32_MIN, job->work + (int64_t)UINT32_MAX) &&
        ((planner->granted_work <= job->work) || (job->done != 0U));
    (void)cursor;
    slp_order_replay(problem, &job->order);
    *work += 3U * problem->window_count;
    if (sound && (planner->begun != 0U)) {
        sound = slp_order_is_sorted(problem, &job->order) && (planner->plan.status == SLP_OK) &&
                (planner->plan.withheld == 0U) &&
                (slp_is_genetic(planner) ? slp_genetic_is_valid(job, &planner->evolution)
                                         : slp_auto_is_valid(job, &planner->automatic));
    }
    return sound ? SLP_DONE : SLP_E_CORRUPT;
}
