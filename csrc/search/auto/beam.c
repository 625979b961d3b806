#include "search/auto/beam.h"

enum { WEIGH, ADMIT, GROW, ENDED };

#define BUCKETS_A_PERIOD 5
#define MOST_BUCKETS 1024U
#define MOST_POINTS 0x10000000 /* either way, for a route */

/* What some slots could still yield: `points` at the bucket in hand, falling by `per_bucket`. */
typedef struct promise {
    int32_t points;
    int32_t per_bucket;
} promise;

void slp_beam_begin(slp_beam *beam, uint32_t first_in_order, uint32_t width) {
    static const slp_route empty = {0, 0, 0, 0U, {SLP_NO_INDEX, SLP_NO_INDEX, 0U}, SLP_NO_INDEX};
    const slp_chain *chain = beam->stretch.chain;
    beam->phase = WEIGH;
    beam->first_in_order = first_in_order;
    beam->stretch.next_in_order = first_in_order;
    beam->width_ms = (slp_period_ms(chain->problem, beam->stretch.scales) / BUCKETS_A_PERIOD) + 1;
    beam->bucket_count = 0U;
    beam->fresh = 0U;
    beam->leg_count = 0U;
    beam->best_leg = SLP_NO_INDEX;
    beam->best_points = INT32_MIN;
    for (uint32_t i = 0U; i < SLP_BUCKETS; i++) {
        slp_bucket_clear(&beam->buckets[i]);
        beam->buckets[i].room = (uint16_t)width;
    }
    beam->buckets[0].routes[0] = empty;
    beam->buckets[0].routes[0].end_ms = slp_chain_pose(chain)->time_ms;
    beam->buckets[0].count = 1U;
}

static void weigh(slp_beam *beam) {
    slp_stretch *stretch = &beam->stretch;
    const slp_window *window = slp_stretch_peek(stretch, INT32_MAX);
    if (window != NULL) {
        if ((beam->first_in_order == stretch->next_in_order) &&
            !slp_window_is_open(window, slp_chain_pose(stretch->chain)->time_ms)) {
            beam->first_in_order++;
        }
        slp_stretch_weigh(stretch);
    } else if (stretch->first_ms != INT32_MAX) {
        slp_stretch_set_price(stretch);
        stretch->next_in_order = beam->first_in_order;
        beam->now_ms = stretch->first_ms;
        beam->phase = ADMIT;
    } else {
        beam->phase = ENDED;
    }
}

/* Clears these slots in every route. True if some route has yet to be grown. */
static bool forget(slp_beam *beam, uint32_t slots) {
    bool pending = false;
    for (uint32_t i = 0U; i < SLP_BUCKETS; i++) {
        slp_bucket *bucket = &beam->buckets[i];
        for (uint32_t j = 0U; j < bucket->count; j++) {
            bucket->routes[j].taken &= ~slots;
            pending = pending || (bucket->routes[j].number == SLP_NO_INDEX);
        }
    }
    beam->stretch.chain->work += 3U;
    return pending;
}

static void admit(slp_beam *beam) {
    slp_stretch *stretch = &beam->stretch;
    const slp_problem *problem = stretch->chain->problem;
    const int32_t arrival_ms =
        beam->now_ms + (beam->width_ms / 2) + problem->model.settle_ms + stretch->scales->slew_ms;
    if (slp_stretch_peek(stretch, arrival_ms + (3 * beam->width_ms)) != NULL) {
        const uint32_t was_live = stretch->live;
        const uint32_t seated = slp_stretch_seat(stretch);
        if ((seated & was_live) != 0U) {
            (void)forget(beam, seated);
        }
        beam->fresh |= seated;
        return;
    }
    uint32_t left = stretch->live;
    while (left != 0U) {
        slp_slot *slot = &stretch->slots[slp_take_slot(&left)];
        slp_pose pose;
        slp_pose_at(problem, &problem->windows[slot->window],
                    slp_min(slp_max(arrival_ms, slot->first_start_ms), slot->last_start_ms), &pose);
        const int32_t left_ms =
            slp_min(slot->last_start_ms - beam->now_ms, stretch->fade_ms + (5 * beam->width_ms));
        const int32_t fade_q16 = (left_ms > beam->width_ms) ? slot->fade_q16 : 0;
        slot->sight = pose.sight;
        slot->promise = (int32_t)(((int64_t)fade_q16 * left_ms) >> 16);
        slot->promise_per_bucket = (int32_t)(((int64_t)fade_q16 * beam->width_ms) >> 16);
        stretch->chain->work++;
    }
    beam->grown = 0U;
    beam->phase = GROW;
}

