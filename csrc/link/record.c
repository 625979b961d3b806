#include "record.h"

#include "math/fixed.h"

enum { WIDTH_u8 = 1, WIDTH_u16 = 2, WIDTH_u32 = 4, WIDTH_i32 = 4, WIDTH_u64 = 8, WIDTH_i64 = 8 };

typedef struct field {
    uint8_t width_and_page; /* the width times 16, plus the high byte of the member's offset */
    uint8_t offset_in_page;
    uint8_t count;
} field;

SLP_STATIC_ASSERT(offsets_fit, sizeof(slp_link_values) <= (16U * 256U));

/* `count`, but it does not compile unless the member is as large as packets.def says. */
#define CHECKED_COUNT(type, member, count)                                                         \
    sizeof(                                                                                        \
        char[(sizeof(((slp_link_values *)0)->member) == (WIDTH_##type * (count))) ? (count) : -1])

#define PLACE(offset, width, count) {((width) * 16U) + ((offset) / 256U), (offset) % 256U, (count)}

/* The fields of all records, one record after the other. */
static const field fields[] = {
#define RECORD(kind, code, name)
#define ARRAY(type, member, count)                                                                 \
    PLACE(offsetof(slp_link_values, member), WIDTH_##type, CHECKED_COUNT(type, member, count)),
#include "expand.h"
};

/* Counts those fields, so that FIRST_name is the number of a record's first. A record itself takes
 * no number, and a field is named by its line. */
#define LINE_NAME(line) FIELD_ON_LINE_##line
#define NAME_OF_LINE(line) LINE_NAME(line)
enum {
#define RECORD(kind, code, name) FIRST_##name, BEFORE_##name = FIRST_##name - 1,
#define ARRAY(type, member, count) NAME_OF_LINE(__LINE__),
#include "expand.h"
    FIELD_COUNT
};

/* A record's fields end where those of the next begin. */
typedef struct head {
    uint8_t code;
    uint8_t kind;
    uint16_t first_field;
} head;

static const head *find_head(uint32_t code) {
    static const head heads[] = {
#define RECORD(kind, code, name) {(code), (kind), FIRST_##name},
#define ARRAY(type, member, count)
#include "expand.h"
        /* An unknown code finds this record, which has no fields. */
        {SLP_RECORD_NONE, SLP_KIND_UNKNOWN, FIELD_COUNT},
        {SLP_RECORD_NONE, SLP_KIND_UNKNOWN, FIELD_COUNT}};
    const uint32_t unknown = (sizeof(heads) / sizeof(heads[0])) - 2U;
    uint32_t low = 0U;
    uint32_t high = unknown;
    while (low < high) {
        const uint32_t middle = (low + high) / 2U;
        if (heads[middle].code < code) {
            low = middle + 1U;
        } else {
            high = middle;
        }
    }
    return &heads[(heads[low].code == code) ? low : unknown];
}

static uint32_t width_of(const field *each) {
    return (uint32_t)each->width_and_page / 16U;
}

uint32_t slp_record_kind(uint32_t code) {
    return find_head(code)->kind;
}

uint32_t slp_record_bytes(uint32_t code) {
    const head *found = find_head(code);
    uint32_t size = SLP_RECORD_HEADER;
    for (uint32_t at = found->first_field; at < found[1].first_field; at++) {
        size += width_of(&fields[at]) * fields[at].count;
    }
    return size;
}

/* Where the field's `index`th byte on the wire lies in slp_link_values. Widths are powers of two,
 * so on a little-endian processor flipping the low bits reverses each element. */
static uint32_t byte_offset(const field *each, uint32_t index) {
    static const uint16_t one = 1U;
    const uint32_t little_endian = *(const uint8_t *)&one;
    const uint32_t page = (uint32_t)each->width_and_page % 16U;
    return (page * 256U) + each->offset_in_page + (index ^ (little_endian * (width_of(each) - 1U)));
}

slp_status slp_record_read(slp_link_values *values, const uint8_t *record) {
    uint8_t *memory = (uint8_t *)values;
    const uint32_t size = SLP_RECORD_HEADER + record[1];
    uint32_t next = SLP_RECORD_HEADER;
    const head *found = find_head(record[0]);
    for (uint32_t at = found->first_field; at < found[1].first_field; at++) {
        for (uint32_t i = 0U; i < (width_of(&fields[at]) * fields[at].count); i++) {
            memory[byte_offset(&fields[at], i)] = (next < size) ? record[next] : 0U;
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
    const head *found = find_head(code);
    for (uint32_t at = found->first_field; at < found[1].first_field; at++) {
        for (uint32_t i = 0U; i < (width_of(&fields[at]) * fields[at].count); i++) {
            record[size] = memory[byte_offset(&fields[at], i)];
            size++;
        }
    }
    record[0] = (uint8_t)code;
    record[1] = (uint8_t)(size - SLP_RECORD_HEADER);
    return size;
}
