#include "exercise.h"

#include <stdlib.h>
#include <string.h>

#include "planner/workspace.h"

#define WORK 1500U
#define SLICE_WORK 150U
#define GUIDED_OBSERVATIONS 3U
#define OUTCOMES_READ 4U
#define DELIVERIES_READ 8U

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

static void expect_log_in_order(slp_planner *planner, const slp_report *report) {
    slp_outcome log[OUTCOMES_READ];
    uint32_t count = 0U;
    const slp_status status = slp_read_outcomes(planner, 0U, log, OUTCOMES_READ, &count);
    SLP_ASSERT((status == SLP_OK) || (status == SLP_E_NO_LOG));
    /* Only an executive leaves gaps. */
    SLP_ASSERT((count == 0U) || slp_is_flown(&planner->problem) ||
               (log[0].number == (report->outcomes - report->used.outcomes)));
    for (uint32_t i = 1U; i < count; i++) {
        SLP_ASSERT((log[i].number == (log[i - 1U].number + 1U)) ||
                   (log[i].kind == SLP_OUTCOME_GAP));
    }
}

static void expect_delivery_in_order(slp_planner *planner, const slp_report *report) {
    slp_downlink downlinks[DELIVERIES_READ];
    slp_file files[DELIVERIES_READ];
    uint32_t total = 0U;
    if (report->downlinks != 0U) {
        SLP_ASSERT(slp_read_downlinks(planner, 0U, downlinks, DELIVERIES_READ, &total) ==
                   report->plan_status);
    }
    for (uint32_t i = 1U; (i < total) && (i < DELIVERIES_READ); i++) {
        SLP_ASSERT((downlinks[i].start_ms - downlinks[i].slew_ms) >= downlinks[i - 1U].end_ms);
    }
    total = 0U;
    if (report->used.files != 0U) {
        SLP_ASSERT(slp_read_files(planner, 0U, files, DELIVERIES_READ, &total) == SLP_OK);
    }
    for (uint32_t i = 1U; (i < total) && (i < DELIVERIES_READ); i++) {
        SLP_ASSERT(files[i].deadline_ms >= files[i - 1U].deadline_ms);
    }
}

static void expect_slices_save_the_same(slp_planner *planner, const saved *whole) {
    saved sliced = {malloc(whole->size), 0U};
    slp_slices slices = {0};
    slp_status status = SLP_OK;
    while (status == SLP_OK) {
        status =
            slp_save_slice(planner, &slices, SLICE_WORK, sliced.bytes, whole->size, &sliced.size);
    }
    SLP_ASSERT((status == SLP_DONE) && (memcmp(sliced.bytes, whole->bytes, whole->size) == 0));
    free(sliced.bytes);
}

slp_status restore_in_slices(void *memory, size_t bytes, const uint8_t *save, size_t size,
                             slp_planner **planner) {
    slp_slices slices = {0};
    slp_status status = SLP_OK;
    while (status == SLP_OK) {
        status = slp_restore_slice(memory, bytes, save, size, &slices, SLICE_WORK, planner);
    }
    return status;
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
    for (uint32_t i = 0U; (i < total) && (i < GUIDED_OBSERVATIONS); i++) {
        slp_guidance guidance;
        const int64_t turning_ms = plan[i].start_ms - (plan[i].slew_ms / 2);
        SLP_ASSERT(slp_read_guidance(planner, turning_ms, &guidance) != SLP_E_CORRUPT);
        SLP_ASSERT(slp_read_guidance(planner, plan[i].end_ms + 1, &guidance) != SLP_E_CORRUPT);
    }
    free(plan);
    expect_log_in_order(planner, &report);
    expect_delivery_in_order(planner, &report);
}

static void expect_copy_goes_on_the_same(slp_planner *planner) {
    const saved before = save(planner);
    slp_capacity capacity;
    slp_planner *copy = NULL;
    SLP_ASSERT(slp_saved_capacity(before.bytes, before.size, &capacity) == SLP_OK);
    const size_t bytes = slp_workspace_bytes(&capacity);
    void *memory = malloc(bytes);
    expect_slices_save_the_same(planner, &before);
    SLP_ASSERT(restore_in_slices(memory, bytes, before.bytes, before.size, &copy) == SLP_DONE);

    const slp_status status = slp_step(planner, WORK);
    slp_report report;
    SLP_ASSERT(slp_read_report(planner, &report) == SLP_OK);
    /* A step that rules out a committed observation stops there, and leaves the next to say so. */
    if ((status == SLP_OK) && (report.plan_status == SLP_E_COMMITTED)) {
        SLP_ASSERT(slp_step(copy, WORK) == status);
    } else if (slp_step(copy, WORK / 3U) == SLP_OK) {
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

static bool is_guided;

static void expect_guidance(int64_t time_ms, const slp_command *command) {
    (void)time_ms;
    SLP_ASSERT((command != NULL) || !is_guided);
    is_guided = command != NULL;
}

static void *zeros(size_t bytes) {
    return calloc(bytes, 1U);
}

void open_watched_flight(flight *flown, slp_planner *planner, size_t bytes) {
    is_guided = false;
    flown->on_read = expect_guidance;
    flight_open(flown, planner, bytes, zeros);
}

void expect_sound_in_flight(flight *flown) {
    slp_planner *planner = slp_executive_planner(flown->executive);
    if (planner != NULL) {
        expect_sound(planner);
    }
}
