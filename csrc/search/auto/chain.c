#include "search/auto/chain.h"

int32_t slp_slew_points(const slp_chain *chain, int32_t slew_ms) {
    const uint32_t torque_ms = (uint32_t)slp_torque_ms(&chain->problem->agility, slew_ms);
    return slp_mul_q16_held(torque_ms, chain->torque_points_per_ms_q16, SLP_POINTS);
}

void slp_shot_time(slp_chain *chain, slp_shot *shot, int32_t start_ms) {
    const slp_window *window = &chain->problem->windows[shot->window];
    slp_pose_at(chain->problem, window, start_ms, &shot->start);
    slp_pose_at(chain->problem, window, start_ms + window->duration_ms, &shot->end);
    chain->work += 2U;
}

bool slp_shot_time_early(slp_chain *chain, const slp_pose *from, slp_shot *shot) {
    const slp_window *window = &chain->problem->windows[shot->window];
    const slp_effort effort = {shot->slew_ms, chain->spare_ms, 0, true};
    slp_fit start;
    const bool found =
        slp_earliest_start(chain->problem, window, from, &effort, &start, &chain->work);
    if (found) {
        shot->start = start.pose;
        shot->slew_ms = start.transition.slew_ms;
        slp_pose_at(chain->problem, window, start.pose.time_ms + window->duration_ms, &shot->end);
        chain->work++;
    }
    return found;
}

void slp_chain_time_early(slp_chain *chain, const slp_pose *from, uint32_t target,
                          slp_shot *early) {
    const slp_shot *late = &chain->nodes[target].shot;
    early->window = late->window;
    early->slew_ms = late->slew_ms;
    if (slp_chain_is_pinned(chain, target) || !slp_shot_time_early(chain, from, early) ||
        (early->start.time_ms > late->start.time_ms)) {
        *early = *late;
    }
}

static int32_t join_shot(slp_chain *chain, const slp_pose *from, const slp_shot *to) {
    const int32_t slew_ms = slp_slew_ms(&chain->problem->agility, &from->sight, &to->start.sight);
    chain->work++;
    return slp_slew_fits(chain->problem, from->time_ms, slew_ms, to->start.time_ms,
                         to->end.time_ms - to->start.time_ms)
               ? slew_ms
               : -1;
}

int32_t slp_chain_join(slp_chain *chain, const slp_pose *from, uint32_t after) {
    return (after != SLP_NO_INDEX) ? join_shot(chain, from, &chain->nodes[after].shot) : 0;
}

int32_t slp_chain_slew_ms(const slp_chain *chain, uint32_t target) {
    return (target != SLP_NO_INDEX) ? chain->nodes[target].shot.slew_ms : 0;
}

static SLP_ONE_COPY void describe(const slp_chain *chain, int32_t from_ms, const slp_shot *shot,
                                  int32_t slew_ms, slp_activity *activity) {
    activity->from_ms = from_ms;
    activity->slew_begin_ms = slp_slew_begin_ms(chain->problem, shot->start.time_ms, slew_ms);
    activity->start_ms = shot->start.time_ms;
    activity->end_ms = shot->end.time_ms;
}

void slp_chain_spend(slp_chain *chain, int32_t from_ms, const slp_shot *shot, slp_levels *levels) {
    if (chain->problem->has_stores) {
        slp_activity activity;
        describe(chain, from_ms, shot, shot->slew_ms, &activity);
        (void)slp_stores_spend(chain->problem, &activity, levels, &chain->work);
    }
}

static void find_needs(slp_chain *chain, int32_t from_ms, uint32_t after, int32_t slew_ms,
                       slp_levels *needs) {
    if (after == SLP_NO_INDEX) {
        slp_stores_reserve(chain->problem, from_ms, needs, &chain->work);
    } else {
        slp_activity activity;
        describe(chain, from_ms, &chain->nodes[after].shot, slew_ms, &activity);
        *needs = chain->nodes[after].levels;
        slp_stores_demand(chain->problem, &activity, needs, &chain->work);
    }
}

bool slp_chain_covers(slp_chain *chain, int32_t from_ms, uint32_t after, int32_t slew_ms,
                      slp_levels *levels) {
    bool covers = true;
    if (chain->problem->has_stores) {
        slp_levels needs;
        find_needs(chain, from_ms, after, slew_ms, &needs);
        for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
            levels->of[store] -= needs.of[store];
            covers = covers && (levels->of[store] >= 0);
        }
    }
    return covers;
}

static void count_in(slp_chain *chain, uint32_t target, bool in) {
    const int64_t net_reward = chain->problem->targets[target].reward -
                               slp_slew_cost(chain->problem, chain->nodes[target].shot.slew_ms);
    chain->score += in ? net_reward : -net_reward;
    chain->count = in ? (chain->count + 1U) : (chain->count - 1U);
}

static void link(slp_chain *chain, uint32_t before, uint32_t after) {
    chain->nodes[before].after = (uint16_t)after;
    if (after != SLP_NO_INDEX) {
        chain->nodes[after].before = (uint16_t)before;
    }
}

