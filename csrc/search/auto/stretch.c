#include "search/auto/stretch.h"

/* In periods. */
#define LONG_STRETCH 60
#define SHORT_STRETCH 16
#define GAP 10
#define LONGEST_FADE 24

#define SHORTEST_FADE_MS 512 /* keeps a fade inside 32 bits */

/* From `least` to `least + range`. Each beam weighs things a little differently: no one setting
 * suits every pass, and only a better route is kept. */
static int32_t vary(slp_stretch *stretch, int32_t least, int32_t range) {
    return least + (int32_t)slp_random_below(&stretch->random, (uint32_t)range + 1U);
}

void slp_stretch_choose(slp_stretch *stretch) {
    const slp_chain *chain = stretch->chain;
    const int32_t period_ms = slp_period_ms(chain->problem, stretch->scales);
    const int32_t longest = (vary(stretch, 0, 4) < 2) ? SHORT_STRETCH : LONG_STRETCH;
    const int32_t cut = vary(stretch, longest / 2, longest / 2);
    uint32_t target = slp_chain_next(chain);
    uint32_t cut_target = SLP_NO_INDEX;
    int32_t length = 0;
    int32_t span_ms = 0;
    int32_t gap_ms = 0;
    int32_t count = 1;
    /* To the next pin or gap; if that is too far, to a random place, so that the seams move. */
    while ((target != SLP_NO_INDEX) && !slp_chain_is_pinned(chain, target) && (length <= longest) &&
           ((gap_ms / period_ms) < GAP)) {
        const slp_node *node = &chain->nodes[target];
        target = node->after;
        cut_target = (length <= cut) ? target : cut_target;
        if (target != SLP_NO_INDEX) {
            const int32_t start_ms = chain->nodes[target].shot.start.time_ms;
            gap_ms = start_ms - node->shot.end.time_ms;
            span_ms += start_ms - node->shot.start.time_ms;
            length =
                ((gap_ms / period_ms) < GAP) ? slp_max(span_ms / period_ms, (count * 3) / 4) : 0;
        }
        count++;
    }
    stretch->stop = (length > longest) ? cut_target : target;
    stretch->deadline_ms = chain->problem->end_ms;
    if (stretch->stop != SLP_NO_INDEX) {
        stretch->deadline_ms =
            chain->nodes[stretch->stop].shot.start.time_ms - ((length == 0) ? (gap_ms / 2) : 0);
    }
    stretch->offered_points = 0U;
    stretch->needed_ms = 0U;
    stretch->first_ms = INT32_MAX;
    stretch->last_ms = INT32_MIN;
    stretch->live = 0U;
    (void)memset(stretch->entered, 0, (chain->problem->target_count + 7U) / 8U);
}

bool slp_stretch_contains(const slp_stretch *stretch, uint32_t target) {
    const slp_chain *chain = stretch->chain;
    const slp_node *node = &chain->nodes[target];
    return slp_node_is_planned(node) &&
           (node->shot.start.time_ms >= slp_chain_pose(chain)->time_ms) &&
           ((stretch->stop == SLP_NO_INDEX) ||
            (node->shot.start.time_ms < chain->nodes[stretch->stop].shot.start.time_ms));
}

const slp_window *slp_stretch_peek(const slp_stretch *stretch, int32_t time_ms) {
    const slp_problem *problem = stretch->chain->problem;
    const slp_window *window = NULL;
    if (stretch->next_in_order < problem->window_count) {
        window = &problem->windows[stretch->order->windows[stretch->next_in_order]];
        window = (window->open_ms < slp_min(time_ms, stretch->deadline_ms)) ? window : NULL;
    }
    return window;
}

/* Takes the next window in order. True, with a slot filled in, if it can be of use. */
static bool appraise(slp_stretch *stretch, slp_slot *slot) {
    slp_chain *chain = stretch->chain;
    slot->window = stretch->order->windows[stretch->next_in_order];
    const slp_window *window = &chain->problem->windows[slot->window];
    const uint32_t target = window->target;
    const slp_node *node = &chain->nodes[target];
    stretch->next_in_order++;
    chain->work++;
    slot->points = node->points - (stretch->bidding ? node->price : 0);
    slot->duration_ms = window->duration_ms;
    slot->first_start_ms = slp_max(window->first_start_ms, slp_chain_pose(chain)->time_ms);
    slot->last_start_ms =
        slp_min(window->last_start_ms, stretch->deadline_ms - window->duration_ms);
    if ((slot->points <= 0) || (slot->first_start_ms > slot->last_start_ms)) {
        return false;
    }
    if (slp_stretch_contains(stretch, target)) {
        return node->shot.window == slot->window;
    }
    return !slp_node_is_planned(node) || (stretch->bidding && !slp_chain_is_pinned(chain, target) &&
                                          (target != chain->cursor) && (target != stretch->stop));
}

