/* A 16550 UART at UART_BASE, which the port defines first. */
#ifndef SLP_PORT_UART16550_H
#define SLP_PORT_UART16550_H

#include "port.h"

#define UART_DATA PORT_REGISTER(uint8_t, UART_BASE)
#define UART_FIFO_CONTROL PORT_REGISTER(uint8_t, UART_BASE + 2U)
#define UART_LINE_CONTROL PORT_REGISTER(uint8_t, UART_BASE + 3U)
#define UART_STATUS PORT_REGISTER(uint8_t, UART_BASE + 5U)

void port_open(void) {
    UART_LINE_CONTROL = 0x03U; /* 8 data bits, no parity, 1 stop bit */
    UART_FIFO_CONTROL = 0xC1U; /* FIFOs on, 14 bytes deep */
}

bool port_read(uint8_t *byte) {
    const bool ready = (UART_STATUS & 0x01U) != 0U;
    if (ready) {
        *byte = UART_DATA;
    }
    return ready;
}

void port_write(uint8_t byte) {
    while ((UART_STATUS & 0x20U) == 0U) {
    }
    UART_DATA = byte;
}

#endif
