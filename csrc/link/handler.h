/* The state of the handler, and what its parts ask of each other. */
#ifndef SLP_LINK_HANDLER_H
#define SLP_LINK_HANDLER_H

#include "frame.h"
#include "math/fixed.h"
#include "record.h"

/* Of a list, the most items in one reply: as many observations as it has room for. */
#define SLP_LINK_PAGE 14U

struct slp_link {
    slp_link_values values;
    slp_link_setup setup;

    slp_planner *live;
    uint32_t spare; /* the workspace that is not live */
    bool unstored;  /* the live planner has changed since it was last stored */
    uint32_t next_slot;

    slp_planner *load; /* null if the open load is broken */
    uint32_t load_edits;
    uint32_t load_workspace_bytes;

    uint32_t staged_code; /* of the rows on the stage */
    uint32_t staged_bytes;

    bool announced; /* the start-up packet has gone out */
    bool greeted;
    slp_link_ack last_ack; /* with `answers`, the reply that a repeated packet gets again */
    uint32_t answer_bytes;

    slp_frame frame;
    slp_framer framer;
    slp_observation observations[SLP_LINK_PAGE];
    slp_window_span windows[SLP_LINK_PAGE];
    uint8_t answers[SLP_FRAME_MAX_BODY];
};

/* command.c: carries out one command, which begins `room` bytes before the end of its packet. */
slp_status slp_link_obey(slp_link *link, const uint8_t *record, uint32_t room);

/* answer.c: the commands that add records to the reply. */
slp_status slp_link_answer(slp_link *link, uint32_t code);
slp_status slp_link_housekeeping(slp_link *link);
slp_status slp_link_read_list(slp_link *link, uint32_t code); /* OBSERVATION or WINDOW */
slp_status slp_link_read_saved(slp_link *link);

/* load.c: the planner in the spare workspace, until it goes live. */
slp_status slp_link_configure(slp_link *link);
slp_status slp_link_restore(slp_link *link, const uint8_t *saved, uint32_t bytes);
slp_status slp_link_commit(slp_link *link);
void slp_link_discard(slp_link *link);
slp_status slp_link_close_load(slp_link *link, slp_status status); /* SLP_OK makes it live */

/* slot.c: the two stored copies. */
slp_status slp_link_write_slot(slp_link *link, slp_planner *planner);
slp_status slp_link_recover(slp_link *link);

#endif