void slp_chain_push(slp_chain *chain, const slp_shot *shot) {
    const uint32_t target = chain->problem->windows[shot->window].target;
    slp_node *node = &chain->nodes[target];
    SLP_ASSERT(!slp_node_is_planned(node));
    node->shot = *shot;
    node->removal_gain = -node->points;
    link(chain, target, slp_chain_next(chain));
    link(chain, chain->cursor, target);
    count_in(chain, target, true);
    slp_chain_advance(chain, NULL);
}

void slp_chain_unlink(slp_chain *chain, uint32_t target) {
    slp_node *node = &chain->nodes[target];
    SLP_ASSERT(slp_node_is_planned(node) && (target != chain->cursor));
    link(chain, node->before, node->after);
    count_in(chain, target, false);
    node->shot.window = SLP_NO_INDEX;
}

void slp_chain_set_slew(slp_chain *chain, uint32_t target, int32_t slew_ms) {
    SLP_ASSERT(slew_ms >= 0);
    if (target != SLP_NO_INDEX) {
        count_in(chain, target, false);
        chain->nodes[target].shot.slew_ms = slew_ms;
        count_in(chain, target, true);
    }
}

bool slp_chain_remove(slp_chain *chain, uint32_t target) {
    const slp_node *node = &chain->nodes[target];
    const int32_t slew_ms =
        slp_chain_join(chain, &chain->nodes[node->before].shot.end, node->after);
    if (slew_ms >= 0) {
        slp_chain_unlink(chain, target);
        slp_chain_set_slew(chain, node->after, slew_ms);
    }
    return slew_ms >= 0;
}

static void retime(slp_chain *chain, uint32_t target, const slp_shot *shot, int32_t most_points) {
    slp_node *node = &chain->nodes[target];
    const slp_node *before = &chain->nodes[node->before];
    const int32_t out_ms = slp_chain_join(chain, &shot->end, node->after);
    if ((out_ms >= 0) &&
        ((slp_slew_points(chain, shot->slew_ms) + slp_slew_points(chain, out_ms)) <= most_points)) {
        slp_levels levels = before->levels;
        slp_chain_spend(chain, before->shot.end.time_ms, shot, &levels);
        if (slp_chain_covers(chain, shot->end.time_ms, node->after, out_ms, &levels)) {
            slp_chain_set_slew(chain, target, shot->slew_ms);
            slp_chain_set_slew(chain, node->after, out_ms);
            node->shot = *shot;
        }
    }
}

void slp_chain_shift(slp_chain *chain, uint32_t target, int32_t start_ms, int32_t most_points) {
    const slp_node *node = &chain->nodes[target];
    slp_shot shot;
    shot.window = node->shot.window;
    slp_shot_time(chain, &shot, start_ms);
    shot.slew_ms = join_shot(chain, &chain->nodes[node->before].shot.end, &shot);
    if ((shot.slew_ms >= 0) && !slp_chain_is_pinned(chain, target)) {
        retime(chain, target, &shot, most_points);
    }
}

void slp_chain_advance(slp_chain *chain, const slp_shot *early) {
    const slp_node *before = &chain->nodes[chain->cursor];
    slp_node *node = &chain->nodes[before->after];
    if ((early != NULL) && (early->start.time_ms != node->shot.start.time_ms)) {
        retime(chain, before->after, early, INT32_MAX);
    }
    node->levels = before->levels;
    slp_chain_spend(chain, before->shot.end.time_ms, &node->shot, &node->levels);
    chain->cursor = before->after;
}

/* The latest start that reaches the next node and keeps clear of the next blackout. */
static int32_t latest_start_ms(slp_chain *chain, const slp_node *node) {
    const slp_problem *problem = chain->problem;
    const slp_window *window = &problem->windows[node->shot.window];
    int32_t end_ms = window->last_start_ms + window->duration_ms;
    if (node->after != SLP_NO_INDEX) {
        const slp_shot *next = &chain->nodes[node->after].shot;
        const slp_effort effort = {next->slew_ms, chain->spare_ms, 0, true};
        slp_fit end;
        end_ms = slp_latest_end(problem, window, &next->start, &effort, &end, &chain->work)
                     ? end.pose.time_ms
                     : node->shot.end.time_ms;
    }
    end_ms = slp_min(end_ms, slp_clear_until(problem, node->shot.end.time_ms));
    return -slp_grid_up(problem, window->duration_ms - end_ms);
}

void slp_chain_retreat(slp_chain *chain, bool late) {
    slp_node *node = &chain->nodes[chain->cursor];
    const int32_t start_ms = late ? latest_start_ms(chain, node) : INT32_MIN;
    if (start_ms > node->shot.start.time_ms) {
        slp_chain_shift(chain, chain->cursor, start_ms, INT32_MAX);
    }
    if (chain->problem->has_stores) {
        find_needs(chain, node->shot.end.time_ms, node->after,
                   slp_chain_slew_ms(chain, node->after), &node->levels);
    }
    chain->cursor = node->before;
}
