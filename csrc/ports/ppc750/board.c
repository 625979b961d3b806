/* QEMU's 40p board. */
#define UART_BASE 0x800003F8U
#include "uart16550.h"

#define INSTRUCTIONS_PER_TICK 10U /* a 100 MHz time base, and one instruction a nanosecond */

uint32_t port_instructions(void) {
    uint32_t ticks;
    __asm__ volatile("mftb %0" : "=r"(ticks));
    return ticks * INSTRUCTIONS_PER_TICK;
}