/* The bucket for a route that is free at `free_ms`, if its merit there beats the bar. Inside a
 * bucket time costs more than its price, because the promises fade meanwhile too. */
static inline slp_bucket *bucket_for(slp_beam *beam, const promise *owed, int32_t free_ms,
                                     slp_route *route) {
    const int32_t after_ms =
        slp_min(slp_max(free_ms - beam->now_ms, beam->width_ms), 64 * beam->width_ms);
    const int32_t ahead = slp_min(after_ms / beam->width_ms, (int32_t)SLP_BUCKETS - 1);
    slp_bucket *bucket = &beam->buckets[(beam->bucket_count + (uint32_t)ahead) % SLP_BUCKETS];
    route->merit =
        route->points - slp_max(owed->points - (owed->per_bucket * (ahead + 1)), 0) -
        slp_time_points(&beam->stretch, ((after_ms - (ahead * beam->width_ms)) * 7) >> 2);
    return (route->merit > bucket->bar) ? bucket : NULL;
}

static void offer(slp_beam *beam, const promise *owed, int32_t free_ms, slp_route *route) {
    slp_bucket *bucket = bucket_for(beam, owed, free_ms, route);
    if (bucket != NULL) {
        slp_bucket_offer(bucket, route);
        beam->stretch.chain->work++;
    }
}

/* Most slots fail on a rough slew, which needs no line of sight and no root. */
static void try_slot(slp_beam *beam, const slp_route *route, const slp_pose *end, uint32_t number,
                     const promise *taken) {
    slp_chain *chain = beam->stretch.chain;
    const slp_problem *problem = chain->problem;
    const slp_slot *slot = &beam->stretch.slots[number];
    const promise owed = {taken->points + slot->promise,
                          taken->per_bucket + slot->promise_per_bucket};
    const int32_t rough_ms = slp_slew_ms(&problem->agility, &end->sight, &slot->sight);

    const int32_t soonest_ms =
        slp_max(end->time_ms + problem->model.settle_ms + rough_ms, slot->first_start_ms);
    slp_route child;
    child.points = route->points + slot->points;
    if ((soonest_ms > (slot->last_start_ms + (rough_ms >> 1))) ||
        (bucket_for(beam, &owed, soonest_ms + slot->duration_ms, &child) == NULL)) {
        return;
    }
    const slp_effort effort = {slp_min(rough_ms, (int32_t)UINT16_MAX), chain->spare_ms, 0, true};
    slp_fit start;
    if (slp_earliest_start(problem, &problem->windows[slot->window], end, &effort, &start,
                           &chain->work) &&
        (start.pose.time_ms <= slot->last_start_ms)) {
        child.points -= slp_slew_points(chain, start.transition.slew_ms);
        child.end_ms = start.pose.time_ms + slot->duration_ms;
        child.taken = route->taken | (1U << number);
        child.last.before = route->number;
        child.last.window = (uint16_t)slot->window;
        child.last.guess_ms = (uint16_t)effort.guess_slew_ms;
        child.number = SLP_NO_INDEX;
        offer(beam, &owed, child.end_ms, &child);
    }
}

/* Numbers a new route, and notes it if it is the best yet that reaches the stop. Time left over
 * there counts for a little, since the next stretch can use it. */
