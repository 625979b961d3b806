/* The packet handler: any bytes on the uplink, and then a reset. The input's size chooses the
 * setup and the way in, so that any recorded stream is a seed for all of them. Once it has
 * said FLY, the executive is ticked as the bytes arrive. */
#include <stdlib.h>
#include <string.h>

#include "exercise.h"
#include "link/frame.h"
#include "mending.h"
#include "planner/workspace.h"
#include "serial/bytes.h"
#include "serial/crc.h"

#define STAGE_BYTES 8192U
#define SLOT_BYTES 16384U
#define SLICE_WORK 1000U
#define MOST_SLICES 40U
#define OTHER_PACKET_BYTES 1024U
#define BYTES_A_RECEIVE 37U
#define TICK_MS 7000
#define MOST_TICKS 150U

typedef struct ticking {
    slp_mailbox mailbox;
    int64_t now_ms;
    uint32_t ticks;
    bool guided;
} ticking;

/* False if there is no flight. From its first segment on, there is always guidance. */
static bool tick(slp_link *link, ticking *flown) {
    const slp_planner *planner = slp_link_planner(link);
    if ((flown->ticks == 0U) && (planner != NULL)) {
        flown->now_ms = slp_now_clock_ms(&planner->problem);
    }
    const slp_tick now = {.now_ms = flown->now_ms, .work = SLICE_WORK};
    slp_command command;
    const slp_status status = slp_link_tick(link, &now, NULL);
    if (status == SLP_LINK_E_NOT_FLYING) {
        return false;
    }
    const bool guided = slp_read_mailbox(&flown->mailbox, flown->now_ms, &command) == SLP_OK;
    SLP_ASSERT((status != SLP_E_CORRUPT) && (guided || !flown->guided));
    flown->guided = guided;
    flown->now_ms = slp_hold_wide(flown->now_ms + TICK_MS, INT64_MIN, SLP_MAX_CLOCK_MS);
    flown->ticks++;
    return true;
}

static void fly_on(slp_link *link, ticking *flown) {
    for (uint32_t i = 0U; (i < (MOST_TICKS / 5U)) && tick(link, flown); i++) {
    }
    SLP_ASSERT((slp_link_planner(link) == NULL) || (slp_check(slp_link_planner(link)) == SLP_OK));
}

/* Polls until the handler is silent, and counts the slices of runs down from `*slices`. */
static void drain(slp_link *link, uint32_t *slices) {
    uint8_t packet[SLP_LINK_MAX_PACKET];
    for (;;) {
        const uint32_t running = ((*slices > 0U) && (slp_link_running(link) != 0U)) ? 1U : 0U;
        const uint32_t size = (uint32_t)slp_link_poll(link, running * SLICE_WORK, packet);
        if (size != 0U) {
            SLP_ASSERT((size <= sizeof(packet)) && (slp_crc16(packet, size) == 0U));
        } else if (slp_link_busy(link) != 0U) {
            /* An answer or a store in slices always comes to an end. */
        } else if (running != 0U) {
            (*slices)--;
        } else {
            return;
        }
    }
}

/* Offers as much as the header at the front says, and returns how much that is. */
static size_t deliver(slp_link *link, const uint8_t *bytes, size_t left) {
    const size_t stated =
        (left < SLP_FRAME_HEADER) ? left : ((size_t)slp_bytes_get(&bytes[4], 2U) + 7U);
    const size_t size = (stated < left) ? stated : left;
    uint8_t *packet = memcpy(malloc(size), bytes, size);
    const slp_status status = slp_link_deliver(link, packet, size);
    SLP_ASSERT((status == SLP_OK) || (status == SLP_DONE));
    free(packet);
    return size;
}

static void uplink(slp_link *link, ticking *flown, const uint8_t *data, size_t size,
                   bool whole_packets) {
    uint8_t *stream = memcpy(malloc(size), data, size);
    uint32_t slices = MOST_SLICES;
    mend_packets(stream, size);
    for (size_t at = 0U; at < size;) {
        const size_t offered = ((size - at) < BYTES_A_RECEIVE) ? (size - at) : BYTES_A_RECEIVE;
        const size_t taken = whole_packets ? deliver(link, &stream[at], size - at)
                                           : slp_link_receive(link, &stream[at], offered);
        SLP_ASSERT(taken > 0U);
        at += taken;
        drain(link, &slices);
        if (flown->ticks < MOST_TICKS) {
            (void)tick(link, flown);
        }
    }
    free(stream);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    void *memory = malloc(SLP_LINK_BYTES);
    ticking *flown = calloc(1U, sizeof(*flown));
    slp_link *link = NULL;
    const slp_link_setup setup = {
        .apid = SLP_LINK_DEFAULT_APID,
        .workspaces = {malloc(MOST_WORKSPACE_BYTES), malloc(MOST_WORKSPACE_BYTES)},
        .workspace_bytes = MOST_WORKSPACE_BYTES,
        .stage = malloc(STAGE_BYTES),
        .stage_bytes = STAGE_BYTES,
        .slots = {calloc(SLOT_BYTES, 1U), calloc(SLOT_BYTES, 1U)},
        .slot_bytes = SLOT_BYTES,
        .other_packet_bytes = ((size & 1U) != 0U) ? OTHER_PACKET_BYTES : 0U,
        .sliced = (size >> 1) & 1U,
        .executive = malloc(SLP_EXECUTIVE_BYTES),
        .mailbox = &flown->mailbox,
        .journal = calloc(SLP_JOURNAL_BYTES, 1U)};
    SLP_ASSERT(slp_link_init(memory, SLP_LINK_BYTES, &setup, &link) == SLP_OK);
    uplink(link, flown, data, size, (size & 4U) != 0U);
    if (flown->ticks != 0U) {
        fly_on(link, flown);
        SLP_ASSERT(slp_link_init(memory, SLP_LINK_BYTES, &setup, &link) == SLP_OK);
        fly_on(link, flown);
    } else if (slp_link_planner(link) != NULL) {
        exercise(slp_link_planner(link));
        SLP_ASSERT(slp_link_init(memory, SLP_LINK_BYTES, &setup, &link) == SLP_OK);
        expect_sound(slp_link_planner(link));
    }
    for (uint32_t i = 0U; i < 2U; i++) {
        free(setup.workspaces[i]);
        free(setup.slots[i]);
    }
    free(setup.stage);
    free(setup.executive);
    free(setup.journal);
    free(flown);
    free(memory);
    return 0;
}
