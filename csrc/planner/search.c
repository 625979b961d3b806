#include "planner/search.h"

#include "search/auto/state.h"

/* Raise this when a search's saved state, or its meaning, changes. A save with another revision
 * still opens whole, and its search begins again from its plan. */
#define SEARCH_REVISION 9U

void slp_search_lay_out(slp_planner *planner, uint8_t **memory) {
    const slp_capacity *capacity = &planner->problem.capacity;
    planner->job.problem = &planner->problem;
    planner->job.plan = &planner->plan;
    planner->job.openings.windows = slp_take(memory, capacity->windows * sizeof(uint16_t));
    uint8_t *genetic_end = *memory;
    if (SLP_WITH_GENETIC != 0) {
        slp_genetic_lay_out(&planner->evolution, capacity, &genetic_end);
    }
    slp_auto_lay_out(&planner->automatic, &planner->job, memory);
    *memory = (genetic_end > *memory) ? genetic_end : *memory;
}

slp_status slp_search_check(const slp_problem *problem, const slp_search *search) {
    /* The paper's algorithms breed by the score alone. */
    if (slp_has_musts(problem) && (search->algorithm != (uint32_t)SLP_AUTO)) {
        return SLP_E_ORDER;
    }
    return slp_up_to(search->budget, SLP_MAX_BUDGET) ? slp_rules_check(problem, search)
                                                     : SLP_E_SEARCH;
}

static void renew_counts(slp_planner *planner) {
    slp_job *job = &planner->job;
    job->work = 0;
    job->budget = job->settings.budget;
    job->best_work = 0;
    job->evaluations = 0;
    job->generations = 0U;
    job->done = 0U;
    planner->granted_work = 0;
}

void slp_search_restart(slp_planner *planner) {
    renew_counts(planner);
    planner->job.openings.progress = 0U;
    slp_random_seed(&planner->job.random, planner->job.settings.seed);
    planner->begun = 0U;
}

void slp_search_renew_budget(slp_planner *planner) {
    if (slp_is_genetic(planner)) {
        slp_search_restart(planner);
    } else {
        renew_counts(planner);
    }
}

void slp_search_note(slp_planner *planner, uint32_t changes) {
    if (changes == 0U) {
        /* All holds. */
    } else if (slp_is_genetic(planner)) {
        planner->job.openings.progress = 0U;
        planner->begun = 0U;
    } else {
        slp_auto_interrupt(&planner->job, &planner->automatic,
                           (changes & ~(SLP_CHANGED_STATE | SLP_CHANGED_REMOVED)) != 0U);
    }
}

void slp_search_insert_target(slp_planner *planner, uint32_t place) {
    if (!slp_is_genetic(planner)) {
        slp_auto_insert_target(&planner->automatic, place);
    }
}

void slp_search_retire(slp_planner *planner) {
    if (!slp_is_genetic(planner)) {
        slp_auto_retire(&planner->job, &planner->automatic);
    }
}

void slp_search_shift(slp_planner *planner, int32_t shift_ms) {
    if (!slp_is_genetic(planner)) {
        slp_auto_shift(&planner->automatic, shift_ms);
    }
}

static uint32_t advance_genetic(slp_planner *planner) {
    slp_job *job = &planner->job;
    uint32_t work = 0U;
    if (!slp_openings_is_sorted(&planner->problem, &job->openings)) {
        work = slp_openings_advance(&planner->problem, &job->openings);
    } else if (planner->begun == 0U) {
        slp_genetic_begin(job, &planner->evolution);
        planner->begun = 1U;
    } else {
        work = slp_genetic_advance(job, &planner->evolution);
    }
    return work;
}

/* While it moves, SLP_AUTO has the model work with its own bookings. */
static void lend_bookings(slp_planner *planner, bool to_search) {
    if (slp_is_steered(&planner->problem)) {
        planner->problem.delivery.bookings =
            to_search ? &planner->automatic.tour.sending.bookings : &planner->plan.bookings;
    }
}

