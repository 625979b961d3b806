/* Re-routing a stretch by beam search.
 *
 * Partial routes grow forward in time, and are sorted into buckets by when they end. Their merit is
 * their points, less a price on time, less what the targets already taken could still have yielded
 * later. Without that last term the beam fills with routes that rush at the best targets.
 *
 * The beam reads the chain and never changes it, so its state is not saved: a restore replays it.
 */
#ifndef SLP_BEAM_H
#define SLP_BEAM_H

#include "search/auto/bucket.h"
#include "search/auto/stretch.h"

#define SLP_BUCKETS 16U /* a ring */
#define SLP_LEGS (160U * SLP_BEAM_WIDTH)

typedef struct slp_beam {
    slp_stretch stretch;
    uint32_t phase;
    uint32_t first_in_order; /* no window before this one is still open */
    int32_t now_ms;          /* where the bucket in hand begins */
    int32_t width_ms;
    uint32_t bucket_count;
    uint32_t grown; /* routes of the bucket in hand */
    uint32_t fresh; /* slots filled for it */
    uint32_t leg_count;
    uint32_t best_leg; /* ends the best route that reaches the stop, or SLP_NO_INDEX */
    int32_t best_points;
    slp_bucket buckets[SLP_BUCKETS];
    slp_leg legs[SLP_LEGS];
} slp_beam;

/* Sets out on `beam->stretch`, which must have been chosen, keeping `width` routes a bucket. */
void slp_beam_begin(slp_beam *beam, uint32_t first_in_order, uint32_t width);

/* One bounded move. False once the search has ended. */
bool slp_beam_advance(slp_beam *beam);

#endif
