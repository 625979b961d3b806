/* Saving SLP_AUTO, and vetting what comes back. */
#include "search/auto/auto.h"

bool slp_auto_transfer(slp_stream *stream, slp_job *job, slp_auto *search) {
    static const slp_layout node = {sizeof(slp_node), 2U, 13U, 2U};
    SLP_STREAM_WORDS(stream, *search, phase, schedule);
    SLP_STREAM_WORDS(stream, search->sweep, admitted, next_victim);
    slp_stream_wide(stream, &search->chain.score, 1U);
    SLP_STREAM_WORDS(stream, search->chain, count, torque_points_per_ms_q16);
    const bool fits = search->sweep.open_count <= job->problem->window_count;
    if (fits && (search->phase > (uint32_t)SLP_AUTO_LOAD)) {
        slp_stream_records(stream, search->chain.nodes, job->problem->target_count + 1U, &node);
        slp_stream_halves(stream, search->sweep.open, search->sweep.open_count);
    }
    return fits;
}

static bool settings_are_valid(const slp_job *job, const slp_auto *search) {
    const slp_scales *scales = &search->scales;
    return (job->budget != 0) && (search->reward_bits != 0U) &&
           (search->schedule.spent_q16 <= SLP_SPENT) && slp_within(scales->points, 1, SLP_POINTS) &&
           slp_within(scales->duration_ms, 1, SLP_MAX_DURATION_MS) &&
           slp_within(scales->window_ms, 1, SLP_TIME_BOUND_MS) &&
           slp_within(scales->slew_ms, 1, SLP_MAX_SLEW_MS) &&
           slp_within(scales->usable, 1, SLP_MAX_WINDOWS) &&
           slp_within(search->sweep.demand, 0, SLP_POINTS) &&
           slp_within(search->sweep.best_density, 0, SLP_POINTS);
}

static bool is_victim(const slp_chain *chain, uint32_t target) {
    return (target == SLP_NO_INDEX) || (target < slp_chain_head(chain));
}

static bool sweep_is_valid(const slp_auto *search) {
    const slp_sweep *sweep = &search->sweep;
    const uint32_t window_count = search->chain.problem->window_count;
    bool valid = (sweep->admitted <= window_count) && (sweep->open_count <= sweep->admitted) &&
                 ((sweep->position == SLP_NO_INDEX) || (sweep->position <= sweep->open_count)) &&
                 is_victim(&search->chain, sweep->victim) &&
                 is_victim(&search->chain, sweep->next_victim);
    for (uint32_t i = 0U; valid && (i < sweep->open_count); i++) {
        valid = sweep->open[i] < window_count;
    }
    return valid;
}

/* Counts the planned nodes in `*planned`. */
static bool node_is_valid(const slp_chain *chain, const slp_node *node, uint32_t *planned) {
    bool valid = slp_within(node->points, 0, SLP_POINTS) &&
                 slp_within(node->price, 0, node->points) &&
                 slp_within(node->removal_gain, -SLP_MOST_GAIN, SLP_MOST_GAIN);
    for (uint32_t i = 0U; i < (uint32_t)SLP_STORES; i++) {
        const int64_t capacity = chain->problem->model.stores[i].capacity;
        valid = valid && slp_within_wide(node->levels.of[i], -1, capacity + 1);
    }
    *planned += slp_node_is_planned(node) ? 1U : 0U;
    return valid;
}

/* Times the node afresh from its window and start, and adds it to `*score`. */
static bool retime_node(slp_chain *chain, uint32_t before, uint32_t target, int64_t *score) {
    const slp_problem *problem = chain->problem;
    slp_node *node = &chain->nodes[target];
    const slp_entry entry = {node->shot.start.time_ms, 0, node->shot.window};
    if ((node->before != before) || (entry.window >= problem->window_count) ||
        (problem->windows[entry.window].target != target) ||
        !slp_entry_is_in_window(problem, &entry)) {
        return false;
    }
    slp_shot_time(chain, &node->shot, entry.start_ms);
    node->shot.slew_ms = slp_chain_join(chain, &chain->nodes[before].shot.end, target);
    *score +=
        problem->targets[target].reward - slp_slew_cost(problem, slp_max(node->shot.slew_ms, 0));
    return node->shot.slew_ms >= 0;
}

/* Each node starts after the one before has ended, so the walk cannot go round. Every listed node
 * is planned, so equal counts show that no other is. */
static bool list_is_valid(const slp_job *job, slp_chain *chain) {
    const uint32_t head = slp_chain_head(chain);
    uint32_t planned = 0U;
    uint32_t listed = 0U;
    int64_t score = 0;
    bool valid = (job->plan->committed + chain->count) <= slp_plan_room(job->problem);
    bool has_cursor = chain->cursor == head;
    for (uint32_t i = 0U; i <= head; i++) {
        valid = valid && node_is_valid(chain, &chain->nodes[i], &planned);
    }
    chain->nodes[head].shot.end = job->plan->origin.pose;
    uint32_t before = head;
    while (valid && (chain->nodes[before].after != SLP_NO_INDEX)) {
        const uint32_t target = chain->nodes[before].after;
        valid = (target < head) && retime_node(chain, before, target, &score);
        has_cursor = has_cursor || (target == chain->cursor);
        before = target;
        listed++;
    }
    return valid && has_cursor && (planned == listed) && (listed == chain->count) &&
           (score == chain->score);
}

static bool fixed_entries_are_valid(const slp_job *job, const slp_chain *chain) {
    bool valid = true;
    for (uint32_t i = 0U; valid && (i < job->plan->count); i++) {
        const slp_entry *entry = &job->plan->entries[i];
        const slp_node *node = &chain->nodes[job->problem->windows[entry->window].target];
        if (i < job->plan->committed) {
            valid = !slp_node_is_planned(node) && (node->points == 0);
        } else {
            valid = !slp_entry_is_pinned(job->problem, entry) ||
                    (slp_node_is_planned(node) && (node->shot.start.time_ms == entry->start_ms));
        }
    }
    return valid;
}

bool slp_auto_is_valid(slp_job *job, slp_auto *search) {
    const uint32_t moves = search->moves;
    slp_chain *chain = &search->chain;
    chain->problem = job->problem;

    bool valid = search->phase < (uint32_t)SLP_AUTO_PHASES;
    if (search->phase == (uint32_t)SLP_AUTO_SURVEY) {
        /* The rest is as slp_auto_begin left it. */
        (void)memset(&search->resumes, 0,
                     offsetof(slp_auto, sweep.open) - offsetof(slp_auto, resumes));
    } else {
        valid = valid && settings_are_valid(job, search);
    }
    if (search->phase > (uint32_t)SLP_AUTO_LOAD) {
        valid = valid && sweep_is_valid(search) && list_is_valid(job, chain) &&
                fixed_entries_are_valid(job, chain);
    }
    if (valid) {
        slp_auto_reopen(job, search);
    }
    while (valid && (search->phase <= (uint32_t)SLP_AUTO_BEAM) && (search->moves < moves)) {
        valid = slp_auto_replayed_move(job, search);
    }
    search->moves = moves;
    return valid;
}
