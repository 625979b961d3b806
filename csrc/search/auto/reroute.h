/* Putting the beam's route into the chain. */
#ifndef SLP_REROUTE_H
#define SLP_REROUTE_H

#include "search/auto/beam.h"

/* Takes the route if it is no worse than the stretch, and leaves the cursor before the stop either
 * way. A target taken from another stretch rises in price by `bid_q16` of its points. */
void slp_reroute(slp_beam *beam, int32_t bid_q16);

/* Changes a target's price by a share of its points. */
void slp_bid(slp_node *node, int32_t share_q16);

#endif
