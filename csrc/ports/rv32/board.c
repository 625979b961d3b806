/* QEMU's virt board. */
#define UART_BASE 0x10000000U
#include "uart16550.h"

uint32_t port_instructions(void) {
    uint32_t count;
    __asm__ volatile("rdinstret %0" : "=r"(count));
    return count;
}
