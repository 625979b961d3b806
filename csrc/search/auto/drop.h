/* The operator "drop": takes out the visit that is least missed, to keep the tour under the cap. */
#ifndef SLP_DROP_H
#define SLP_DROP_H

#include "search/auto/prices.h"

typedef struct slp_drop {
    uint32_t index; /* the tour's count if every visit is pinned */
    int32_t loss;   /* its priced reward, less the transition to it; at most 2 SLP_POINTS */
} slp_drop;

slp_drop slp_drop_evaluate(slp_tour *tour);

/* A view of a stereo order takes the order's other views with it. */
void slp_drop_apply(slp_tour *tour, uint32_t index);

#endif
