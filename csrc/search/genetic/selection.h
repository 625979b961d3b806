/* The individuals, the best of them that are kept as parents, and the roulette (eqs. 18, 19).
 * Nobody moves: a child takes the place of an individual that is no parent. */
#ifndef SLP_SELECTION_H
#define SLP_SELECTION_H

#include "search/random.h"

typedef struct slp_selection {
    int64_t *scores;   /* of each individual */
    uint16_t *parents; /* best first; of equals, the lower number first */
    uint64_t *wheel;   /* the running sum of the parents' weights */
} slp_selection;

/* Offers each individual in turn, from 0, a place among `parents`. Returns its extra work. */
uint32_t slp_selection_rank(slp_selection *selection, uint32_t parents, uint32_t individual);

/* After ranking, puts each parent in turn, from rank 0, on the wheel. */
void slp_selection_weigh(slp_selection *selection, uint32_t parents, uint32_t rank);

/* The number of one parent. */
uint32_t slp_selection_spin(const slp_selection *selection, uint32_t parents, slp_random *random);

/* For an individual whose score is still the one that it was ranked by. */
bool slp_selection_keeps(const slp_selection *selection, uint32_t parents, uint32_t individual);

#endif
