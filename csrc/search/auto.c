/* The phases of SLP_AUTO. After a survey and a load, each sweep is a rewind and then annealing,
 * beams or polish; a sweep that beats the best plan is recorded. */
#include "search/auto.h"

#include "search/auto/reroute.h"

#define POLISH_TRIES 6U

/* The rest of the fixed part of SLP_AUTO_BYTES is for the head node and alignment. */
#define BEAM_BYTES (SLP_AUTO_BYTES(0U, 0U) - 128U)
SLP_STATIC_ASSERT(beam_fits, sizeof(slp_beam) <= BEAM_BYTES);
SLP_STATIC_ASSERT(visit_fits, sizeof(slp_visit) <= BEAM_BYTES);

void slp_auto_lay_out(slp_auto *search, const slp_capacity *capacity, uint8_t **memory) {
    search->chain.nodes = slp_take(memory, (capacity->targets + 1U) * sizeof(slp_node));
    search->sweep.open = slp_take(memory, capacity->windows * sizeof(uint16_t));
    /* A visit and a beam are never in hand together. */
    void *shared = slp_take(memory, BEAM_BYTES);
    search->sweep.visit = shared;
    search->beam = shared;
    search->entered = slp_take(memory, (capacity->targets + 7U) / 8U);
}

void slp_auto_reopen(slp_job *job, slp_auto *search) {
    slp_chain *chain = &search->chain;
    chain->problem = job->problem;
    chain->room = slp_plan_room(job->problem) - job->plan->committed;
    search->moves = 0U;
    if (search->phase == (uint32_t)SLP_AUTO_SURVEY) {
        (void)memset(&search->survey, 0, sizeof(search->survey));
        return;
    }
    slp_schedule_orders(&search->schedule, job, &search->scales, &search->orders);
    chain->spare_ms = search->orders.spare_ms;
    search->recorded = job->plan->origin;
    search->recorded_node = slp_chain_head(chain);
    if (search->phase == (uint32_t)SLP_AUTO_BEAM) {
        slp_stretch *stretch = &search->beam->stretch;
        stretch->chain = chain;
        stretch->order = &job->order;
        stretch->scales = &search->scales;
        stretch->entered = search->entered;
        stretch->bidding = search->orders.kind == (uint32_t)SLP_SWEEP_BID;
        slp_random_seed(&stretch->random, search->beam_seed);
        slp_stretch_choose(stretch);
        slp_beam_begin(search->beam, search->first_in_order);
    }
}

static void enter(slp_job *job, slp_auto *search, uint32_t phase) {
    search->phase = phase;
    search->beam_seed = slp_random_next(&job->random);
    slp_auto_reopen(job, search);
}

void slp_auto_begin(slp_job *job, slp_auto *search) {
    (void)memset(search, 0, offsetof(slp_auto, sweep.open));
    enter(job, search, SLP_AUTO_SURVEY);
}

static bool survey(const slp_job *job, slp_auto *search) {
    const bool more = search->moves < job->problem->window_count;
    if (more) {
        slp_survey_add(&search->survey, job->problem, &job->problem->windows[search->moves],
                       job->plan->origin.pose.time_ms);
    }
    return more;
}

static void clear_node(const slp_job *job, slp_auto *search, uint32_t target) {
    slp_chain *chain = &search->chain;
    slp_node *node = &chain->nodes[target];
    (void)memset(node, 0, sizeof(*node));
    node->shot.window = SLP_NO_INDEX;
    node->after = SLP_NO_INDEX;
    if (target != slp_chain_head(chain)) {
        node->points = slp_reward_points(search->reward_bits, job->problem->targets[target].reward);
    } else {
        node->levels = job->plan->origin.levels;
        node->shot.end = job->plan->origin.pose;
        chain->score = 0;
        chain->count = 0U;
        chain->cursor = target;
        slp_sweep_reset(&search->sweep);
    }
}

/* A target with a second window starts at a price: the first pass to see it need not have it. */
static void count_window(slp_chain *chain, const slp_window *window) {
    slp_node *node = &chain->nodes[window->target];
    if (slp_window_is_open(window, slp_chain_pose(chain)->time_ms)) {
        node->price = (node->removal_gain != 0) ? ((node->points / 100) * TUNE(27, 40)) : 0;
        node->removal_gain = -node->points;
    }
}

