/* A stretch of the chain for the beam to re-route, and the windows in play as time runs through it.
 * It begins at the cursor, and is often one pass. */
#ifndef SLP_STRETCH_H
#define SLP_STRETCH_H

#include "search/auto/scales.h"
#include "search/order.h"
#include "search/random.h"

#define SLP_SLOTS 32U /* windows in play at one time: a bit each */

typedef struct slp_slot {
    slp_direction sight; /* at about the time that the routes in hand would arrive */
    int32_t points;
    int32_t surplus;  /* its points, less the price of its time */
    int32_t fade_q16; /* the part of that which is lost each millisecond that it is put off */
    int32_t promise;  /* what is left of it at the bucket in hand */
    int32_t promise_per_bucket;
    int32_t first_start_ms;
    int32_t last_start_ms;
    int32_t duration_ms;
    uint32_t window;
} slp_slot;

typedef struct slp_stretch {
    slp_chain *chain;
    const slp_order *order;
    const slp_scales *scales;
    uint8_t *entered; /* a bit for each target that has had a slot */
    slp_random random;
    bool bidding;  /* targets cost their prices, and may be taken from other stretches */
    uint32_t stop; /* the node that ends it, or SLP_NO_INDEX */
    int32_t deadline_ms;
    uint32_t next_in_order;

    /* Over the windows weighed so far. */
    uint64_t offered_points;
    uint64_t needed_ms;
    int32_t first_ms;
    int32_t last_ms;

    int32_t price_per_ms_q16;
    int32_t fade_ms;
    uint32_t live; /* slots */
    slp_slot slots[SLP_SLOTS];
} slp_stretch;

/* Picks the stop. `chain`, `order`, `scales`, `entered`, `random` and `bidding` must be set. */
void slp_stretch_choose(slp_stretch *stretch);

/* Whether the target's observation is one of those that the stretch replaces. */
bool slp_stretch_contains(const slp_stretch *stretch, uint32_t target);

/* The next window in order, if it opens before both `time_ms` and the deadline; else null. */
const slp_window *slp_stretch_peek(const slp_stretch *stretch, int32_t time_ms);

/* Counts that window toward the price of time. */
void slp_stretch_weigh(slp_stretch *stretch);

/* After at least one window of use was weighed, which sets `first_ms`. */
void slp_stretch_set_price(slp_stretch *stretch);

/* Gives that window a slot if it deserves one, and returns the slot's bit, or 0. */
uint32_t slp_stretch_seat(slp_stretch *stretch);

/* The price of so much time, in points: at most 4 SLP_POINTS. `time_ms` is not negative. */
SLP_INLINE int32_t slp_time_points(const slp_stretch *stretch, int32_t time_ms) {
    return slp_mul_q16_held((uint32_t)stretch->price_per_ms_q16, (uint32_t)time_ms, 4 * SLP_POINTS);
}

/* `slots` must not be 0. */
SLP_INLINE uint32_t slp_top_slot(uint32_t slots) {
    return 31U - slp_leading_zeros(slots);
}

/* Returns the top slot, and clears it. */
SLP_INLINE uint32_t slp_take_slot(uint32_t *slots) {
    const uint32_t top = slp_top_slot(*slots);
    *slots ^= 1U << top;
    return top;
}

#endif
