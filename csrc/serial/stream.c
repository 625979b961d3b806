#include "serial/stream.h"

static void transfer_numbers(slp_stream *stream, void *numbers, uint32_t count, uint32_t width) {
    const uint16_t probe = 1U;
    const uint32_t flip = (*(const uint8_t *)&probe == 1U) ? (width - 1U) : 0U;
    uint8_t *bytes = numbers;
    for (uint32_t i = 0U; i < (count * width); i++) {
        const bool inside = stream->position < stream->limit;
        if (stream->source != NULL) {
            bytes[i ^ flip] = inside ? stream->source[stream->position] : 0U;
        } else if (inside) {
            stream->sink[stream->position] = bytes[i ^ flip];
        } else {
            /* Only counting. */
        }
        stream->position++;
    }
}

SLP_ONE_COPY void slp_stream_wide(slp_stream *stream, void *numbers, uint32_t count) {
    transfer_numbers(stream, numbers, count, 8U);
}

void slp_stream_words(slp_stream *stream, void *numbers, uint32_t count) {
    transfer_numbers(stream, numbers, count, 4U);
}

void slp_stream_halves(slp_stream *stream, void *numbers, uint32_t count) {
    transfer_numbers(stream, numbers, count, 2U);
}

void slp_stream_records(slp_stream *stream, void *records, uint32_t count,
                        const slp_layout *layout) {
    uint8_t *bytes = records;
    const size_t words_at = 8U * (size_t)layout->wide;
    const size_t halves_at = words_at + (4U * (size_t)layout->words);
    for (size_t i = 0U; i < count; i++) {
        uint8_t *record = &bytes[i * layout->stride];
        slp_stream_wide(stream, record, layout->wide);
        slp_stream_words(stream, &record[words_at], layout->words);
        slp_stream_halves(stream, &record[halves_at], layout->halves);
    }
}
