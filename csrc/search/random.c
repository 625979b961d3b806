#include "search/random.h"

static uint32_t rotate_left(uint32_t value, uint32_t bits) {
    return (value << bits) | (value >> (32U - bits));
}

/* Each word is a one-to-one mix of a different counter, so the state is never all zero. */
void slp_random_seed(slp_random *random, uint32_t seed) {
    for (uint32_t i = 0U; i < 4U; i++) {
        uint32_t mixed = seed + ((i + 1U) * 0x9E3779B9U);
        mixed = (mixed ^ (mixed >> 16)) * 0x85EBCA6BU;
        mixed = (mixed ^ (mixed >> 13)) * 0xC2B2AE35U;
        random->state[i] = mixed ^ (mixed >> 16);
    }
}

uint32_t slp_random_next(slp_random *random) {
    uint32_t *state = random->state;
    const uint32_t result = rotate_left(state[0] + state[3], 7U) + state[0];
    const uint32_t carry = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= carry;
    state[3] = rotate_left(state[3], 11U);
    return result;
}

uint32_t slp_random_below(slp_random *random, uint32_t count) {
    return slp_umul_high(slp_random_next(random), count);
}

int32_t slp_random_within(slp_random *random, int32_t least, int32_t most) {
    return least + (int32_t)slp_random_below(random, (uint32_t)(most - least) + 1U);
}
