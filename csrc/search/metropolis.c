#include "search/metropolis.h"

#define LN2_Q32 2977044472U

/* log2(1 + f) to within 2e-4, as f + f (1 - f) (a - b f + c f^2). All Q16. */
static uint32_t log2_fraction_q16(uint32_t f) {
    const uint32_t bend = 28709U - ((f * (15512U - ((f * 5263U) >> 16))) >> 16);
    return f + ((((f * (0x10000U - f)) >> 16) * bend) >> 16);
}

int64_t slp_tolerated_loss(slp_random *random, uint32_t temperature) {
    const uint32_t uniform = slp_random_next(random) | 1U;
    const uint32_t zeros = slp_leading_zeros(uniform);
    const uint32_t fraction_q16 = ((uniform << zeros) >> 15) & 0xFFFFU;
    const uint32_t bits_q16 = ((zeros + 1U) << 16) - log2_fraction_q16(fraction_q16);
    return (int64_t)(((uint64_t)slp_umul_high(bits_q16, LN2_Q32) * temperature) >> 16);
}
