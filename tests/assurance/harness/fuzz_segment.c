/* The segment reader, by itself: any words, with their parities put right. */
#include <stdlib.h>
#include <string.h>

#include "asserting.h"
#include "segment/parity.h"

static slp_status read_at(const slp_course *course, int32_t time_ms, slp_command *command) {
    const uint64_t clock_ms = (uint64_t)slp_joined(course->head.origin_ms) + (uint64_t)time_ms;
    memset(command, 0, sizeof(*command));
    return slp_read_segment((const void *)course, (int64_t)clock_ms, command);
}

/* The same answer with a flipped bit, and from a mailbox. */
static void expect_one_answer(slp_course *course, int32_t time_ms) {
    const uint32_t bit = (course->check[0] ^ (uint32_t)time_ms) % (8U * sizeof(*course));
    slp_course *flipped = memcpy(malloc(sizeof(*course)), course, sizeof(*course));
    slp_mailbox *mailbox = calloc(1U, sizeof(*mailbox));
    slp_command command;
    slp_command other;
    const slp_status status = read_at(course, time_ms, &command);
    ((uint8_t *)flipped)[bit / 8U] ^= (uint8_t)(1U << (bit % 8U));
    if (status == SLP_OK) {
        const int64_t clock_ms = slp_course_clock_ms(&course->head, time_ms);
        SLP_ASSERT(slp_read_segment((const void *)flipped, clock_ms, &other) == SLP_OK);
        SLP_ASSERT(memcmp(&command.guidance, &other.guidance, sizeof(other.guidance)) == 0);
        SLP_ASSERT(slp_publish_segment(mailbox, (const void *)flipped) == SLP_OK);
        SLP_ASSERT(slp_read_mailbox(mailbox, clock_ms, &other) == SLP_OK);
        SLP_ASSERT(memcmp(&command, &other, sizeof(other)) == 0);
    }
    free(mailbox);
    free(flipped);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    slp_course *course = calloc(1U, sizeof(*course));
    slp_command command;
    memcpy(course, data, (size < sizeof(*course)) ? size : sizeof(*course));
    (void)read_at(course, course->head.from_ms, &command);
    slp_course_seal(course);
    expect_one_answer(course, course->head.parting_ms);
    for (uint32_t i = 0U; (i < course->head.leg_count) && (i < SLP_COURSE_LEGS); i++) {
        (void)read_at(course, (int32_t)((uint32_t)course->legs[i].end_ms - 1U), &command);
        (void)read_at(course, course->legs[i].end_ms, &command);
    }
    free(course);
    return 0;
}
