#include "search/auto.h"

enum { CLEAR, SURVEY, LOAD, REWIND, SWEEP, RECORD, PHASES };

static void attach(slp_job *job, slp_auto *search) {
    search->chain.problem = job->problem;
    search->visit.chain = &search->chain;
    search->visit.random = &job->random;
    search->visit.weather = &search->weather;
    search->visit.room = slp_plan_room(job->problem) - job->plan->committed;
}

void slp_auto_lay_out(slp_auto *search, const slp_capacity *capacity, uint8_t **memory) {
    search->chain.nodes = slp_take(memory, (capacity->targets + 1U) * sizeof(slp_node));
    search->open = slp_take(memory, capacity->windows * sizeof(uint16_t));
}

void slp_auto_begin(slp_job *job, slp_auto *search) {
    slp_node *nodes = search->chain.nodes;
    uint16_t *open = search->open;
    (void)memset(search, 0, sizeof(*search));
    search->chain.nodes = nodes;
    search->open = open;
    attach(job, search);
    slp_node *head = &nodes[slp_chain_head(&search->chain)];
    head->levels = job->plan->origin.levels;
    head->shot.end = job->plan->origin.pose;
    head->after = SLP_NO_INDEX;
    search->chain.cursor = slp_chain_head(&search->chain);
    search->visit.victim = SLP_NO_INDEX;
    search->next_victim = SLP_NO_INDEX;
}

static void enter(slp_auto *search, uint32_t phase) {
    search->phase = phase;
    search->index = 0U;
}

static bool is_usable(const slp_job *job, const slp_window *window) {
    return (window->last_start_ms >=
            slp_max(window->first_start_ms, job->plan->origin.pose.time_ms)) &&
           (slp_window_reward(job->problem, window) > 0);
}

static void set_worth(slp_worth *worth, uint64_t span, int64_t full) {
    uint64_t scaled = span;
    worth->shift = 0U;
    while (scaled > (1U << 20)) {
        scaled >>= 1;
        worth->shift++;
    }
    worth->span = (int32_t)scaled + 1;
    worth->per_span_q30 = (1 << 30) / worth->span;
    worth->full = (span != 0U) ? (int32_t)full : 0;
}

static int64_t decay(int64_t value, uint32_t halvings_q16) {
    const int64_t whole = value >> (halvings_q16 >> 16);
    return whole - ((whole * (halvings_q16 & 0xFFFFU)) >> 17);
}

static void set_weather(slp_job *job, slp_auto *search) {
    const slp_model *model = &job->problem->model;
    slp_weather *weather = &search->weather;
    const int64_t reward = (int64_t)slp_divide((uint64_t)search->reward_sum, search->usable);
    const int32_t duration_ms =
        (int32_t)slp_divide((uint64_t)search->duration_sum_ms, search->usable);
    const int64_t total = job->budget - (3 * search->sweep_work);
    const bool quench = (job->generations == 0U) || (job->work >= total);
    const uint32_t progress_q16 =
        quench ? 0x10000U : (uint32_t)slp_divide((uint64_t)job->work << 13, (uint64_t)total) << 3;
    weather->usual_slew_ms = TUNE(12, 7000);
    const int32_t period_ms = duration_ms + model->settle_ms + weather->usual_slew_ms;
    weather->temperature = quench ? 0U
                                  : (uint32_t)decay(reward * TUNE(0, 150) / 1000,
                                                    progress_q16 * (uint32_t)TUNE(1, 40) / 10U);
    int64_t price =
        quench
            ? 0
            : reward *
                  (TUNE(2, 100) + (((TUNE(3, 50) - TUNE(2, 100)) * (int32_t)progress_q16) >> 16)) /
                  100;
    const int32_t spans = TUNE(4, 20);
    set_worth(&weather->slack, (uint64_t)(period_ms * spans / 10), price * spans / 20);
    for (uint32_t i = 0U; i < (uint32_t)SLP_STORES; i++) {
        const slp_store *store = &model->stores[i];
        const int64_t use = ((int64_t)store->imaging_flow * duration_ms) +
                            ((int64_t)store->slew_flow * (period_ms - duration_ms));
        set_worth(&weather->margins[i], (store->capacity != 0) ? (uint64_t)(2 * use) : 0U,
                  price * 2);
    }
    search->chain.effort.spare_ms = quench ? 0 : TUNE(5, 20);
}

