/* The problem loader: slp_init, and then any calls with any arguments. From an EXECUTIVE_TAKE on,
 * they are those of a flight. */
#include <stdlib.h>

#include "exercise.h"

#define MOST_WORK 100000U
#define MOST_TICKS 60U

static bool next_call(script *input, call *next, uint32_t *work_left) {
    const bool more = script_next(input, next);
    if (next->kind == STEP) {
        next->numbers[0] = (uint32_t)next->numbers[0] % (*work_left + 1U);
        *work_left -= (uint32_t)next->numbers[0];
    }
    return more;
}

static void fly(slp_planner *planner, size_t bytes, call *next, script *input) {
    flight flown;
    uint32_t work_left = MOST_WORK;
    uint32_t ticks = 0U;
    open_watched_flight(&flown, planner, bytes);
    if (flight_call(&flown, next) == SLP_OK) {
        while ((ticks < MOST_TICKS) && next_call(input, next, &work_left)) {
            if (next->kind == READ_PLAN) {
                expect_sound_in_flight(&flown);
            } else {
                SLP_ASSERT(flight_call(&flown, next) != SLP_E_CORRUPT);
            }
            ticks += (next->kind == EXECUTIVE_TICK) ? 1U : 0U;
        }
        expect_sound_in_flight(&flown);
    }
    flight_close(&flown);
}

static void run(slp_planner *planner, size_t bytes, script *input) {
    uint32_t work_left = MOST_WORK;
    for (call next; next_call(input, &next, &work_left);) {
        if (next.kind == EXECUTIVE_TAKE) {
            fly(planner, bytes, &next, input);
            return;
        }
        if (next.kind == READ_PLAN) {
            expect_sound(planner);
        }
        SLP_ASSERT(script_call(planner, &next) != SLP_E_CORRUPT);
    }
    exercise(planner);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    script input = {data, size};
    opening given;
    script_open(&input, &given);
    const size_t needed = slp_workspace_bytes(&given.capacity);
    const size_t bytes = (needed < MOST_WORKSPACE_BYTES) ? needed : MOST_WORKSPACE_BYTES;
    void *memory = malloc(bytes);
    slp_planner *planner = NULL;
    if (slp_init(memory, bytes, &given.capacity, &given.model, &given.state, &planner) == SLP_OK) {
        run(planner, bytes, &input);
    }
    free(memory);
    return 0;
}
