/* The Metropolis rule (eq. 20), turned round: instead of a chance for a given loss, draw the loss
 * that will be tolerated. A move can then be given up as soon as it is sure to lose more. */
#ifndef SLP_METROPOLIS_H
#define SLP_METROPOLIS_H

#include "search/random.h"

/* -temperature ln(u) for a uniform u, rounded down. Accepting every loss up to this accepts a loss
 * L with the chance exp(-L / temperature); at temperature 0, none. Draws one random number. */
int64_t slp_tolerated_loss(slp_random *random, uint32_t temperature);

#endif
