/* All that a port provides, beside start-up code that sets the stack and calls port_main. */
#ifndef SLP_PORT_H
#define SLP_PORT_H

#include <stdbool.h>
#include <stdint.h>

#define PORT_REGISTER(type, address) (*(volatile type *)(address))

/* Turns on the UART and the counter. */
void port_open(void);

/* Takes one byte from the UART if it has one. Never waits. */
bool port_read(uint8_t *byte);

void port_write(uint8_t byte);

/* Instructions so far, modulo 2^32. */
uint32_t port_instructions(void);

/* Serves the link for ever. */
void port_main(void);

#endif
