/* SLP_AUTO: simulated annealing by sweeps of a cursor through a time-ordered plan. */
#ifndef SLP_AUTO_H
#define SLP_AUTO_H

#include "search/job.h"
#include "search/moves.h"

typedef struct slp_auto {
    int64_t reward_sum;
    int64_t duration_sum_ms;
    int64_t sweep_work;
    slp_position recorded;
    uint32_t usable;
    uint32_t phase;
    uint32_t index;
    uint32_t frontier;
    uint32_t open_count;
    uint32_t next_victim;
    slp_weather weather;
    slp_chain chain;
    slp_visit visit;
    uint16_t *open;
} slp_auto;

void slp_auto_lay_out(slp_auto *search, const slp_capacity *capacity, uint8_t **memory);
void slp_auto_begin(slp_job *job, slp_auto *search);

/* One bounded move; returns its work. */
uint32_t slp_auto_advance(slp_job *job, slp_auto *search);

bool slp_auto_transfer(slp_stream *stream, slp_job *job, slp_auto *search);
bool slp_auto_holds(slp_job *job, slp_auto *search);

#endif