static void enlist(slp_beam *beam, slp_route *route, const slp_pose *end) {
    const slp_stretch *stretch = &beam->stretch;
    const int32_t slew_ms = slp_chain_join(stretch->chain, end, stretch->stop);
    const int32_t spare_ms =
        slp_max(slp_min(stretch->deadline_ms - end->time_ms - slew_ms, 4 * beam->width_ms), 0);
    const int32_t points =
        (route->points - slp_slew_points(stretch->chain, slp_max(slew_ms, 0))) +
        ((stretch->stop != SLP_NO_INDEX) ? slp_time_points(stretch, spare_ms / 3) : 0);
    route->number = (uint16_t)beam->leg_count;
    beam->legs[beam->leg_count] = route->last;
    beam->leg_count++;
    if ((slew_ms >= 0) && (points > beam->best_points)) {
        beam->best_points = points;
        beam->best_leg = route->number;
    }
}

/* Extends a route by each slot that it has not tried, then lets it wait for the next to open. */
static void grow(slp_beam *beam, slp_route *route) {
    slp_stretch *stretch = &beam->stretch;
    const slp_problem *problem = stretch->chain->problem;
    const bool is_new = route->number == SLP_NO_INDEX;
    uint32_t open = (is_new ? stretch->live : beam->fresh) & ~route->taken;
    promise owed = {0, 0};
    uint32_t left = route->taken;
    while (left != 0U) {
        const slp_slot *slot = &stretch->slots[slp_take_slot(&left)];
        owed.points += slot->promise;
        owed.per_bucket += slot->promise_per_bucket;
    }
    /* A route that ends beyond the last bucket is only handed on. */
    if ((route->end_ms < (beam->now_ms + beam->width_ms)) && (is_new || (open != 0U))) {
        slp_pose end = *slp_chain_pose(stretch->chain);
        uint32_t tried = 0U;
        if (route->last.window != SLP_NO_INDEX) {
            slp_pose_at(problem, &problem->windows[route->last.window], route->end_ms, &end);
        }
        if (is_new) {
            enlist(beam, route, &end);
        }
        while ((open != 0U) && (slp_abs(route->points) < MOST_POINTS)) {
            try_slot(beam, route, &end, slp_take_slot(&open), &owed);
            tried++;
        }
        stretch->chain->work += 1U + (tried / 2U);
    }
    offer(beam, &owed, route->end_ms, route);
}

static void close_bucket(slp_beam *beam) {
    slp_stretch *stretch = &beam->stretch;
    uint32_t past = 0U;
    slp_bucket_clear(&beam->buckets[beam->bucket_count % SLP_BUCKETS]);
    beam->bucket_count++;
    beam->now_ms += beam->width_ms;
    beam->fresh = 0U;
    beam->phase = (beam->bucket_count < MOST_BUCKETS) ? ADMIT : ENDED;
    for (uint32_t i = 0U; i < SLP_SLOTS; i++) {
        past |= (stretch->slots[i].last_start_ms < beam->now_ms) ? (1U << i) : 0U;
    }
    past &= stretch->live;
    stretch->live &= ~past;
    if (((past != 0U) || (stretch->live == 0U)) && !forget(beam, past) && (stretch->live == 0U)) {
        const slp_window *window = slp_stretch_peek(stretch, INT32_MAX);
        if (window != NULL) {
            beam->now_ms = slp_max(beam->now_ms, window->open_ms);
        } else {
            beam->phase = ENDED;
        }
    }
}

bool slp_beam_advance(slp_beam *beam) {
    slp_bucket *bucket = &beam->buckets[beam->bucket_count % SLP_BUCKETS];
    if (beam->phase == WEIGH) {
        weigh(beam);
    } else if (beam->phase == ADMIT) {
        admit(beam);
    } else if (beam->leg_count == SLP_LEGS) {
        beam->phase = ENDED;
    } else if (beam->grown < bucket->count) {
        grow(beam, &bucket->routes[beam->grown]);
        beam->grown++;
    } else {
        close_bucket(beam);
    }
    return beam->phase != ENDED;
}
