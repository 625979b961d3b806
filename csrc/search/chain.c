#include "search/chain.h"

static slp_activity activity_of(const slp_chain *chain, int32_t from_ms, const slp_shot *shot,
                                int32_t slew_ms) {
    const int32_t begin_ms = shot->start.time_ms - chain->problem->model.settle_ms - slew_ms;
    const slp_activity activity = {from_ms, begin_ms, shot->start.time_ms, shot->end.time_ms};
    return activity;
}

void slp_shot_time(slp_chain *chain, slp_shot *shot, int32_t start_ms) {
    const slp_window *window = &chain->problem->windows[shot->window];
    slp_pose_at(chain->problem, window, start_ms, &shot->start);
    slp_pose_at(chain->problem, window, start_ms + window->duration_ms, &shot->end);
    chain->work += 2U;
}

bool slp_shot_time_early(slp_chain *chain, const slp_pose *from, slp_shot *shot) {
    const slp_window *window = &chain->problem->windows[shot->window];
    const slp_effort effort = {shot->slew_ms, chain->effort.spare_ms};
    slp_fit start;
    if (!slp_earliest_start(chain->problem, window, from, &effort, &start, &chain->work)) {
        return false;
    }
    shot->start = start.pose;
    shot->slew_ms = start.slew_ms;
    slp_pose_at(chain->problem, window, start.pose.time_ms + window->duration_ms, &shot->end);
    chain->work++;
    return true;
}

int32_t slp_chain_join(slp_chain *chain, const slp_pose *from, const slp_shot *to) {
    const int32_t slew_ms = slp_slew_ms(&chain->problem->agility, &from->sight, &to->start.sight);
    chain->work++;
    return slp_slew_fits(chain->problem, from->time_ms, slew_ms, to->start.time_ms,
                         to->end.time_ms - to->start.time_ms)
               ? slew_ms
               : -1;
}

/* The levels needed at `from_ms` for the node `after`, reached by this slew, and all that follow.
 */
static void needs_before(slp_chain *chain, int32_t from_ms, uint32_t after, int32_t slew_ms,
                         slp_levels *needs) {
    if (after == SLP_NO_INDEX) {
        slp_stores_reserve(chain->problem, from_ms, needs, &chain->work);
    } else {
        const slp_activity activity =
            activity_of(chain, from_ms, &chain->nodes[after].shot, slew_ms);
        *needs = chain->nodes[after].levels;
        slp_stores_demand(chain->problem, &activity, needs, &chain->work);
    }
}

static void needs_after(slp_chain *chain, const slp_node *node, slp_levels *needs) {
    const int32_t slew_ms =
        (node->after != SLP_NO_INDEX) ? chain->nodes[node->after].shot.slew_ms : 0;
    needs_before(chain, node->shot.end.time_ms, node->after, slew_ms, needs);
}

static void spend(slp_chain *chain, int32_t from_ms, const slp_shot *shot, slp_levels *levels) {
    const slp_activity activity = activity_of(chain, from_ms, shot, shot->slew_ms);
    (void)slp_stores_spend(chain->problem, &activity, levels, &chain->work);
}

bool slp_chain_stores_last(slp_chain *chain, uint32_t before, const slp_shot *shots, uint32_t count,
                           uint32_t after, int32_t last_slew_ms) {
    if (!chain->problem->has_stores) {
        return true;
    }
    slp_levels levels = chain->nodes[before].levels;
    slp_levels needs;
    int32_t time_ms = chain->nodes[before].shot.end.time_ms;
    for (uint32_t i = 0U; i < count; i++) {
        spend(chain, time_ms, &shots[i], &levels);
        time_ms = shots[i].end.time_ms;
    }
    needs_before(chain, time_ms, after, last_slew_ms, &needs);
    return slp_levels_cover(&levels, &needs);
}

void slp_chain_margins(slp_chain *chain, slp_levels *margins) {
    const slp_node *node = &chain->nodes[chain->cursor];
    needs_after(chain, node, margins);
    for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
        margins->of[store] = node->levels.of[store] - margins->of[store];
    }
}

static void take_levels_from_before(slp_chain *chain, slp_node *node) {
    if (chain->problem->has_stores) {
        const slp_node *before = &chain->nodes[node->before];
        node->levels = before->levels;
        spend(chain, before->shot.end.time_ms, &node->shot, &node->levels);
    }
}

static int64_t net_reward(const slp_chain *chain, uint32_t target) {
    return chain->problem->targets[target].reward -
           slp_slew_cost(chain->problem, chain->nodes[target].shot.slew_ms);
}

