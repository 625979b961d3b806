/* Included ahead of every source, to turn the core's asserts on. */
#ifndef ASSERTING_H
#define ASSERTING_H

int dprintf(int descriptor, const char *format, ...);

#define SLP_ASSERT(condition)                                                                      \
    ((condition) ? (void)0                                                                         \
                 : (dprintf(2, "%s:%d: assertion failed: %s\n", __FILE__, __LINE__, #condition),   \
                    __builtin_abort()))

#endif
