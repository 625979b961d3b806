/* Seeded random numbers: Blackman and Vigna's xoshiro128++, which needs only 32-bit operations. */
#ifndef SLP_RANDOM_H
#define SLP_RANDOM_H

#include "math/fixed.h"

typedef struct slp_random {
    uint32_t state[4];
} slp_random;

void slp_random_seed(slp_random *random, uint32_t seed);

uint32_t slp_random_next(slp_random *random);

/* From 0 to `count` - 1. No value is favoured by more than `count` / 2^32. */
uint32_t slp_random_below(slp_random *random, uint32_t count);

/* From `least` to `most`, which is no less. */
int32_t slp_random_within(slp_random *random, int32_t least, int32_t most);

#endif