static int32_t overhead_ms(const slp_stretch *stretch) {
    return stretch->chain->problem->model.settle_ms + stretch->scales->slew_ms;
}

/* The price of time is the points on offer, over the time that they would take plus twice the
 * time that there is: near the mean rate in a crowded pass, and near nothing in an empty one. */
void slp_stretch_weigh(slp_stretch *stretch) {
    slp_slot slot;
    if (appraise(stretch, &slot)) {
        const int32_t close_ms = slp_max(slot.last_start_ms + slot.duration_ms, stretch->last_ms);
        const int32_t more_ms = close_ms - slp_max(stretch->last_ms, slot.first_start_ms);
        stretch->offered_points += (uint32_t)slp_min(slot.points, 8 * stretch->scales->points);
        stretch->needed_ms += (uint32_t)(slot.duration_ms + overhead_ms(stretch) + (2 * more_ms));
        stretch->first_ms = slp_min(stretch->first_ms, slot.first_start_ms);
        stretch->last_ms = close_ms;
    }
}

void slp_stretch_set_price(slp_stretch *stretch) {
    const int32_t period_ms = slp_period_ms(stretch->chain->problem, stretch->scales);
    const uint32_t factor_q16 = (uint32_t)vary(stretch, 0x11000, 0x13000); /* 1.06 to 2.25 */
    const uint64_t price_q16 = slp_divide(stretch->offered_points * factor_q16, stretch->needed_ms);
    const int32_t window_ms =
        slp_max(slp_min(stretch->scales->window_ms, LONGEST_FADE * period_ms), period_ms);
    stretch->price_per_ms_q16 = (price_q16 < (uint64_t)INT32_MAX) ? (int32_t)price_q16 : INT32_MAX;
    stretch->fade_ms = vary(stretch, window_ms + SHORTEST_FADE_MS, window_ms);
}

/* What the slot yields beyond the price of its time. A planned target's own slews say how far out
 * of the way it lies; one that was left out is less likely to be had at all. */
static void set_surplus(slp_stretch *stretch, uint32_t target, slp_slot *slot) {
    const slp_chain *chain = stretch->chain;
    const int32_t usual_ms = stretch->scales->slew_ms;
    int32_t slew_ms = usual_ms;
    int32_t least_share_q16 = 0x9800; /* 0.6 */
    if (slp_stretch_contains(stretch, target)) {
        const slp_node *node = &chain->nodes[target];
        slew_ms = (usual_ms + slp_min(node->shot.slew_ms, 2 * usual_ms) +
                   slp_min(slp_chain_slew_ms(chain, node->after), 2 * usual_ms)) /
                  3;
        least_share_q16 = 0x10000;
    }
    slot->surplus = slot->points -
                    slp_time_points(stretch, slot->duration_ms + chain->problem->model.settle_ms +
                                                 (slew_ms - (slew_ms / 8)));
    const uint32_t share_q16 = (uint32_t)vary(stretch, least_share_q16, 0x2000);
    slot->fade_q16 = (int32_t)slp_divide((uint64_t)(uint32_t)slp_max(slot->surplus, 0) * share_q16,
                                         (uint32_t)stretch->fade_ms);
}

uint32_t slp_stretch_seat(slp_stretch *stretch) {
    slp_slot slot;
    if (!appraise(stretch, &slot)) {
        return 0U;
    }
    /* One window of a target is enough to make sure that no route takes it twice. */
    const uint32_t target = stretch->chain->problem->windows[slot.window].target;
    const uint8_t mark = (uint8_t)(1U << (target % 8U));
    uint32_t place = 0U;
    set_surplus(stretch, target, &slot);
    if (stretch->live != UINT32_MAX) {
        place = slp_top_slot(~stretch->live);
        stretch->slots[place].surplus = INT32_MIN;
    } else {
        for (uint32_t i = 1U; i < SLP_SLOTS; i++) {
            place = (stretch->slots[i].surplus < stretch->slots[place].surplus) ? i : place;
        }
    }
    stretch->chain->work += 4U;
    if (((stretch->entered[target / 8U] & mark) != 0U) ||
        (stretch->slots[place].surplus >= slot.surplus)) {
        return 0U;
    }
    stretch->slots[place] = slot;
    stretch->live |= 1U << place;
    stretch->entered[target / 8U] |= mark;
    return 1U << place;
}
