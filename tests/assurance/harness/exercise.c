#include "exercise.h"

#include <stdlib.h>
#include <string.h>

#define WORK 1500U

typedef struct saved {
    uint8_t *bytes;
    size_t size;
} saved;

static saved save(slp_planner *planner) {
    saved state = {NULL, 0U};
    SLP_ASSERT(slp_save(planner, NULL, 0U, &state.size) == SLP_OK);
    state.bytes = malloc(state.size);
    SLP_ASSERT(slp_save(planner, state.bytes, state.size, &state.size) == SLP_OK);
    return state;
}

void expect_sound(slp_planner *planner) {
    slp_report report;
    uint32_t total = 0U;
    SLP_ASSERT(slp_check(planner) == SLP_OK);
    SLP_ASSERT(slp_read_report(planner, &report) == SLP_OK);
    slp_observation *plan = malloc(report.observations * sizeof(*plan));
    SLP_ASSERT(slp_read_plan(planner, 0U, plan, report.observations, &total) == report.plan_status);
    SLP_ASSERT(total == report.observations);
    for (uint32_t i = 1U; i < total; i++) {
        SLP_ASSERT((plan[i].start_ms - plan[i].slew_ms) >= plan[i - 1U].end_ms);
    }
    free(plan);
}

static void expect_copy_goes_on_the_same(slp_planner *planner) {
    const saved before = save(planner);
    slp_capacity capacity;
    slp_planner *copy = NULL;
    SLP_ASSERT(slp_saved_capacity(before.bytes, before.size, &capacity) == SLP_OK);
    const size_t bytes = slp_workspace_bytes(&capacity);
    void *memory = malloc(bytes);
    SLP_ASSERT(slp_restore(memory, bytes, before.bytes, before.size, &copy) == SLP_OK);

    const slp_status status = slp_step(planner, WORK);
    if (slp_step(copy, WORK / 3U) == SLP_OK) {
        SLP_ASSERT(slp_step(copy, WORK - (WORK / 3U)) == status);
    }
    const saved own = save(planner);
    const saved other = save(copy);
    /* An ended search keeps the work that it had left over, which depends on the last step. */
    SLP_ASSERT((own.size == other.size) &&
               ((status == SLP_DONE) || (memcmp(own.bytes, other.bytes, own.size) == 0)));
    free(other.bytes);
    free(own.bytes);
    free(memory);
    free(before.bytes);
}

/* To the middle of the first observation, with the next ones committed. */
static void replan(slp_planner *planner) {
    slp_observation first;
    uint32_t total = 0U;
    if ((slp_read_plan(planner, 0U, &first, 1U, &total) == SLP_OK) && (total > 0U)) {
        const int64_t now_ms = (first.start_ms + first.end_ms) / 2;
        const slp_state state = {.now_ms = now_ms,
                                 .end_ms = now_ms + SLP_MAX_HORIZON_MS,
                                 .commit_ms = 4 * first.slew_ms};
        SLP_ASSERT(slp_replan(planner, &state) != SLP_E_CORRUPT);
        SLP_ASSERT(slp_step(planner, WORK) != SLP_E_CORRUPT);
        expect_sound(planner);
    }
}

void exercise(slp_planner *planner) {
    expect_sound(planner);
    expect_copy_goes_on_the_same(planner);
    expect_sound(planner);
    replan(planner);
}