/* Makes the best plan the chain: a move for each node, then for each window, then each entry. */
static bool load(const slp_job *job, slp_auto *search) {
    slp_chain *chain = &search->chain;
    const slp_plan *plan = job->plan;
    if (search->moves <= slp_chain_head(chain)) {
        clear_node(job, search, search->moves);
        return true;
    }
    uint32_t index = search->moves - slp_chain_head(chain) - 1U;
    if (index < job->problem->window_count) {
        count_window(chain, &job->problem->windows[index]);
        return true;
    }
    index -= job->problem->window_count;
    if (index < plan->committed) {
        slp_node *node = &chain->nodes[job->problem->windows[plan->entries[index].window].target];
        node->points = 0;
        node->price = 0;
    } else if (index < plan->count) {
        slp_shot shot;
        shot.window = plan->entries[index].window;
        shot.slew_ms = plan->entries[index].slew_ms;
        slp_shot_time(chain, &shot, plan->entries[index].start_ms);
        slp_chain_push(chain, &shot);
    } else {
        /* All loaded. */
    }
    return index < plan->count;
}

/* Copies the chain to the draft through the plan's own checks, which stop at any flaw. */
static bool record(const slp_job *job, slp_auto *search) {
    slp_chain *chain = &search->chain;
    const uint32_t target = chain->nodes[search->recorded_node].after;
    bool more = target != SLP_NO_INDEX;
    if (more) {
        slp_entry *entry = &job->plan->draft[search->recorded.count];
        entry->window = chain->nodes[target].shot.window;
        entry->start_ms = chain->nodes[target].shot.start.time_ms;
        more = slp_position_append(job->problem, entry, &search->recorded, &chain->work);
        search->recorded_node = more ? target : search->recorded_node;
    }
    return more;
}

bool slp_auto_replayed_move(slp_job *job, slp_auto *search) {
    bool more = false;
    switch (search->phase) {
    case SLP_AUTO_SURVEY:
        more = survey(job, search);
        break;
    case SLP_AUTO_LOAD:
        more = load(job, search);
        break;
    case SLP_AUTO_RECORD:
        more = record(job, search);
        break;
    default:
        more = slp_beam_advance(search->beam);
        break;
    }
    search->moves++;
    return more;
}

static bool beats_best(const slp_job *job, const slp_auto *search) {
    return (job->plan->origin.score + search->chain.score) > job->plan->score;
}

static void begin_sweep(slp_job *job, slp_auto *search) {
    const bool from_best = slp_schedule_advance(&search->schedule, job, &search->scales);

    enter(job, search, from_best ? (uint32_t)SLP_AUTO_LOAD : (uint32_t)SLP_AUTO_REWIND);
}

static void end_sweep(slp_job *job, slp_auto *search) {
    const slp_chain *chain = &search->chain;
    job->generations++;
    /* By its second sweep the plan is whole, and shows what it is short of. */
    if ((job->generations == 2U) && (((chain->count + 1U) >= chain->room) ||
                                     ((2U * search->sweep.tight_stays) > chain->count))) {
        search->schedule.anneal_only = 1U;
    }
    search->resumes = 0U;
    if (beats_best(job, search)) {
        enter(job, search, SLP_AUTO_RECORD);
    } else {
        begin_sweep(job, search);
    }
}

static void end_survey(slp_job *job, slp_auto *search) {
    if (search->survey.usable == 0U) {
        search->moves--;
        job->done = 1U;
        return;
    }
    slp_survey_conclude(&search->survey, &search->chain, &search->scales);
    search->reward_bits = search->survey.reward_bits;

    job->budget = (job->budget != 0) ? job->budget : slp_default_budget(&search->scales);
    enter(job, search, SLP_AUTO_LOAD);
}

static void end_record(slp_job *job, slp_auto *search) {
    if (search->chain.nodes[search->recorded_node].after == SLP_NO_INDEX) {
        SLP_ASSERT(search->recorded.score == (job->plan->origin.score + search->chain.score));
        slp_job_improve(job, &search->recorded);
    }
    if (search->resumes != 0U) {
        enter(job, search, SLP_AUTO_ANNEAL);
    } else {
        begin_sweep(job, search);
    }
}

static void end_beam(slp_job *job, slp_auto *search) {
    slp_chain *chain = &search->chain;
    const uint32_t stop = search->beam->stretch.stop;
    job->evaluations += search->beam->leg_count;
    search->first_in_order = search->beam->first_in_order;
    slp_reroute(search->beam, search->orders.bid_q16);
    if ((stop != SLP_NO_INDEX) && slp_chain_is_pinned(chain, stop)) {
        slp_chain_advance(chain, NULL);
    }
    enter(job, search,
          (stop != SLP_NO_INDEX) ? (uint32_t)SLP_AUTO_BEAM : (uint32_t)SLP_AUTO_CHEAPEN);
}

