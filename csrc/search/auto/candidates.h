/* The windows that the beam may take as time runs through a segment, and the prices that rank its
 * labels.
 *
 * A label's merit is its points, less a price on time and on resources, less the opportunity cost
 * of the targets that it has taken: what they could still have yielded later. Without that last
 * term the beam fills with routes that rush at the best targets. */
#ifndef SLP_CANDIDATES_H
#define SLP_CANDIDATES_H

#include "search/auto/estimate.h"
#include "search/auto/incumbent.h"
#include "search/random.h"

#define SLP_TARGET_BITS 64U

typedef struct slp_candidate {
    uint64_t bit; /* of its target */
    slp_sight_line line;
    int16_t arrival[3];  /* its line of sight about when the labels in hand would get there */
    int32_t points;      /* priced, less its charges */
    int32_t surplus;     /* the points less the price of its time */
    int32_t at_stake;    /* the part of that which a later start is likely to have */
    int32_t fade_q16;    /* lost each millisecond, as the window runs out */
    int32_t opportunity; /* what is left at the bucket in hand */
    int32_t fading;      /* and its fall for each bucket */
    int32_t first_start_ms;
    int32_t last_start_ms;
    int32_t duration_ms;
    uint16_t window;
    bool fresh; /* admitted for the bucket in hand */
} slp_candidate;

/* Drawn afresh for each run of the beam: no one setting suits every pass. */
typedef struct slp_weights {
    uint32_t time_q16;    /* points a millisecond */
    uint32_t imaging_q16; /* charged for each millisecond */
    uint32_t slewing_q16;
    int32_t visit_charge;
    int32_t fade_ms;
    uint32_t per_fade_q32;
    int32_t bucket_ms;
    bool tight;  /* a store is all but spent */
    bool delays; /* starts later than the earliest are tried too */
} slp_weights;

typedef struct slp_candidates {
    uint64_t open; /* the bits of the candidates */
    slp_incumbent *incumbent;
    const uint16_t *order; /* the windows by their opening */
    slp_random random;
    slp_weights weights;
    uint32_t next_in_order;
    uint32_t count;
    uint32_t last_bit;
    uint16_t holders[SLP_TARGET_BITS]; /* the target that has each bit */
    slp_candidate list[SLP_SLOTS];
} slp_candidates;

/* A number from `least` to `most`. */
int32_t slp_draw(slp_random *random, int32_t least, int32_t most);

/* Sets the weights from the windows ahead. `incumbent`, `order`, `random` and `next_in_order` must
 * be set. With `coarse`, buckets are wide enough to cross a long window in few steps. */
void slp_candidates_begin(slp_candidates *candidates, int32_t now_ms);

/* When the next window in order opens, or INT32_MAX if none does before the deadline. */
int32_t slp_candidates_next_opening(const slp_candidates *candidates);

/* Lists that window, if it is of use and among the best. Returns a bit that it took over from
 * another target, which the labels must forget, or 0. */
uint64_t slp_candidates_admit(slp_candidates *candidates, int32_t now_ms);

/* The bit of a target, or 0 if it has none. */
uint64_t slp_candidates_bit(const slp_candidates *candidates, uint32_t target);

/* Moves on to the bucket that begins at `now_ms`. */
void slp_candidates_advance(slp_candidates *candidates, int32_t now_ms);

/* `time_ms` at a rate of points a millisecond: at most SLP_POINTS. */
SLP_INLINE int32_t slp_charge(uint32_t rate_q16, int32_t time_ms) {
    const uint64_t points = ((uint64_t)rate_q16 * (uint32_t)time_ms) >> 16;
    return (points < (uint64_t)SLP_POINTS) ? (int32_t)points : SLP_POINTS;
}

#endif
