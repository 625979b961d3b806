#include "search/auto/reroute.h"

/* Keeps one move short. A route this long has observations far shorter than is usual. */
#define LONGEST_ROUTE 128U

SLP_ONE_COPY void slp_bid(slp_node *node, int32_t share_q16) {
    const int32_t price = node->price + slp_mul_high(node->points * 256, share_q16 * 256);
    node->price = slp_min(slp_max(price, 0), node->points);
}

static uint32_t target_of(const slp_beam *beam, uint32_t window) {
    return beam->stretch.chain->problem->windows[window].target;
}

static int32_t net_points(const slp_beam *beam, const slp_shot *shot) {
    const slp_chain *chain = beam->stretch.chain;
    const slp_node *node = &chain->nodes[target_of(beam, shot->window)];
    return node->points - slp_slew_points(chain, shot->slew_ms) -
           (beam->stretch.bidding ? node->price : 0);
}

/* Turns the best route's links round, so that `before` leads forward. Returns its first leg. */
static uint32_t reverse_route(slp_beam *beam) {
    uint32_t first = SLP_NO_INDEX;
    uint32_t leg = beam->best_leg;
    while (beam->legs[leg].window != SLP_NO_INDEX) {
        const uint32_t before = beam->legs[leg].before;
        beam->legs[leg].before = (uint16_t)first;
        first = leg;
        leg = before;
    }
    return first;
}

/* The beam timed this leg from the same pose and the same guess, so it fits. */
static void time_leg(slp_beam *beam, uint32_t leg, const slp_pose *from, slp_shot *shot) {
    shot->window = beam->legs[leg].window;
    shot->slew_ms = beam->legs[leg].guess_ms;
    const bool fits = slp_shot_time_early(beam->stretch.chain, from, shot);
    SLP_ASSERT(fits);
    (void)fits;
}

/* The beam knows nothing of the cap and the stores, so they are tested here. */
static bool is_no_worse(slp_beam *beam, uint32_t first) {
    slp_chain *chain = beam->stretch.chain;
    const uint32_t stop = beam->stretch.stop;
    slp_levels levels = chain->nodes[chain->cursor].levels;
    slp_pose end = *slp_chain_pose(chain);
    uint32_t count = 0U;
    int32_t gain = 0;
    for (uint32_t leg = first; leg != SLP_NO_INDEX; leg = beam->legs[leg].before) {
        slp_shot shot;
        count++;
        if (count > LONGEST_ROUTE) {
            return false;
        }
        time_leg(beam, leg, &end, &shot);
        slp_chain_spend(chain, end.time_ms, &shot, &levels);
        gain += net_points(beam, &shot);
        end = shot.end;
    }
    for (uint32_t old = slp_chain_next(chain); old != stop; old = chain->nodes[old].after) {
        gain -= net_points(beam, &chain->nodes[old].shot);
        count--;
    }
    const int32_t slew_ms = slp_chain_join(chain, &end, stop);
    gain +=
        slp_slew_points(chain, slp_chain_slew_ms(chain, stop)) - slp_slew_points(chain, slew_ms);
    return (gain >= 0) && ((chain->count + count) <= chain->room) &&
           slp_chain_covers(chain, end.time_ms, stop, slew_ms, &levels);
}

/* Takes the route's targets from the other stretches that have them. */
static bool outbid(slp_beam *beam, uint32_t first, int32_t bid_q16) {
    slp_chain *chain = beam->stretch.chain;
    bool taken = true;
    for (uint32_t leg = first; taken && (leg != SLP_NO_INDEX); leg = beam->legs[leg].before) {
        const uint32_t target = target_of(beam, beam->legs[leg].window);
        if (slp_node_is_planned(&chain->nodes[target]) &&
            !slp_stretch_contains(&beam->stretch, target)) {
            taken = slp_chain_remove(chain, target);
            slp_bid(&chain->nodes[target], bid_q16);
        }
    }
    return taken;
}

void slp_reroute(slp_beam *beam, int32_t bid_q16) {
    slp_chain *chain = beam->stretch.chain;
    const uint32_t stop = beam->stretch.stop;
    const bool found = beam->best_leg != SLP_NO_INDEX;
    const uint32_t first = found ? reverse_route(beam) : SLP_NO_INDEX;
    slp_shot shot;
    if (found && is_no_worse(beam, first) && outbid(beam, first, bid_q16)) {
        while (slp_chain_next(chain) != stop) {
            slp_chain_unlink(chain, slp_chain_next(chain));
        }
        for (uint32_t leg = first; leg != SLP_NO_INDEX; leg = beam->legs[leg].before) {
            time_leg(beam, leg, slp_chain_pose(chain), &shot);
            slp_chain_push(chain, &shot);
        }
        slp_chain_set_slew(chain, stop, slp_chain_join(chain, slp_chain_pose(chain), stop));
    }
    while (slp_chain_next(chain) != stop) {
        slp_chain_time_early(chain, slp_chain_pose(chain), slp_chain_next(chain), &shot);
        slp_chain_advance(chain, &shot);
    }
}
