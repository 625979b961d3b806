/* A chromosome is a row of distinct target numbers. A new one has holes, SLP_NO_INDEX, which are
 * filled one at a time with targets that it lacks. */
#ifndef SLP_CHROMOSOME_H
#define SLP_CHROMOSOME_H

#include "model/problem.h"
#include "search/random.h"

/* Which targets the chromosome in the making has. */
typedef struct slp_gene_pool {
    uint32_t targets;
    uint32_t genes;
    uint32_t holes;
    uint32_t next_hole; /* no hole lies before this */
    uint32_t *present;  /* one bit for each target */
} slp_gene_pool;

/* Two positions, `first` before `second`. */
typedef struct slp_swap {
    uint32_t first;
    uint32_t second;
} slp_swap;

/* Takes `genes` as the chromosome in the making, and turns each repeat into a hole. Returns how
 * many repeats, and numbers that are no target, it found. */
uint32_t slp_chromosome_sift(slp_gene_pool *pool, uint16_t *genes);

/* Fills the first hole, of which there must be one, with a random absent target. */
void slp_chromosome_fill(slp_gene_pool *pool, uint16_t *genes, slp_random *random);

/* `genes` is at least 2. */
slp_swap slp_swap_draw(slp_random *random, uint32_t genes);

static inline void slp_chromosome_swap(uint16_t *genes, const slp_swap *swap) {
    const uint16_t gene = genes[swap->first];
    genes[swap->first] = genes[swap->second];
    genes[swap->second] = gene;
}

#endif
