/* The saved-state reader: the bytes as they are, and then with their size and CRC put right.
 * A save that opens is also put in an executive's slot, and flown. */
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "executive/restart.h"
#include "exercise.h"
#include "mending.h"
#include "serial/slot.h"

#define TICKS 10U
#define TICK_MS 25000
#define TICK_WORK 4000U

static void fly_from_slot(slp_planner *planner, size_t bytes, const uint8_t *saved, size_t size) {
    flight flown;
    open_watched_flight(&flown, planner, bytes);
    memcpy(&flown.setup.slots[0][SLP_SLOT_SAVE_AT], saved, size);
    slp_slot_close(flown.setup.slots[0], 1U, (uint32_t)size);
    SLP_ASSERT(flight_reset(&flown) == SLP_OK);
    for (uint32_t i = 0U; i < TICKS; i++) {
        const bool restarting = slp_executive_planner(flown.executive) == NULL;
        SLP_ASSERT(flight_tick(&flown, restarting ? 0 : TICK_MS, (slp_tick){.work = TICK_WORK}) !=
                   SLP_E_CORRUPT);
    }
    expect_sound_in_flight(&flown);
    flight_close(&flown);
}

static void restore(const uint8_t *saved, size_t size) {
    slp_capacity capacity;
    slp_planner *planner = NULL;
    const bool whole = slp_saved_capacity(saved, size, &capacity) == SLP_OK;
    const size_t needed = whole ? slp_workspace_bytes(&capacity) : 0U;
    const size_t bytes = (needed < MOST_WORKSPACE_BYTES) ? needed : MOST_WORKSPACE_BYTES;
    void *memory = malloc(bytes);
    const slp_status status = slp_restore(memory, bytes, saved, size, &planner);
    SLP_ASSERT(restore_in_slices(memory, bytes, saved, size, &planner) ==
               ((status == SLP_OK) ? SLP_DONE : status));
    if (status == SLP_OK) {
        exercise(planner);
    }
    if ((status == SLP_OK) && (slp_flight_check(planner) == SLP_OK) && (size <= bytes)) {
        SLP_ASSERT(slp_restore(memory, bytes, saved, size, &planner) == SLP_OK);
        fly_from_slot(planner, bytes, saved, size);
    }
    free(memory);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint8_t *mended = memcpy(malloc(size), data, size);
    mend_save(mended, size);
    if (memcmp(mended, data, size) != 0) {
        restore(data, size);
    }
    restore(mended, size);
    free(mended);
    return 0;
}
