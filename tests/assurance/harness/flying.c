#include "flying.h"

#include <stdlib.h>
#include <string.h>

#include "planner/workspace.h"

#define LONGEST_STALL_MS 4000000
#define MOST_WORK 30000U

void flight_open(flight *flown, slp_planner *planner, size_t bytes, void *(*allocate)(size_t)) {
    const size_t slot_bytes = bytes + SLP_SLOT_HEADER_BYTES;
    const size_t sizes[BLOCKS] = {SLP_EXECUTIVE_BYTES, bytes,      sizeof(slp_mailbox),
                                  SLP_JOURNAL_BYTES,   slot_bytes, slot_bytes};
    for (int block = 0; block < BLOCKS; block++) {
        flown->bytes[block] = sizes[block];
        flown->blocks[block] = (block == WORKSPACE) ? (void *)planner : allocate(sizes[block]);
    }
    flown->setup =
        (slp_executive_setup){.mailbox = (slp_mailbox *)flown->blocks[MAILBOX],
                              .workspace = planner,
                              .workspace_bytes = bytes,
                              .slots = {flown->blocks[FIRST_SLOT], flown->blocks[SECOND_SLOT]},
                              .slot_bytes = slot_bytes,
                              .journal = flown->blocks[JOURNAL]};
    flown->executive = NULL;
    flown->now_ms = slp_now_clock_ms(&planner->problem);
}

void flight_close(flight *flown) {
    for (int block = 0; block < BLOCKS; block++) {
        free((block == WORKSPACE) ? NULL : flown->blocks[block]);
    }
}

slp_status flight_reset(flight *flown) {
    return slp_executive_init(flown->blocks[EXECUTIVE], SLP_EXECUTIVE_BYTES, &flown->setup,
                              &flown->executive);
}

slp_status flight_tick(flight *flown, int64_t after_ms, slp_tick tick) {
    const int64_t from_ms = flown->now_ms;
    const int64_t span_ms =
        slp_hold_wide(after_ms, 0, slp_hold_wide(SLP_MAX_CLOCK_MS - from_ms, 0, LONGEST_STALL_MS));
    slp_status status = SLP_OK;
    /* The last read is at the time of the one before it, with the tick between them. */
    for (int read = 1; read <= (READS_PER_TICK + 1); read++) {
        slp_command command;
        if (read <= READS_PER_TICK) {
            flown->now_ms = from_ms + ((span_ms * read) / READS_PER_TICK);
        } else {
            tick.now_ms = flown->now_ms;
            tick.work %= MOST_WORK;
            status = slp_executive_tick(flown->executive, &tick, NULL);
        }
        const bool guided =
            slp_read_mailbox(flown->setup.mailbox, flown->now_ms, &command) == SLP_OK;
        flown->on_read(flown->now_ms, guided ? &command : NULL);
    }
    return status;
}

/* The numbers are commit_ms, lead_ms and the battery's tolerance. */
static slp_status take_off(flight *flown, const int64_t *numbers) {
    flown->setup.commit_ms = (int32_t)numbers[0];
    flown->setup.lead_ms = (int32_t)numbers[1];
    flown->setup.battery_tolerance = numbers[2];
    const slp_status status = flight_reset(flown);
    return (status == SLP_OK) ? slp_executive_take(flown->executive, flown->setup.workspace)
                              : status;
}

/* The numbers are a block that outlasts a reset, and where in it the data goes. */
static void overwrite(flight *flown, const call *made) {
    const size_t block = JOURNAL + ((uint64_t)made->numbers[0] % (BLOCKS - JOURNAL));
    const size_t at = (uint64_t)made->numbers[1] % flown->bytes[block];
    const size_t room = flown->bytes[block] - at;
    memcpy(&flown->blocks[block][at], made->data.bytes,
           (made->data.left < room) ? made->data.left : room);
}

slp_status flight_call(flight *flown, const call *made) {
    script data = made->data;
    slp_tick tick;
    switch (made->kind) {
    case EXECUTIVE_TAKE:
        return (flown->executive == NULL) ? take_off(flown, made->numbers) : SLP_OK;
    case EXECUTIVE_TICK:
        script_take(&data, &tick, sizeof(tick));
        return flight_tick(flown, made->numbers[0], tick);
    case EXECUTIVE_SAVE:
        return slp_executive_save(flown->executive, (uint32_t)made->numbers[0]);
    case EXECUTIVE_INIT:
        return flight_reset(flown);
    case OVERWRITE:
        overwrite(flown, made);
        return SLP_OK;
    default: {
        slp_planner *planner = slp_executive_planner(flown->executive);
        return (planner != NULL) ? script_call(planner, made) : SLP_E_NO_PLANNER;
    }
    }
}
