#include "record.h"

#include "math/fixed.h"

enum { WIDTH_u8 = 1, WIDTH_u16 = 2, WIDTH_u32 = 4, WIDTH_i32 = 4, WIDTH_u64 = 8, WIDTH_i64 = 8 };

/* A field; or, with width 0, the head of a record, whose code is the offset and kind is `count`. */
typedef struct entry {
    uint8_t width_and_page; /* the width times 16, plus the offset's high byte */
    uint8_t offset_in_page;
    uint8_t count;
} entry;

#define ENTRY(offset, width, count) {((width) * 16U) + ((offset) / 256U), (offset) % 256U, (count)}
SLP_STATIC_ASSERT(offsets_fit, sizeof(slp_link_values) <= (16U * 256U));

/* `count`, but it does not compile unless the member is as large as packets.def says. */
#define CHECKED_COUNT(type, member, count)                                                         \
    sizeof(                                                                                        \
        char[(sizeof(((slp_link_values *)0)->member) == (WIDTH_##type * (count))) ? (count) : -1])

static const entry layout[] = {
#define RECORD(kind, code, name) ENTRY(code, 0U, kind),
#define ARRAY(type, member, count)                                                                 \
    ENTRY(offsetof(slp_link_values, member), WIDTH_##type, CHECKED_COUNT(type, member, count)),
#include "expand.h"
    /* An unknown code finds this record, which has no fields. */
    ENTRY(SLP_RECORD_NONE, 0U, SLP_KIND_UNKNOWN), ENTRY(SLP_RECORD_NONE, 0U, SLP_KIND_UNKNOWN)};

#define UNKNOWN_HEAD ((sizeof(layout) / sizeof(layout[0])) - 2U)

static uint32_t width_of(const entry *field) {
    return (uint32_t)field->width_and_page / 16U;
}

static uint32_t find_head(uint32_t code) {
    uint32_t at = 0U;
    while ((at < UNKNOWN_HEAD) &&
           ((layout[at].width_and_page != 0U) || (layout[at].offset_in_page != code))) {
        at++;
    }
    return at;
}

uint32_t slp_record_kind(uint32_t code) {
    return layout[find_head(code)].count;
}

uint32_t slp_record_bytes(uint32_t code) {
    uint32_t size = SLP_RECORD_HEADER;
    for (uint32_t at = find_head(code) + 1U; layout[at].width_and_page != 0U; at++) {
        size += width_of(&layout[at]) * layout[at].count;
    }
    return size;
}

/* Where the field's `index`th byte on the wire lies in slp_link_values. Widths are powers of two,
 * so on a little-endian processor flipping the low bits reverses each element. */
static uint32_t byte_offset(const entry *field, uint32_t index) {
    static const uint16_t one = 1U;
    const uint32_t little_endian = *(const uint8_t *)&one;
    const uint32_t page = (uint32_t)field->width_and_page % 16U;
    return (page * 256U) + field->offset_in_page +
           (index ^ (little_endian * (width_of(field) - 1U)));
}

slp_status slp_record_read(slp_link_values *values, const uint8_t *record) {
    uint8_t *memory = (uint8_t *)values;
    const uint32_t size = SLP_RECORD_HEADER + record[1];
    uint32_t next = SLP_RECORD_HEADER;
    for (uint32_t at = find_head(record[0]) + 1U; layout[at].width_and_page != 0U; at++) {
        for (uint32_t i = 0U; i < (width_of(&layout[at]) * layout[at].count); i++) {
            memory[byte_offset(&layout[at], i)] = (next < size) ? record[next] : 0U;
            next++;
        }
    }
    while ((next < size) && (record[next] == 0U)) {
        next++;
    }
    return (next < size) ? SLP_LINK_E_FORMAT : SLP_OK;
}

uint32_t slp_record_write(const slp_link_values *values, uint32_t code, uint8_t *record) {
    const uint8_t *memory = (const uint8_t *)values;
    uint32_t size = SLP_RECORD_HEADER;
    for (uint32_t at = find_head(code) + 1U; layout[at].width_and_page != 0U; at++) {
        for (uint32_t i = 0U; i < (width_of(&layout[at]) * layout[at].count); i++) {
            record[size] = memory[byte_offset(&layout[at], i)];
            size++;
        }
    }
    record[0] = (uint8_t)code;
    record[1] = (uint8_t)(size - SLP_RECORD_HEADER);
    return size;
}
