#include "frame.h"

#include "math/fixed.h"

#define TELECOMMAND 0x1000U
#define UNSEGMENTED 0xC000U
#define LENGTH_BIAS 7U /* the length field is the packet's size less this */
#define MIN_PACKET (SLP_FRAME_HEADER + 2U + SLP_FRAME_CRC)

/* CRC-16/CCITT-FALSE, a byte at a time with no table. */
uint32_t slp_frame_crc(const uint8_t *bytes, uint32_t count) {
    uint32_t crc = 0xFFFFU;
    for (uint32_t i = 0U; i < count; i++) {
        uint32_t top = (crc >> 8U) ^ bytes[i];
        top ^= top >> 4U;
        crc = ((crc << 8U) ^ (top << 12U) ^ (top << 5U) ^ top) & 0xFFFFU;
    }
    return crc;
}

uint32_t slp_frame_get(const uint8_t *bytes, uint32_t width) {
    uint32_t value = 0U;
    for (uint32_t i = 0U; i < width; i++) {
        value = (value << 8U) | bytes[i];
    }
    return value;
}

void slp_frame_put(uint8_t *bytes, uint32_t width, uint32_t value) {
    uint32_t rest = value;
    for (uint32_t i = width; i > 0U; i--) {
        bytes[i - 1U] = (uint8_t)rest;
        rest >>= 8U;
    }
}

void slp_frame_drop(slp_framer *framer, uint32_t count) {
    framer->filled -= count;
    (void)memmove(framer->bytes, &framer->bytes[count], framer->filled);
}

/* Whether the bytes from `at` up to `end` agree with the fixed bits of a command's header. */
static bool begins_header(const slp_framer *framer, uint32_t at, uint32_t end) {
    const uint32_t id = TELECOMMAND | framer->apid;
    return (framer->bytes[at] == (id >> 8U)) &&
           (((at + 1U) >= end) || (framer->bytes[at + 1U] == (id & 0xFFU))) &&
           (((at + 2U) >= end) || (framer->bytes[at + 2U] >= (UNSEGMENTED >> 8U)));
}

static uint32_t next_header(const slp_framer *framer, uint32_t from, uint32_t end) {
    uint32_t at = from;
    while ((at < end) && !begins_header(framer, at, end)) {
        at++;
    }
    return at;
}

static uint32_t drop_noise(slp_framer *framer) {
    const uint32_t skipped = next_header(framer, 0U, framer->filled);
    uint32_t noise_bytes = 0U;
    for (uint32_t i = 0U; i < skipped; i++) {
        if (framer->bytes[i] != (uint8_t)SLP_LINK_IDLE_BYTE) {
            noise_bytes++;
        }
    }
    if (skipped > 0U) {
        slp_frame_drop(framer, skipped);
    }
    return noise_bytes;
}

void slp_frame_find(slp_framer *framer, slp_frame *frame) {
    frame->noise_bytes = drop_noise(framer);
    frame->status = SLP_OK;
    frame->size = 0U;
    frame->crc = 0U;
    if (framer->filled < SLP_FRAME_HEADER) {
        return;
    }
    const uint32_t size = slp_frame_get(&framer->bytes[4], 2U) + LENGTH_BIAS;
    frame->count = (uint16_t)(slp_frame_get(&framer->bytes[2], 2U) & SLP_FRAME_COUNT_MASK);
    if ((size < MIN_PACKET) || (size > (uint32_t)SLP_LINK_MAX_PACKET)) {
        frame->status = SLP_LINK_E_LENGTH;
        frame->size = next_header(framer, 1U, SLP_FRAME_HEADER);
    } else if (framer->filled >= size) {
        frame->crc = (uint16_t)slp_frame_get(&framer->bytes[size - SLP_FRAME_CRC], SLP_FRAME_CRC);
        frame->size = size;
        if (slp_frame_crc(framer->bytes, size - SLP_FRAME_CRC) != frame->crc) {
            /* A good packet may have been swallowed, so give up only the bytes before it. */
            frame->size = next_header(framer, 1U, size);
            frame->status = (frame->size < size) ? SLP_LINK_E_CUT : SLP_LINK_E_CRC;
        }
    } else {
        /* The rest of the packet is still to come. */
    }
}

uint32_t slp_frame_wrap(slp_framer *framer, uint8_t *packet, uint32_t body_bytes) {
    const uint32_t end = SLP_FRAME_HEADER + body_bytes;
    slp_frame_put(&packet[0], 2U, framer->apid);
    slp_frame_put(&packet[2], 2U, UNSEGMENTED | framer->sent_count);
    slp_frame_put(&packet[4], 2U, (end + SLP_FRAME_CRC) - LENGTH_BIAS);
    slp_frame_put(&packet[end], SLP_FRAME_CRC, slp_frame_crc(packet, end));
    framer->sent_count = (framer->sent_count + 1U) & SLP_FRAME_COUNT_MASK;
    return end + SLP_FRAME_CRC;
}
