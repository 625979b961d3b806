/* A command handler that drives a planner with CCSDS space packets. docs/packets.md has the
 * packets.
 *
 *     slp_link_init      set up the handler, and take up the planner that was last stored
 *     slp_link_receive   hand over bytes from the uplink, cut anywhere
 *     slp_link_poll      answer one packet, or do one slice of a run
 *
 * Like the planner, the handler lives in the caller's memory, never blocks, and takes one call at
 * a time. Zero slp_link_setup before filling it in.
 */
#ifndef SLEWPLAN_LINK_H
#define SLEWPLAN_LINK_H

#include "slewplan.h"

#ifdef __cplusplus
extern "C" {
#endif

#define SLP_LINK_BYTES 4096     /* of the handler's own memory */
#define SLP_LINK_MAX_PACKET 512 /* bytes, with the header and the CRC */
#define SLP_LINK_MAX_APID 2046
#define SLP_LINK_DEFAULT_APID 691 /* what the supplied ports and `slewplan sil` use */
#define SLP_LINK_IDLE_BYTE 85     /* may fill the line between packets; not counted as noise */
#define SLP_LINK_SLOT_HEADER 16   /* bytes that a slot needs on top of those of slp_save */

/* The handler's own outcomes, beside those of the planner. The numbers never change. */
enum {
    SLP_LINK_FIRST = 64,
    SLP_LINK_E_LENGTH = 64,      /* the header gives a length that no packet has */
    SLP_LINK_E_CUT = 65,         /* another packet began before this one ended */
    SLP_LINK_E_CRC = 66,         /* the packet fails its CRC */
    SLP_LINK_E_SEQUENCE = 67,    /* the sequence count is not the next one */
    SLP_LINK_E_RESTARTED = 68,   /* the handler has started anew, and HELLO must come first */
    SLP_LINK_E_COMMAND = 69,     /* no command has this code */
    SLP_LINK_E_FORMAT = 70,      /* a command overruns its packet, or sets an unknown field */
    SLP_LINK_E_NO_PROBLEM = 71,  /* no problem has been committed */
    SLP_LINK_E_NO_LOAD = 72,     /* no load is open */
    SLP_LINK_E_BROKEN_LOAD = 73, /* a command of the load was refused or is missing */
    SLP_LINK_E_ROWS = 74,        /* the stage does not hold the rows that the command names */
    SLP_LINK_E_STAGE_FULL = 75,  /* the stage has no room for another row */
    SLP_LINK_E_REPLY_FULL = 76,  /* the answers to this packet do not fit in one reply */
    SLP_LINK_E_STORAGE = 77,     /* the planner does not fit a slot, or no slot holds one */
    SLP_LINK_E_SETUP = 78        /* the APID is out of range, or only one slot is given */
};

#define SLP_LINK_STATUS_SLOTS 24 /* every outcome, now and later, is below FIRST plus this */

typedef struct slp_link slp_link;

/* The handler keeps these pointers. No two blocks overlap. */
typedef struct slp_link_setup {
    uint32_t apid; /* of commands and of telemetry */

    /* One holds the live planner, while a load goes into the other. Aligned to 8 bytes. */
    void *workspaces[2];
    size_t workspace_bytes; /* of each */

    /* Holds the array of one call: a window's track, a store's supply, an ephemeris, or for SAVE
     * and RESTORE a saved planner. Aligned to 8 bytes. */
    void *stage;
    size_t stage_bytes;

    /* Memory that survives a reset, or two nulls. After each change the live planner is saved to
     * the slot with the older copy, so a reset in the middle leaves the newer one whole. */
    uint8_t *slots[2];
    size_t slot_bytes; /* of each */

    /* For housekeeping; either may be null. */
    uint32_t (*instructions)(void); /* a counter of instructions or cycles, modulo 2^32 */
    uint32_t (*stack_bytes)(void);  /* the most stack used so far */
} slp_link_setup;

/* Sets up a handler in `memory`, SLP_LINK_BYTES aligned to 8, and stores its handle in `*link`.
 * If a slot holds a whole planner, the newest is live again. */
slp_status slp_link_init(void *memory, size_t bytes, const slp_link_setup *setup, slp_link **link);

/* Buffers up to `count` bytes and returns how many it took. It takes at least one after
 * slp_link_poll has returned 0. */
size_t slp_link_receive(slp_link *link, const uint8_t *bytes, size_t count);

/* Answers one buffered packet. If there is none and a run is on, steps the planner by at most
 * `work`. Writes at most one telemetry packet to `packet`, which has room for SLP_LINK_MAX_PACKET
 * bytes, and returns its size. 0 means that no whole packet is waiting. */
size_t slp_link_poll(slp_link *link, uint32_t work, uint8_t *packet);

/* 1 while a run is on, so that slp_link_poll has work to do without any input; otherwise 0. */
uint32_t slp_link_running(const slp_link *link);

/* The live planner, for software on board to read and edit; null if there is none. The handle is
 * good until the next slp_link_poll. */
slp_planner *slp_link_planner(slp_link *link);

/* Saves the live planner to a slot. Needed only after an edit through slp_link_planner. */
slp_status slp_link_store(slp_link *link);

#ifdef __cplusplus
}
#endif

#endif
