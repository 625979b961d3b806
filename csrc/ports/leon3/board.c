/* QEMU's leon3_generic board: a GRLIB APBUART and GPTIMER. */
#include "port.h"

#define UART_DATA PORT_REGISTER(uint32_t, 0x80000100U)
#define UART_STATUS PORT_REGISTER(uint32_t, 0x80000104U)
#define UART_CONTROL PORT_REGISTER(uint32_t, 0x80000108U)
#define TIMER_SCALER_RELOAD PORT_REGISTER(uint32_t, 0x80000304U)
#define TIMER_VALUE PORT_REGISTER(uint32_t, 0x80000310U)
#define TIMER_RELOAD PORT_REGISTER(uint32_t, 0x80000314U)
#define TIMER_CONTROL PORT_REGISTER(uint32_t, 0x80000318U)
#define INSTRUCTIONS_PER_TICK 25U /* a 40 MHz timer, and one instruction a nanosecond */

void port_open(void) {
    UART_CONTROL = 3U; /* receive and transmit */
    TIMER_SCALER_RELOAD = 0U;
    TIMER_RELOAD = UINT32_MAX;
    TIMER_CONTROL = 7U; /* enable, restart and load */
}

bool port_read(uint8_t *byte) {
    const bool ready = (UART_STATUS & 1U) != 0U;
    if (ready) {
        *byte = (uint8_t)UART_DATA;
    }
    return ready;
}

void port_write(uint8_t byte) {
    while ((UART_STATUS & 4U) == 0U) {
    }
    UART_DATA = byte;
}

uint32_t port_instructions(void) {
    return ~TIMER_VALUE * INSTRUCTIONS_PER_TICK;
}
