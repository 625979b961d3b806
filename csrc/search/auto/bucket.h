/* The best partial routes among those that end at about the same time. */
#ifndef SLP_BUCKET_H
#define SLP_BUCKET_H

#include "math/fixed.h"

#define SLP_BEAM_WIDTH 16U

/* The last observation of a route, and the way back. */
typedef struct slp_leg {
    uint16_t before;   /* the leg's number, or SLP_NO_INDEX */
    uint16_t window;   /* SLP_NO_INDEX for the empty route */
    uint16_t guess_ms; /* timing it from this guess gives the same start again */
} slp_leg;

typedef struct slp_route {
    int32_t points;
    int32_t merit;
    int32_t end_ms;
    uint32_t taken; /* slots */
    slp_leg last;
    uint16_t number; /* of its last leg, once it has been grown and only waits; else SLP_NO_INDEX */
} slp_route;

typedef struct slp_bucket {
    int32_t bar; /* the merit to beat */
    uint16_t count;
    uint16_t room; /* the width of this beam: at most SLP_BEAM_WIDTH */
    slp_route routes[SLP_BEAM_WIDTH];
} slp_bucket;

static inline void slp_bucket_clear(slp_bucket *bucket) {
    bucket->bar = INT32_MIN;
    bucket->count = 0U;
}

/* Keeps the route if it is among the best. Of routes that end in one window with the same slots
 * taken, only the best is kept; and a few windows cannot crowd out the rest. */
void slp_bucket_offer(slp_bucket *bucket, const slp_route *route);

#endif
