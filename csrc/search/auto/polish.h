/* Spending slack on cheaper slews. The angle between two targets changes as they go by, so the
 * earliest start is seldom the one that costs the least torque. */
#ifndef SLP_POLISH_H
#define SLP_POLISH_H

#include "search/auto/chain.h"
#include "search/random.h"

#define SLP_POLISH_TRIES 6U

/* Tries the observation after the cursor at a few starts, near and far, and moves the cursor on. */
void slp_polish_next(slp_chain *chain, slp_random *random);

#endif
