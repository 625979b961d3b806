/* The labels of one run of the beam, and how a label gets its children.
 *
 * A label's merit is its points, less its charges, less the opportunity cost of its targets, less a
 * price on ending late in its bucket. A child is ranked by an estimate of its slew, which is a few
 * times cheaper than the slew itself. */
#ifndef SLP_BEAM_H
#define SLP_BEAM_H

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
    bool to_gap;    /* it ends with the pass */
} slp_beam_size;

typedef struct slp_beam {
    slp_label follower; /* of the segment's own visits; SLP_EXTENDED if there is none */
    slp_tour *tour;
    slp_beam_size size;
    slp_rejoin best;
    uint32_t best_leg;
    uint32_t followed; /* the junction of the follower's last observation */
    int32_t pace;      /* the charges of the label that the follower goes on from */
    uint32_t leg_count;
    uint32_t bucket_count; /* before the one in hand */
    uint32_t in_hand;      /* its place in the ring */
    uint32_t grown;        /* of its labels */
    uint32_t per_bucket_q32;
    int32_t lateness;      /* points for 1/256 of a bucket */
    int32_t begin_ms;      /* where the first window was met */
    int32_t busy_until_ms; /* no label that has yet to be extended ends later */
    int32_t resume_ms;     /* once the run has ended, where the next should begin */
    slp_candidates candidates;
    slp_incumbent incumbent;
    slp_estimator estimator;
    slp_bucket buckets[SLP_BUCKETS]; /* a ring */
    slp_leg legs[SLP_LEGS];
    slp_views_pool views;
} slp_beam;

/* Makes `child` the label with one more observation, which is not yet timed. */
void slp_label_extend(const slp_label *label, uint32_t window, int32_t end_ms, uint32_t stage,
                      slp_label *child);

/* Offers a child for each candidate that the label, which ends at `end`, has not tried: all of them
 * the `first_time`. With a null `end` it offers none. Then the label itself waits for a later
 * bucket. */
void slp_beam_extend(slp_beam *beam, const slp_label *label, const slp_pose *end, bool first_time);

#endif
