/* The phases of SLP_AUTO that a restore replays. None draws on the job's random numbers. */
#include "search/auto/auto.h"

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
        node->price = (node->removal_gain != 0) ? ((node->points * 2) / 5) : 0;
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
