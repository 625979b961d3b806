#include "model/fixed.h"

bool slp_within_wide(int64_t value, int64_t least, int64_t most) {
    return (value >= least) && (value <= most);
}

uint32_t slp_sqrt(uint64_t value) {
    uint32_t root = 0U;
    for (uint32_t bit = 0x80000000U; bit != 0U; bit >>= 1) {
        const uint32_t trial = root | bit;
        if (((uint64_t)trial * trial) <= value) {
            root = trial;
        }
    }
    return root;
}

/* Our own, because not every flight toolchain has a usable 64-bit division helper. */
uint64_t slp_divide(uint64_t dividend, uint64_t divisor) {
    uint64_t quotient = dividend;
    uint64_t remainder = 0U;
    SLP_ASSERT(divisor != 0U);
    for (uint32_t bit = 0U; bit < 64U; bit++) {
        remainder = (remainder << 1) | (quotient >> 63);
        quotient <<= 1;
        if (remainder >= divisor) {
            remainder -= divisor;
            quotient |= 1U;
        }
    }
    return quotient;
}