/* On the way back, follows the usual slew between observations that wait for nothing else. */
static void rewind_chain(slp_job *job, slp_auto *search) {
    static const uint8_t phases[] = {[SLP_SWEEP_ANNEAL] = SLP_AUTO_ANNEAL,
                                     [SLP_SWEEP_BEAM] = SLP_AUTO_BEAM,
                                     [SLP_SWEEP_BID] = SLP_AUTO_BEAM,
                                     [SLP_SWEEP_POLISH] = SLP_AUTO_POLISH};
    slp_chain *chain = &search->chain;
    if (chain->cursor != slp_chain_head(chain)) {
        const slp_node *node = &chain->nodes[chain->cursor];
        const int32_t gap_ms =
            node->shot.start.time_ms - chain->nodes[node->before].shot.end.time_ms;
        if ((gap_ms / 2) < (node->shot.slew_ms + job->problem->model.settle_ms)) {
            search->scales.slew_ms += (node->shot.slew_ms - search->scales.slew_ms) / 128;
        }
        /* A store can rule out an early observation because the later ones are late. */
        const bool stays = (search->orders.kind == (uint32_t)SLP_SWEEP_POLISH) ||
                           ((search->sweep.tight_stays != 0U) && ((job->generations % (uint32_t)TUNE(11, 4)) == 3U));
        slp_chain_retreat(chain, !stays);
    } else {
        if (search->orders.kind == (uint32_t)SLP_SWEEP_ANNEAL) {
            slp_sweep_begin(&search->sweep);
        }
        search->first_in_order = 0U;
        enter(job, search, phases[search->orders.kind]);
    }
}

static void anneal(slp_job *job, slp_auto *search) {
    slp_chain *chain = &search->chain;
    if (!slp_sweep_advance(&search->sweep, job, chain, &search->scales, &search->orders.weather)) {
        end_sweep(job, search);
    } else if ((job->generations == 0U) && (chain->count > (2U * job->plan->count)) &&
               (search->sweep.position == SLP_NO_INDEX) && beats_best(job, search)) {
        /* A long first sweep shows its progress, each time that the plan has doubled. */
        search->resumes = 1U;
        enter(job, search, SLP_AUTO_RECORD);
    } else {
        /* The sweep goes on. */
    }
}

/* Tries the next observation at a few starts, near and far, for cheaper slews on either side. */
static void polish(slp_job *job, slp_auto *search) {
    slp_chain *chain = &search->chain;
    const uint32_t target = slp_chain_next(chain);
    if (target == SLP_NO_INDEX) {
        end_sweep(job, search);
        return;
    }
    const slp_node *node = &chain->nodes[target];
    const slp_window *window = &job->problem->windows[node->shot.window];
    for (uint32_t i = 0U; i < POLISH_TRIES; i++) {
        const uint32_t reach_ms = (uint32_t)(window->last_start_ms - window->first_start_ms) >>
                                  slp_random_below(&job->random, 8U);
        const int32_t start_ms = (node->shot.start.time_ms - (int32_t)reach_ms) +
                                 (int32_t)slp_random_below(&job->random, 2U * reach_ms);
        slp_chain_shift(chain, target,
                        slp_grid_up(job->problem, slp_min(slp_max(start_ms, window->first_start_ms),
                                                          window->last_start_ms)),
                        slp_slew_points(chain, node->shot.slew_ms) +
                            slp_slew_points(chain, slp_chain_slew_ms(chain, node->after)));
    }
    job->evaluations += POLISH_TRIES;
    slp_chain_advance(chain, NULL);
}

/* After the bids, a target that no stretch wanted falls in price. */
static void cheapen(slp_job *job, slp_auto *search) {
    if ((search->orders.kind == (uint32_t)SLP_SWEEP_BID) &&
        (search->moves < job->problem->target_count)) {
        slp_node *node = &search->chain.nodes[search->moves];
        slp_bid(node,
                slp_node_is_planned(node) ? 0 : (-search->orders.bid_q16 * TUNE(60, 14) / 10));
        search->moves++;
    } else {
        end_sweep(job, search);
    }
}

uint32_t slp_auto_advance(slp_job *job, slp_auto *search) {
    search->chain.work = 1U;
    if ((search->phase > (uint32_t)SLP_AUTO_BEAM) || !slp_auto_replayed_move(job, search)) {
        switch (search->phase) {
        case SLP_AUTO_SURVEY:
            end_survey(job, search);
            break;
        case SLP_AUTO_LOAD:
            enter(job, search, SLP_AUTO_REWIND);
            break;
        case SLP_AUTO_RECORD:
            end_record(job, search);
            break;
        case SLP_AUTO_BEAM:
            end_beam(job, search);
            break;
        case SLP_AUTO_REWIND:
            rewind_chain(job, search);
            break;
        case SLP_AUTO_ANNEAL:
            anneal(job, search);
            break;
        case SLP_AUTO_POLISH:
            polish(job, search);
            break;
        default:
            cheapen(job, search);
            break;
        }
    }
    return search->chain.work;
}
