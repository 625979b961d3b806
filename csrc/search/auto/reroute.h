/* The operator "reroute": a beam search for a better route through a segment.
 *
 * Labels grow forward in time, and fall into buckets by when they end. A new label is ranked by an
 * estimate of its slew, and only one that survives is timed exactly. One label always follows the
 * segment's own visits from the best rejoin so far, so that gains in several places add up.
 *
 * The beam reads the tour and never changes it, so its state is not saved: a restore replays it. */
#ifndef SLP_REROUTE_H
#define SLP_REROUTE_H

#include "search/auto/candidates.h"

/* An observation that was timed, and the way back. Leg 0 stands for the start of the segment. */
typedef struct slp_leg {
    int32_t start_ms;
    uint16_t window;
    uint16_t before;
} slp_leg;

/* How hard one run looks. */
typedef struct slp_beam_size {
    uint32_t width; /* labels in a bucket: at most SLP_BEAM_WIDTH */
    uint32_t legs;  /* at most SLP_LEGS */
} slp_beam_size;

typedef struct slp_beam {
    slp_label follower; /* of the segment's own visits; SLP_EXTENDED if there is none */
    slp_incumbent incumbent;
    slp_candidates candidates;
    slp_estimator estimator;
    slp_beam_size size;
    slp_rejoin best;
    uint32_t best_leg;
    uint32_t leg_count;
    uint32_t bucket_count; /* before the one in hand */
    uint32_t extended;     /* labels of the bucket in hand */
    uint32_t per_bucket_q32;
    uint32_t torque_q16; /* points a millisecond */
    uint32_t lateness_q16;
    uint32_t pace_q16;
    int32_t now_ms; /* where the bucket in hand begins */
    int32_t begin_ms;
    int32_t busy_until_ms; /* no label that has yet to be extended ends later */
    int32_t resume_ms;     /* once the run has ended, where the next should begin */
    bool to_gap;           /* the run ends with the pass */
    bool delays;           /* starts later than the earliest are tried too */
    slp_bucket buckets[SLP_BUCKETS];
    slp_leg legs[SLP_LEGS];
} slp_beam;

/* Sets out on a segment from `from_ms`. `order` has the windows by their opening, and none before
 * number `first_in_order` is still open. */
void slp_reroute_begin(slp_beam *beam, const slp_segment *segment, const uint16_t *order,
                       uint32_t first_in_order, int32_t from_ms, uint32_t seed);

/* One bounded move. False once the run has ended. */
bool slp_reroute_advance(slp_beam *beam);

/* Builds the best route found. Returns its gain in points, or SLP_INFEASIBLE. Apply it with
 * slp_change_apply. */
int32_t slp_reroute_evaluate(const slp_beam *beam, slp_change *change);

#endif