void slp_search_advance(slp_planner *planner) {
    slp_job *job = &planner->job;
    if (slp_is_genetic(planner)) {
        job->work += (int64_t)advance_genetic(planner);
    } else if (planner->begun == 0U) {
        slp_auto_begin(job, &planner->automatic);
        planner->begun = 1U;
    } else {
        lend_bookings(planner, true);
        job->work += (int64_t)slp_auto_advance(job, &planner->automatic);
        lend_bookings(planner, false);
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
    slp_stream_words(stream, &job->openings.progress, 1U);
    return (planner->begun == 0U) ||
           (slp_is_genetic(planner) ? slp_genetic_transfer(stream, job, &planner->evolution)
                                    : slp_auto_transfer(stream, job, &planner->automatic));
}

static bool job_is_sound(const slp_planner *planner) {
    const slp_job *job = &planner->job;
    return (slp_search_check(&planner->problem, &job->settings) == SLP_OK) &&
           slp_up_to(job->budget, SLP_MAX_BUDGET) && slp_up_to(job->work, INT64_MAX / 2) &&
           slp_up_to(job->evaluations, INT64_MAX / 2) &&
           slp_within_wide(planner->granted_work, INT32_MIN, job->work + (int64_t)UINT32_MAX) &&
           ((planner->granted_work <= job->work) || (job->done != 0U));
}

/* `*piece` counts the calls. The first checks the state, and each one after replays a move. */
static slp_status vet_auto(slp_planner *planner, uint32_t *piece, uint32_t *work) {
    const slp_job *job = &planner->job;
    slp_auto *search = &planner->automatic;
    const uint32_t spent = search->tour.work;
    bool sound = job->openings.progress == 0U;
    bool more = false;
    if (planner->begun != 0U) {
        search->tour.work = 0U;
        lend_bookings(planner, true);
        sound = (*piece == 0U) ? slp_auto_is_valid(job, search)
                               : slp_auto_stage_move(job, search, *piece - 1U);
        lend_bookings(planner, false);
        more = (planner->restoring != 0U) && (*piece < search->moves);
        *work += search->tour.work + ((*piece == 0U) ? (job->problem->window_count / 2U) : 0U);
        search->tour.work = spent;
        (*piece)++;
    }
    return sound ? (more ? SLP_OK : SLP_DONE) : SLP_E_CORRUPT;
}

/* After a restore, `cursor` counts the pieces of the sort and then those of the search. */
static slp_status vet_genetic(slp_planner *planner, uint32_t cursor[2], uint32_t *work) {
    const slp_job *job = &planner->job;
    const bool restoring = planner->restoring != 0U;
    if (job->openings.progress > (3U * planner->problem.window_count)) {
        return SLP_E_CORRUPT;
    }
    if (restoring && (cursor[0] < job->openings.progress)) {
        slp_openings_replay(&planner->problem, &job->openings, cursor[0]);
        cursor[0]++;
        return SLP_OK;
    }
    if (planner->begun == 0U) {
        return SLP_DONE;
    }
    if ((cursor[1] == 0U) && !(slp_openings_is_sorted(&planner->problem, &job->openings) &&
                               (planner->plan.status == SLP_OK) && (planner->plan.withheld == 0U) &&
                               slp_genetic_is_valid(job, &planner->evolution))) {
        return SLP_E_CORRUPT;
    }
    cursor[1]++;
    return restoring ? slp_genetic_rebuild(job, &planner->evolution, cursor[1] - 1U, work)
                     : SLP_DONE;
}

slp_status slp_search_vet(slp_planner *planner, uint32_t cursor[2], uint32_t *work) {
    if (((cursor[0] | cursor[1]) == 0U) && !job_is_sound(planner)) {
        return SLP_E_CORRUPT;
    }
    return slp_is_genetic(planner) ? vet_genetic(planner, cursor, work)
                                   : vet_auto(planner, &cursor[0], work);
}
