/* One sweep of annealing: the cursor goes from the first observation to the last, and at each stay
 * tries reorderings, a removal, and the windows that are open there. */
#ifndef SLP_ANNEAL_H
#define SLP_ANNEAL_H

#include "search/auto/moves.h"
#include "search/job.h"

/* How a sweep weighs its moves. */
typedef struct slp_weather {
    int32_t temperature;
    int32_t thrift_q8; /* how much spare time and spare stores count: 0 to 256 */
} slp_weather;

typedef struct slp_sweep {
    uint32_t admitted;    /* how many windows, in order, have been looked at */
    uint32_t open_count;  /* those of them that may still be open are in `open` */
    uint32_t position;    /* in `open`, during a stay; SLP_NO_INDEX before it */
    int32_t demand;       /* points that a period would earn from the best target left out nearby */
    int32_t best_density; /* the same, as found so far in this stay */
    uint32_t tight_stays;
    uint32_t victim; /* the observation to give up under the cap, chosen in the sweep before */
    uint32_t next_victim;
    uint16_t *open;
    slp_visit *visit;
} slp_sweep;

/* Forgets the windows and the victims, when the chain is loaded anew. */
void slp_sweep_reset(slp_sweep *sweep);

void slp_sweep_begin(slp_sweep *sweep);

/* One bounded move. False once the cursor has reached the end. */
bool slp_sweep_advance(slp_sweep *sweep, slp_job *job, slp_chain *chain, const slp_scales *scales,
                       const slp_weather *weather);

#endif
