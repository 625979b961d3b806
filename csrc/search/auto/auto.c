/* The phases of SLP_AUTO. After a survey and a load, each sweep is a rewind and then annealing,
 * beams or polish; a sweep that beats the best plan is recorded. */
#include "search/auto/auto.h"

#include "search/auto/polish.h"
#include "search/auto/reroute.h"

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
        slp_beam_begin(search->beam, search->first_in_order, search->orders.beam_width);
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
    /* By now a whole plan has been annealed, and shows what it is short of. */
    if ((job->generations == SLP_OPENING_SWEEPS) &&
        (((chain->count + 1U) >= chain->room) ||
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
    job->evaluations += (int64_t)search->beam->leg_count;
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
    static const uint8_t phases[4] = {[SLP_SWEEP_ANNEAL] = SLP_AUTO_ANNEAL,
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
                           ((search->sweep.tight_stays != 0U) && ((job->generations % 4U) == 3U));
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

static void polish(slp_job *job, slp_auto *search) {
    if (slp_chain_next(&search->chain) != SLP_NO_INDEX) {
        slp_polish_next(&search->chain, &job->random);
        job->evaluations += (int64_t)SLP_POLISH_TRIES;
    } else {
        end_sweep(job, search);
    }
}

/* After the bids, a target that no stretch wanted falls in price. */
static void cheapen(slp_job *job, slp_auto *search) {
    if ((search->orders.kind == (uint32_t)SLP_SWEEP_BID) &&
        (search->moves < job->problem->target_count)) {
        slp_node *node = &search->chain.nodes[search->moves];
        slp_bid(node, slp_node_is_planned(node) ? 0 : ((-3 * search->orders.bid_q16) / 2));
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
