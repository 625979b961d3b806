/* SLP_AUTO: annealing and beam search, by sweeps of a cursor through a time-ordered plan. */
#ifndef SLP_AUTO_H
#define SLP_AUTO_H

#include "search/auto/beam.h"
#include "search/auto/schedule.h"

enum {
    /* These build on nothing that they change, so a restore replays them. */
    SLP_AUTO_SURVEY,
    SLP_AUTO_LOAD,
    SLP_AUTO_RECORD,
    SLP_AUTO_BEAM,
    /* These are saved as they stand. */
    SLP_AUTO_REWIND,
    SLP_AUTO_ANNEAL,
    SLP_AUTO_POLISH,
    SLP_AUTO_CHEAPEN,
    SLP_AUTO_PHASES
};

typedef struct slp_auto {
    uint32_t phase;
    uint32_t moves;   /* in this phase */
    uint32_t resumes; /* 1 if the record interrupts a sweep */
    uint32_t reward_bits;
    uint32_t beam_seed;
    uint32_t first_in_order;
    slp_scales scales;
    slp_schedule schedule;
    slp_sweep sweep;
    slp_chain chain;

    /* Not saved. */
    slp_orders orders;
    slp_survey survey;
    slp_position recorded;
    uint32_t recorded_node;
    slp_beam *beam;
    uint8_t *entered;
} slp_auto;

void slp_auto_lay_out(slp_auto *search, const slp_capacity *capacity, uint8_t **memory);
void slp_auto_begin(slp_job *job, slp_auto *search);

/* One bounded move; returns its work. */
uint32_t slp_auto_advance(slp_job *job, slp_auto *search);

/* Takes the search back to the start of its phase, and sets all that is not saved. */
void slp_auto_reopen(slp_job *job, slp_auto *search);

/* One move of a phase that is replayed. False if the phase is over. */
bool slp_auto_replayed_move(slp_job *job, slp_auto *search);

bool slp_auto_transfer(slp_stream *stream, slp_job *job, slp_auto *search);

/* Safe on any contents. Rebuilds what is not saved. */
bool slp_auto_is_valid(slp_job *job, slp_auto *search);

#endif
