/* Big-endian bytes to or from memory. One function describes each saved record, in both
 * directions, so that writing and reading cannot drift apart. */
#ifndef SLP_STREAM_H
#define SLP_STREAM_H

#include "math/fixed.h"

/* With neither `source` nor `sink` it only counts. Past `limit` it reads zeros and writes nothing,
 * and `position` runs on to show it.
 *
 * To work in slices, run the whole description again for each one. The parts of an array that lie
 * outside the slice are passed over at no cost. A call for up to SLP_STREAM_SMALL_BYTES is read in
 * every slice, so counts and branches may depend on such calls, and on no others. */
typedef struct slp_stream {
    const uint8_t *source;
    uint8_t *sink;
    size_t position;
    size_t limit;
    size_t slice_begin;
    size_t slice_end;
    uint32_t version; /* of the format */
} slp_stream;

#define SLP_STREAM_SMALL_BYTES 512U

/* `count` records of `stride` bytes, each beginning with `wide` 64-bit numbers, then `words` 32-bit
 * ones, then `halves` 16-bit ones. Whatever follows in a record is derived, and is not saved. */
typedef struct slp_layout {
    uint16_t stride;
    uint8_t wide;
    uint8_t words;
    uint8_t halves;
} slp_layout;

void slp_stream_records(slp_stream *stream, void *records, uint32_t count,
                        const slp_layout *layout);
void slp_stream_wide(slp_stream *stream, void *numbers, uint32_t count);
void slp_stream_words(slp_stream *stream, void *numbers, uint32_t count);
void slp_stream_halves(slp_stream *stream, void *numbers, uint32_t count);
void slp_stream_bytes(slp_stream *stream, void *numbers, uint32_t count);

/* The members of `record` from `first` to `last`, which must all be made of numbers of one size. */
#define SLP_STREAM_SPAN(record, first, last)                                                       \
    ((uint32_t)((const uint8_t *)&(record).last - (const uint8_t *)&(record).first) +              \
     (uint32_t)sizeof((record).last))
#define SLP_STREAM_WIDE(stream, record, first, last)                                               \
    slp_stream_wide((stream), &(record).first, SLP_STREAM_SPAN(record, first, last) / 8U)
#define SLP_STREAM_WORDS(stream, record, first, last)                                              \
    slp_stream_words((stream), &(record).first, SLP_STREAM_SPAN(record, first, last) / 4U)

#endif
