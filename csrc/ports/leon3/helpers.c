/* The compiler's 64-bit helpers. Debian's 32-bit SPARC libgcc is built for V8+, which no LEON3
 * runs. With a LEON toolchain such as BCC, leave this file out. */
#include <stdint.h>

int __clzsi2(uint32_t value);
int __clzdi2(uint64_t value);
uint64_t __ashldi3(uint64_t value, int shift);
uint64_t __lshrdi3(uint64_t value, int shift);
int64_t __ashrdi3(int64_t value, int shift);
uint64_t __udivdi3(uint64_t dividend, uint64_t divisor);
uint64_t __umoddi3(uint64_t dividend, uint64_t divisor);
int64_t __divdi3(int64_t dividend, int64_t divisor);
int64_t __moddi3(int64_t dividend, int64_t divisor);

static inline uint32_t high(uint64_t value) {
    return (uint32_t)(value >> 32U);
}

static inline uint64_t join(uint32_t upper, uint32_t lower) {
    return ((uint64_t)upper << 32U) | lower;
}

int __clzsi2(uint32_t value) {
    uint32_t rest = value;
    int zeros = 0;
#pragma GCC unroll 5
    for (int width = 16; width > 0; width /= 2) {
        if ((rest >> (32 - width)) == 0U) {
            rest <<= width;
            zeros += width;
        }
    }
    return zeros;
}

int __clzdi2(uint64_t value) {
    return (high(value) != 0U) ? __clzsi2(high(value)) : (32 + __clzsi2((uint32_t)value));
}

/* Each shift moves bits between the halves in two goes, since a shift by 32 is undefined. */
uint64_t __ashldi3(uint64_t value, int shift) {
    const uint32_t low = (uint32_t)value;
    return (shift >= 32)
               ? join(low << (shift - 32), 0U)
               : join((high(value) << shift) | ((low >> 1U) >> (31 - shift)), low << shift);
}

uint64_t __lshrdi3(uint64_t value, int shift) {
    const uint32_t top = high(value);
    return (shift >= 32)
               ? join(0U, top >> (shift - 32))
               : join(top >> shift, ((uint32_t)value >> shift) | ((top << 1U) << (31 - shift)));
}

int64_t __ashrdi3(int64_t value, int shift) {
    const int32_t top = (int32_t)high((uint64_t)value);
    const uint32_t carried = ((uint32_t)top << 1U) << (31 - (shift % 32));
    return (int64_t)((shift >= 32)
                         ? join((uint32_t)(top >> 31), (uint32_t)(top >> (shift - 32)))
                         : join((uint32_t)(top >> shift), ((uint32_t)value >> shift) | carried));
}

/* 64 by 32 bits in one instruction; the quotient must fit 32. Y takes three cycles to settle. */
static inline uint32_t divide_long(uint32_t upper, uint32_t lower, uint32_t divisor) {
    uint32_t quotient;
    __asm__("wr %1, %%y\n\tnop\n\tnop\n\tnop\n\tudiv %2, %3, %0"
            : "=r"(quotient)
            : "r"(upper), "r"(lower), "r"(divisor));
    return quotient;
}

/* The leading 32 bits of the divisor give a quotient that is right or one too large. */
static __attribute__((noinline)) uint64_t divide_by_wide(uint64_t dividend, uint64_t divisor) {
    const int zeros = __clzsi2(high(divisor));
    const uint64_t half = dividend >> 1U;
    uint32_t quotient =
        divide_long(high(half), (uint32_t)half, high(__ashldi3(divisor, zeros))) >> (31 - zeros);
    if (quotient != 0U) {
        quotient--;
    }
    return quotient + (uint64_t)((dividend - (quotient * divisor)) >= divisor);
}

uint64_t __udivdi3(uint64_t dividend, uint64_t divisor) {
    const uint32_t narrow = (uint32_t)divisor;
    if (high(divisor) != 0U) {
        return divide_by_wide(dividend, divisor);
    }
    const uint32_t upper = (high(dividend) < narrow) ? 0U : divide_long(0U, high(dividend), narrow);
    return join(upper, divide_long(high(dividend) - (upper * narrow), (uint32_t)dividend, narrow));
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor) {
    return dividend - (__udivdi3(dividend, divisor) * divisor);
}

static inline uint64_t magnitude(int64_t value) {
    return (value < 0) ? (0U - (uint64_t)value) : (uint64_t)value;
}

int64_t __divdi3(int64_t dividend, int64_t divisor) {
    const uint64_t quotient = __udivdi3(magnitude(dividend), magnitude(divisor));
    return (int64_t)(((dividend ^ divisor) < 0) ? (0U - quotient) : quotient);
}

int64_t __moddi3(int64_t dividend, int64_t divisor) {
    return (int64_t)((uint64_t)dividend -
                     ((uint64_t)__divdi3(dividend, divisor) * (uint64_t)divisor));
}
