/* Reads pairs of 64-bit numbers from the UART, and writes what the compiler's helpers make of them.
 * It goes deep first, so that the results also pass through spilt register windows. */
#include "port.h"

int __clzdi2(uint64_t value);
uint64_t __ashldi3(uint64_t value, int shift);
uint64_t __lshrdi3(uint64_t value, int shift);
int64_t __ashrdi3(int64_t value, int shift);

static uint64_t get(void) {
    uint64_t value = 0U;
    for (int i = 0; i < 8; i++) {
        uint8_t byte;
        while (!port_read(&byte)) {
        }
        value = (value << 8U) | byte;
    }
    return value;
}

static void put(uint64_t value) {
    for (int shift = 56; shift >= 0; shift -= 8) {
        port_write((uint8_t)(value >> shift));
    }
}

static uint64_t get_from_depth(int depth) {
    const uint64_t mark = 0x0123456789ABCDEFU * (uint64_t)depth;
    return (depth == 0) ? get() : ((get_from_depth(depth - 1) ^ mark) ^ mark);
}

void port_main(void) {
    port_open();
    put(0U);
    for (;;) {
        const uint64_t a = get();
        const uint64_t b = get_from_depth(20);
        const int shift = (int)(b & 63U);
        put(a / b);
        put(a % b);
        put((uint64_t)((int64_t)a / (int64_t)b));
        put((uint64_t)((int64_t)a % (int64_t)b));
        put(__ashldi3(a, shift));
        put(__lshrdi3(a, shift));
        put((uint64_t)__ashrdi3((int64_t)a, shift));
        put((uint64_t)__clzdi2(b));
    }
}
