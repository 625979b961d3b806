/* Putting checksums right after a mutation, so that the fuzzers get past them. */
#ifndef MENDING_H
#define MENDING_H

#include <stddef.h>
#include <stdint.h>

/* Gives a save its true size and CRC. */
void mend_save(uint8_t *saved, size_t size);

/* Gives each command packet of a stream the next sequence count and a true CRC. A packet whose CRC
 * begins with a zero byte keeps its count, and one whose CRC is zero is left as it is. */
void mend_packets(uint8_t *stream, size_t size);

#endif
