/* A planner under an executive, with a control task that reads its mailbox. */
#ifndef FLYING_H
#define FLYING_H

#include "script.h"
#include "slewplan_executive.h"

#define READS_PER_TICK 8

enum { EXECUTIVE, WORKSPACE, MAILBOX, JOURNAL, FIRST_SLOT, SECOND_SLOT, BLOCKS };

typedef struct flight {
    uint8_t *blocks[BLOCKS];
    size_t bytes[BLOCKS];
    slp_executive_setup setup;
    slp_executive *executive;
    int64_t now_ms;
    /* Takes each read of the control task. The command is null if there was none. */
    void (*on_read)(int64_t time_ms, const slp_command *command);
} flight;

/* Sets up the memory round a planner, which is not handed over yet, and begins at its time.
 * `allocate` gives zeros. The caller sets `on_read` first. */
void flight_open(flight *flown, slp_planner *planner, size_t bytes, void *(*allocate)(size_t));

/* Frees all but the workspace, if `allocate` was the heap's. */
void flight_close(flight *flown);

/* Resets the planning task. */
slp_status flight_reset(flight *flown);

/* The control task reads for so long, and then there is a tick, at that time. */
slp_status flight_tick(flight *flown, int64_t after_ms, slp_tick tick);

/* Makes any call of a script but READ_PLAN. An edit while there is no planner is dropped. */
slp_status flight_call(flight *flown, const call *made);

#endif
