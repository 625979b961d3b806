/* The three library functions that a compiler may call in freestanding code. */
#include <stddef.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) word;

void *memcpy(void *to, const void *from, size_t count);
void *memmove(void *to, const void *from, size_t count);
void *memset(void *to, int value, size_t count);

/* Copies forward, which memmove relies on. */
void *memcpy(void *to, const void *from, size_t count) {
    uint8_t *out = to;
    const uint8_t *in = from;
    size_t at = 0U;
    if ((((uintptr_t)to | (uintptr_t)from) % sizeof(word)) == 0U) {
        for (const size_t end = count - (count % sizeof(word)); at != end; at += sizeof(word)) {
            *(word *)&out[at] = *(const word *)&in[at];
        }
    }
    for (; at != count; at++) {
        out[at] = in[at];
    }
    return to;
}

void *memmove(void *to, const void *from, size_t count) {
    uint8_t *out = to;
    const uint8_t *in = from;
    if (((uintptr_t)to - (uintptr_t)from) >= count) {
        return memcpy(to, from, count);
    }
    for (size_t left = count; left != 0U; left--) {
        out[left - 1U] = in[left - 1U];
    }
    return to;
}

void *memset(void *to, int value, size_t count) {
    uint8_t *out = to;
    size_t at = 0U;
    if (((uintptr_t)to % sizeof(word)) == 0U) {
        for (const size_t end = count - (count % sizeof(word)); at != end; at += sizeof(word)) {
            *(word *)&out[at] = (uint8_t)value * 0x01010101U;
        }
    }
    for (; at != count; at++) {
        out[at] = (uint8_t)value;
    }
    return to;
}
