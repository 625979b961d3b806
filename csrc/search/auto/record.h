/* Taking a plan from the tour. Its visits go to the draft through the model's own checks, so a
 * fault in the search cannot reach a plan. A repeat, or a visit that does not hold, is left out. */
#ifndef SLP_RECORD_H
#define SLP_RECORD_H

#include "search/auto/tour.h"

typedef struct slp_recorder {
    slp_position position;
    uint32_t next; /* visit */
    uint32_t pins;
    uint32_t close_count; /* of observations that follow the one before closely */
    uint64_t close_slews_ms;
} slp_recorder;

void slp_record_begin(slp_recorder *recorder, slp_tour *tour);

/* Takes one visit. False if there is none left. */
bool slp_record_advance(slp_recorder *recorder, slp_tour *tour);

/* Whether the finished draft keeps every pin, and beats the best plan. */
bool slp_record_is_better(const slp_recorder *recorder, const slp_tour *tour);

#endif
