/* Looking inside a genetic search, to compare it with another implementation. Flight software has
 * no need of this. */
#ifndef SLEWPLAN_INSPECT_H
#define SLEWPLAN_INSPECT_H

#include "slewplan.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Like slp_step, but stops at the end of the first population and of each generation. The work
 * that is left is not carried over. The statuses and the cost are those of slp_step. */
slp_status slp_step_generation(slp_planner *planner, uint32_t work);

typedef struct slp_generation {
    uint32_t genes;       /* N: the room in the arrays when called, the size in use on return */
    uint32_t population;  /* M: likewise */
    uint32_t temperature; /* for the next generation */
} slp_generation;

/* Copies out the generation that has just ended: M rows of N target ids, M scores, and the N by N
 * tabu matrix, each entry the number of mutations for which that swap stays tabu. Anywhere but at
 * the end of a generation it copies nothing, and sets all of `*generation` to 0.
 * Returns SLP_OK or SLP_E_BUFFER. Cost: a read, and the copy. */
slp_status slp_read_generation(slp_planner *planner, slp_generation *generation, uint32_t *ids,
                               int64_t *scores, uint32_t *tabu);

#ifdef __cplusplus
}
#endif

#endif
