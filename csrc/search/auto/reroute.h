/* The operator "reroute": a beam search for a better route through a segment.
 *
 * Labels grow forward in time, a bucket after another. Only one that survives in its bucket is
 * timed exactly. One label always follows the segment's own visits from the best rejoin so far, so
 * that gains in several places add up.
 *
 * The beam reads the tour and never changes it, so its state is not saved: a restore replays it. */
#ifndef SLP_REROUTE_H
#define SLP_REROUTE_H

#include "search/auto/beam.h"

/* Sets out on a segment from about `from_ms`; `beam->size` must be set. `order` has the windows by
 * their opening, and none before number `first_in_order` is still open. */
void slp_reroute_begin(slp_beam *beam, const slp_segment *segment, const uint16_t *order,
                       uint32_t first_in_order, int32_t from_ms, uint32_t seed);

/* One bounded move. False once the run has ended, and has set `beam->resume_ms`. */
bool slp_reroute_advance(slp_beam *beam);

/* Builds the best route found. Returns its gain in points, with the worth of the stores that it
 * spares, or SLP_INFEASIBLE. Apply the change with slp_change_apply. */
int32_t slp_reroute_evaluate(slp_beam *beam, slp_change *change);

#endif
