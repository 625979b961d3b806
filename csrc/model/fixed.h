/* Integer arithmetic. "Qn" marks a number that is stored times 2^n. */
#ifndef SLP_FIXED_H
#define SLP_FIXED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* For our own bugs only, never for input. Define it to your handler to turn the checks on. */
#ifndef SLP_ASSERT
#define SLP_ASSERT(condition) ((void)0)
#endif

#define SLP_STATIC_ASSERT(name, condition) typedef char slp_assert_##name[(condition) ? 1 : -1]

/* C99 leaves this to the compiler; every rounding here relies on it. */
SLP_STATIC_ASSERT(right_shift_keeps_sign, (-3 >> 1) == -2);

/* All that the core needs from a C library. A freestanding compiler has no <string.h>. */
void *memmove(void *to, const void *from, size_t bytes);
void *memset(void *to, int value, size_t bytes);

static inline int32_t slp_min(int32_t a, int32_t b) {
    return (a < b) ? a : b;
}

static inline int32_t slp_max(int32_t a, int32_t b) {
    return (a > b) ? a : b;
}

static inline int32_t slp_abs(int32_t a) {
    return (a < 0) ? -a : a;
}

static inline bool slp_within(int32_t value, int32_t least, int32_t most) {
    return (value >= least) && (value <= most);
}

/* a b / 2^32, rounded down: one instruction or two on each flight processor. */
static inline int32_t slp_mul_high(int32_t a, int32_t b) {
    return (int32_t)(((int64_t)a * b) >> 32);
}

static inline uint32_t slp_umul_high(uint32_t a, uint32_t b) {
    return (uint32_t)(((uint64_t)a * b) >> 32);
}

/* `value` must not be 0. */
static inline uint32_t slp_leading_zeros(uint32_t value) {
#if defined(__GNUC__) && !defined(__sparc__) && !defined(__riscv)
    return (uint32_t)__builtin_clz(value);
#else
    uint32_t rest = value;
    uint32_t zeros = 0U;
    if (rest < 0x10000U) {
        zeros = 16U;
        rest <<= 16;
    }
    if (rest < 0x1000000U) {
        zeros += 8U;
        rest <<= 8;
    }
    if (rest < 0x10000000U) {
        zeros += 4U;
        rest <<= 4;
    }
    /* Two bits for each of the 16 top nibbles. */
    return zeros + ((0x55ACU >> ((rest >> 28) * 2U)) & 3U);
#endif
}

bool slp_within_wide(int64_t value, int64_t least, int64_t most);

/* Both round down, and take a few hundred instructions: keep them out of hot code. The divisor is
 * from 1 to 2^63. */
uint32_t slp_sqrt(uint64_t value);
uint64_t slp_divide(uint64_t dividend, uint64_t divisor);

/* About value * above / below, with the ratio held under 16: one 32-bit division. `below` > 0. */
static inline int32_t slp_scale(int32_t value, uint32_t above, uint32_t below) {
    uint32_t ratio_q12 = 0xFFFFU;
    if ((above >> 4) < below) {
        ratio_q12 = (above < 0x100000U) ? ((above << 12) / below) : (above / (below >> 12));
    }
    return (int32_t)(((int64_t)value * (int32_t)ratio_q12) >> 12);
}

#endif
