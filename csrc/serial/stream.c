#include "serial/stream.h"

/* Some items of an array, from `first` up to `after`. */
typedef struct item_range {
    size_t first;
    size_t after;
} item_range;

/* Finds the items that touch the slice, and moves the stream to the first of them. */
static void enter_array(slp_stream *stream, size_t count, size_t item_bytes, item_range *range) {
    const size_t at = stream->position;
    range->first = 0U;
    range->after = count;
    if ((count * item_bytes) > SLP_STREAM_SMALL_BYTES) {
        const size_t begin = (stream->slice_begin > at) ? (stream->slice_begin - at) : 0U;
        const size_t end = (stream->slice_end > at) ? (stream->slice_end - at) : 0U;
        const size_t after = (end + (item_bytes - 1U)) / item_bytes;
        range->first = begin / item_bytes;
        range->after = (after < count) ? after : count;
    }
    stream->position += range->first * item_bytes;
}

static void move_numbers(slp_stream *stream, uint8_t *bytes, size_t count, size_t width) {
    const uint16_t probe = 1U;
    const size_t flip = (*(const uint8_t *)&probe == 1U) ? (width - 1U) : 0U;
    const slp_stream ends = *stream;
    for (size_t i = 0U; i < (count * width); i++) {
        const size_t at = ends.position + i;
        if (ends.source != NULL) {
            bytes[i ^ flip] = (at < ends.limit) ? ends.source[at] : 0U;
        } else if ((at < ends.limit) && (at >= ends.slice_begin)) {
            ends.sink[at] = bytes[i ^ flip];
        } else {
            /* Only counting, or written by an earlier slice. */
        }
    }
    stream->position += count * width;
}

static void transfer_numbers(slp_stream *stream, void *numbers, size_t count, size_t width) {
    const size_t end = stream->position + (count * width);
    uint8_t *bytes = numbers;
    item_range range;
    enter_array(stream, count, width, &range);
    if (range.first < range.after) {
        move_numbers(stream, &bytes[range.first * width], range.after - range.first, width);
    }
    stream->position = end;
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

void slp_stream_bytes(slp_stream *stream, void *numbers, uint32_t count) {
    transfer_numbers(stream, numbers, count, 1U);
}

void slp_stream_records(slp_stream *stream, void *records, uint32_t count,
                        const slp_layout *layout) {
    uint8_t *bytes = records;
    const size_t words_at = 8U * (size_t)layout->wide;
    const size_t halves_at = words_at + (4U * (size_t)layout->words);
    const size_t record_bytes = halves_at + (2U * (size_t)layout->halves);
    const size_t end = stream->position + (count * record_bytes);
    item_range range;
    enter_array(stream, count, record_bytes, &range);
    for (size_t i = range.first; i < range.after; i++) {
        uint8_t *record = &bytes[i * layout->stride];
        move_numbers(stream, record, layout->wide, 8U);
        move_numbers(stream, &record[words_at], layout->words, 4U);
        move_numbers(stream, &record[halves_at], layout->halves, 2U);
    }
    stream->position = end;
}