void slp_chain_push(slp_chain *chain, const slp_shot *shot) {
    const uint16_t target = chain->problem->windows[shot->window].target;
    slp_node *node = &chain->nodes[target];
    node->shot = *shot;
    node->removal_gain = -chain->problem->targets[target].value;
    node->before = (uint16_t)chain->cursor;
    node->after = chain->nodes[chain->cursor].after;
    chain->nodes[node->before].after = target;
    if (node->after != SLP_NO_INDEX) {
        chain->nodes[node->after].before = target;
    }
    take_levels_from_before(chain, node);
    chain->cursor = target;
    chain->count++;
    chain->score += net_reward(chain, target);
}

void slp_chain_unlink(slp_chain *chain, uint32_t target) {
    slp_node *node = &chain->nodes[target];
    SLP_ASSERT(slp_chain_has(chain, target) && (target != chain->cursor));
    chain->nodes[node->before].after = node->after;
    if (node->after != SLP_NO_INDEX) {
        chain->nodes[node->after].before = node->before;
    }
    chain->count--;
    chain->score -= net_reward(chain, target);
    node->shot.window = SLP_NO_INDEX;
}

void slp_chain_set_slew(slp_chain *chain, uint32_t target, int32_t slew_ms) {
    if (target != SLP_NO_INDEX) {
        slp_shot *shot = &chain->nodes[target].shot;
        chain->score +=
            slp_slew_cost(chain->problem, shot->slew_ms) - slp_slew_cost(chain->problem, slew_ms);
        shot->slew_ms = slew_ms;
    }
}

/* The slew from `from` to the node `after`, if there is one. */
static int32_t join_node(slp_chain *chain, const slp_pose *from, uint32_t after) {
    return (after != SLP_NO_INDEX) ? slp_chain_join(chain, from, &chain->nodes[after].shot) : 0;
}

bool slp_chain_remove(slp_chain *chain, uint32_t target) {
    const slp_node *node = &chain->nodes[target];
    const int32_t slew_ms = join_node(chain, &chain->nodes[node->before].shot.end, node->after);
    if (slew_ms >= 0) {
        slp_chain_unlink(chain, target);
        slp_chain_set_slew(chain, node->after, slew_ms);
    }
    return slew_ms >= 0;
}

/* Gives the node next to the cursor a new timing, with `out_ms` the slew that then follows it. */
static void retime(slp_chain *chain, uint32_t target, const slp_shot *shot, int32_t out_ms) {
    slp_node *node = &chain->nodes[target];
    if ((shot->slew_ms >= 0) && (out_ms >= 0) &&
        slp_chain_stores_last(chain, node->before, shot, 1U, node->after, out_ms)) {
        slp_chain_set_slew(chain, target, shot->slew_ms);
        slp_chain_set_slew(chain, node->after, out_ms);
        node->shot = *shot;
    }
}

void slp_chain_advance(slp_chain *chain, const slp_shot *early) {
    const uint32_t target = slp_chain_next(chain);
    slp_node *node = &chain->nodes[target];
    if (early->start.time_ms != node->shot.start.time_ms) {
        retime(chain, target, early, join_node(chain, &early->end, node->after));
    }
    take_levels_from_before(chain, node);
    chain->cursor = target;
}

/* The latest timing of the cursor's node that keeps clear of the next blackout. */
static bool time_late(slp_chain *chain, const slp_node *node, slp_shot *late) {
    const slp_problem *problem = chain->problem;
    const slp_window *window = &problem->windows[node->shot.window];
    int32_t start_ms = window->last_start_ms;
    if (node->after != SLP_NO_INDEX) {
        const slp_shot *next = &chain->nodes[node->after].shot;
        const slp_effort effort = {next->slew_ms, chain->effort.spare_ms};
        slp_fit end;
        if (!slp_latest_end(problem, window, &next->start, &effort, &end, &chain->work)) {
            return false;
        }
        start_ms = end.pose.time_ms - window->duration_ms;
    }
    if (problem->blackout_count != 0U) {
        const int32_t until_ms = slp_clear_until(problem, node->shot.end.time_ms);
        start_ms = slp_min(start_ms, -slp_grid_up(problem, window->duration_ms - until_ms));
    }
    if (start_ms <= node->shot.start.time_ms) {
        return false;
    }
    late->window = node->shot.window;
    slp_shot_time(chain, late, start_ms);
    return true;
}

void slp_chain_retreat(slp_chain *chain) {
    const uint32_t target = chain->cursor;
    slp_node *node = &chain->nodes[target];
    slp_shot late;
    if (!slp_chain_is_pinned(chain, target) && time_late(chain, node, &late)) {
        late.slew_ms = slp_chain_join(chain, &chain->nodes[node->before].shot.end, &late);
        retime(chain, target, &late, join_node(chain, &late.end, node->after));
    }
    if (chain->problem->has_stores) {
        needs_after(chain, node, &node->levels);
    }
    chain->cursor = node->before;
}