static void survey(slp_job *job, slp_auto *search) {
    if (search->index < job->problem->window_count) {
        const slp_window *window = &job->problem->windows[search->index];
        if (is_usable(job, window)) {
            search->usable++;
            search->reward_sum += slp_window_reward(job->problem, window);
            search->duration_sum_ms += window->duration_ms;
        }
        search->index++;
    } else if (search->usable == 0U) {
        job->done = 1U;
    } else {
        if (job->budget == 0) {
            job->budget = 10000000 + (30000 * (int64_t)search->usable);
        }
        enter(search, LOAD);
    }
}

static void load(slp_job *job, slp_auto *search) {
    const slp_plan *plan = job->plan;
    if (search->index < plan->count) {
        const slp_entry *entry = &plan->entries[search->index];
        slp_shot shot;
        shot.window = entry->window;
        shot.slew_ms = entry->slew_ms;
        if (search->index >= plan->committed) {
            slp_shot_time(&search->chain, &shot, entry->start_ms);
            slp_chain_push(&search->chain, &shot);
        } else {
            search->chain.nodes[job->problem->windows[entry->window].target].shot.window =
                SLP_NO_INDEX - 1U;
        }
        search->index++;
    } else {
        enter(search, REWIND);
    }
}

static void rewind_chain(slp_job *job, slp_auto *search) {
    if (search->chain.cursor != slp_chain_head(&search->chain)) {
        slp_chain_retreat(&search->chain);
    } else {
        set_weather(job, search);
        search->sweep_work = job->work;
        search->frontier = 0U;
        search->open_count = 0U;
        search->visit.victim = search->next_victim;
        search->next_victim = SLP_NO_INDEX;
        enter(search, SWEEP);
    }
}

static int32_t horizon_ms(const slp_chain *chain) {
    uint32_t target = slp_chain_next(chain);
    if (target != SLP_NO_INDEX) {
        target = chain->nodes[target].after;
    }
    return (target != SLP_NO_INDEX) ? chain->nodes[target].shot.start.time_ms : INT32_MAX;
}

static void sweep(slp_job *job, slp_auto *search) {
    const slp_problem *problem = job->problem;
    slp_chain *chain = &search->chain;
    slp_visit *visit = &search->visit;
    const int32_t ready_ms = chain->nodes[chain->cursor].shot.end.time_ms;
    slp_visit_begin(visit);
    visit->tried = 0U;
    if (search->index == 0U) {
        for (int32_t i = 0; i < TUNE(6, 4); i++) {
            (void)slp_try_reordering(visit);
        }
        if (slp_try_removal(visit)) {
            return;
        }
    }
    bool finished = false;
    while (!finished && (chain->work < 600U)) {
        chain->work++;
        if (search->index < search->open_count) {
            const uint32_t index = search->open[search->index];
            const slp_window *window = &problem->windows[index];
            if ((window->last_start_ms < ready_ms) ||
                (chain->nodes[window->target].shot.window == (SLP_NO_INDEX - 1U))) {
                search->open_count--;
                search->open[search->index] = search->open[search->open_count];
            } else {
                if (window->first_start_ms < horizon_ms(chain) &&
                    (job->generations == 0 ||
                     slp_random_below(&job->random, 100) < (uint32_t)TUNE(7, 100))) {
                    (void)slp_try_window(visit, index);
                }
                search->index++;
            }
        } else if ((search->frontier < problem->window_count) &&
                   (problem->windows[job->order.windows[search->frontier]].open_ms <
                    horizon_ms(chain))) {
            const uint16_t index = job->order.windows[search->frontier];
            if (is_usable(job, &problem->windows[index])) {
                search->open[search->open_count] = index;
                search->open_count++;
            }
            search->frontier++;
        } else {
            finished = true;
        }
    }
    job->evaluations += visit->tried;
    if (finished && (slp_chain_next(chain) != SLP_NO_INDEX)) {
        const uint32_t target = slp_chain_next(chain);
        if (!slp_chain_is_pinned(chain, target) &&
            ((search->next_victim == SLP_NO_INDEX) ||
             ((chain->nodes[target].removal_gain +
               slp_tolerated_loss(&job->random, search->weather.temperature)) >
              chain->nodes[search->next_victim].removal_gain))) {
            search->next_victim = target;
        }
        slp_chain_advance(chain, &slp_visit_ahead(visit, 0U)->early);
        search->index = 0U;
    } else if (finished) {
        job->generations++;
        search->sweep_work = job->work - search->sweep_work;
        search->recorded = job->plan->origin;
        enter(search,
              ((job->plan->origin.score + chain->score) > job->plan->score) ? RECORD : REWIND);
        search->index = slp_chain_head(chain);
    } else {
        /* The visit goes on in the next move. */
    }
}

