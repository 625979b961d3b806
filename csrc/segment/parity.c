#include "segment/parity.h"

#define GUARDED_WORDS ((uint32_t)((size_t)offsetof(slp_course, check) / sizeof(uint32_t)))
#define ROW_WORDS 32U

SLP_INLINE uint32_t rotated(uint32_t word) {
    return (word << 1U) | (word >> 31U);
}

/* The words stand in 32 rows. The second parity turns each word by its distance from the last that
 * is guarded, and the third by its row's distance from the last row. */
static void take_parities(const slp_any_word *words, uint32_t parities[SLP_CHECK_WORDS]) {
    uint32_t plain = 0U;
    uint32_t by_word = 0U;
    uint32_t by_row = 0U;
    uint32_t next = 0U;
    for (uint32_t end = GUARDED_WORDS % ROW_WORDS; end <= GUARDED_WORDS; end += ROW_WORDS) {
        uint32_t row = 0U;
        for (; next < end; next++) {
            row ^= words[next];
            by_word = rotated(by_word) ^ words[next];
        }
        plain ^= row;
        by_row = rotated(by_row) ^ row;
    }
    parities[0] = plain;
    parities[1] = by_word;
    parities[2] = by_row;
}

void slp_course_seal(slp_course *course) {
    const void *words = course;
    take_parities(words, course->check);
}

static bool is_one_bit(uint32_t word) {
    return (word != 0U) && ((word & (word - 1U)) == 0U);
}

/* How far `bit` must be rotated to become `turned`. */
static uint32_t distance(uint32_t bit, uint32_t turned) {
    return (slp_leading_zeros(bit) - slp_leading_zeros(turned)) % ROW_WORDS;
}

/* False if more than one bit has flipped. */
static bool find_flip(const slp_any_word *words, slp_source *source) {
    uint32_t wrong[SLP_CHECK_WORDS];
    uint32_t single = 0U;
    uint32_t none = 0U;
    take_parities(words, wrong);
    source->flipped_word = 0U;
    source->flipped_bit = 0U;
    for (uint32_t i = 0U; i < SLP_CHECK_WORDS; i++) {
        wrong[i] ^= words[GUARDED_WORDS + i];
        none += (wrong[i] == 0U) ? 1U : 0U;
        if (is_one_bit(wrong[i])) {
            single++;
            source->flipped_word = GUARDED_WORDS + i;
            source->flipped_bit = wrong[i];
        }
    }
    if (single == SLP_CHECK_WORDS) {
        const uint32_t back =
            (ROW_WORDS * distance(wrong[0], wrong[2])) + distance(wrong[0], wrong[1]);
        source->flipped_word = (GUARDED_WORDS - 1U) - back;
        source->flipped_bit = wrong[0];
        return back < GUARDED_WORDS;
    }
    return (single <= 1U) && ((single + none) == SLP_CHECK_WORDS);
}

slp_status slp_source_open(const void *segment, slp_source *source, slp_course_head *head) {
    source->course = segment;
    if (!find_flip(segment, source)) {
        return SLP_E_CORRUPT;
    }
    slp_fetch(source, offsetof(slp_course, head), head, sizeof(*head));
    if (head->format != SLP_COURSE_FORMAT) {
        return (head->format == 0U) ? SLP_E_NO_SEGMENT : SLP_E_SAVE_VERSION;
    }
    const bool fits = (head->leg_count != 0U) && (head->leg_count <= SLP_COURSE_LEGS) &&
                      (head->duty_count <= SLP_COURSE_DUTIES) &&
                      (head->contact_count <= SLP_COURSE_CONTACTS) &&
                      (head->limits.count <= (uint32_t)SLP_MAX_WHEELS) &&
                      slp_within_wide(head->point_count, SLP_MIN_ORBIT_POINTS, SLP_COURSE_POINTS) &&
                      slp_within(head->step_ms, SLP_MIN_ORBIT_STEP_MS, SLP_MAX_ORBIT_STEP_MS);
    return fits ? SLP_OK : SLP_E_CORRUPT;
}

void slp_fetch(const slp_source *source, size_t offset, void *to, size_t bytes) {
    const slp_any_word *from = source->course;
    slp_any_word *words = to;
    const size_t first = offset / sizeof(uint32_t);
    for (size_t i = 0U; i < (bytes / sizeof(uint32_t)); i++) {
        words[i] =
            from[first + i] ^ (((first + i) == source->flipped_word) ? source->flipped_bit : 0U);
    }
}
