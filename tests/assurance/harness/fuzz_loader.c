/* The problem loader: slp_init, and then any calls with any arguments. */
#include <stdlib.h>

#include "exercise.h"
#include "script.h"

#define MOST_WORK 100000U

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    script input = {data, size};
    opening given;
    script_open(&input, &given);
    const size_t needed = slp_workspace_bytes(&given.capacity);
    const size_t bytes = (needed < MOST_WORKSPACE_BYTES) ? needed : MOST_WORKSPACE_BYTES;
    void *memory = malloc(bytes);
    slp_planner *planner = NULL;
    if (slp_init(memory, bytes, &given.capacity, &given.model, &given.state, &planner) == SLP_OK) {
        uint32_t work_left = MOST_WORK;
        for (call next; script_next(&input, &next);) {
            if (next.kind == STEP) {
                next.numbers[0] = (uint32_t)next.numbers[0] % (work_left + 1U);
                work_left -= (uint32_t)next.numbers[0];
            }
            if (next.kind == READ_PLAN) {
                expect_sound(planner);
            } else {
                SLP_ASSERT(script_call(planner, &next) != SLP_E_CORRUPT);
            }
        }
        exercise(planner);
    }
    free(memory);
    return 0;
}