static void record(slp_job *job, slp_auto *search) {
    const slp_chain *chain = &search->chain;
    const uint32_t target = chain->nodes[search->index].after;
    if (target == SLP_NO_INDEX) {
        SLP_ASSERT(search->recorded.score == (job->plan->origin.score + chain->score));
        slp_job_improve(job, &search->recorded);
        enter(search, REWIND);
    } else {
        slp_entry *entry = &job->plan->draft[search->recorded.count];
        entry->window = chain->nodes[target].shot.window;
        entry->start_ms = chain->nodes[target].shot.start.time_ms;
        search->index = target;
        if (!slp_position_append(job->problem, entry, &search->recorded, &search->chain.work)) {
            enter(search, REWIND);
        }
    }
}

uint32_t slp_auto_advance(slp_job *job, slp_auto *search) {
    search->chain.work = 1U;
    switch (search->phase) {
    case CLEAR:
        if (search->index < job->problem->target_count) {
            search->chain.nodes[search->index].shot.window = SLP_NO_INDEX;
            search->index++;
        } else {
            enter(search, SURVEY);
        }
        break;
    case SURVEY:
        survey(job, search);
        break;
    case LOAD:
        load(job, search);
        break;
    case REWIND:
        rewind_chain(job, search);
        break;
    case SWEEP:
        sweep(job, search);
        break;
    default:
        record(job, search);
        break;
    }
    return search->chain.work;
}

bool slp_auto_transfer(slp_stream *stream, slp_job *job, slp_auto *search) {
    static const slp_layout node = {sizeof(slp_node), 2U, 11U, 2U};
    attach(job, search);
    SLP_STREAM_WIDE(stream, *search, reward_sum, sweep_work);
    SLP_STREAM_WIDE(stream, search->recorded, levels, score);
    SLP_STREAM_WORDS(stream, search->recorded, pose, count);
    SLP_STREAM_WORDS(stream, *search, usable, weather);
    slp_stream_wide(stream, &search->chain.score, 1U);
    SLP_STREAM_WORDS(stream, search->chain, count, effort);
    slp_stream_words(stream, &search->visit.victim, 1U);
    slp_stream_records(stream, search->chain.nodes, job->problem->target_count + 1U, &node);
    slp_stream_halves(stream, search->open, job->problem->window_count);
    slp_stream_words(stream, job->plan->draft, 3U * job->problem->target_count);
    return true;
}

bool slp_auto_holds(slp_job *job, slp_auto *search) {
    return (search->phase < PHASES) && (search->open_count <= job->problem->window_count);
}
