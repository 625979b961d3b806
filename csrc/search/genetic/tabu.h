/* The tabu matrix (eqs. 21, 22). The paper counts every entry down after each mutation. Here an
 * entry holds the time at which it reaches zero, so one tick of the clock counts them all down.
 * The matrix is symmetric, and only the part under its diagonal is kept. */
#ifndef SLP_TABU_H
#define SLP_TABU_H

#include "search/genetic/chromosome.h"

/* The search ends here, so that no expiry wraps. */
#define SLP_TABU_LAST_TICK 0x7FFF0000U

typedef struct slp_tabu {
    uint32_t clock;
    uint32_t *expiries;
} slp_tabu;

/* How many entries the first `rows` rows have, which is also the number of different swaps. */
static inline uint32_t slp_tabu_entries(uint32_t rows) {
    return (rows * (rows - 1U)) / 2U;
}

static inline void slp_tabu_clear_row(slp_tabu *tabu, uint32_t row) {
    (void)memset(&tabu->expiries[slp_tabu_entries(row)], 0, row * sizeof(uint32_t));
}

/* The paper's entry: for how many more mutations the swap is tabu. */
static inline uint32_t slp_tabu_countdown(const slp_tabu *tabu, const slp_swap *swap) {
    const uint32_t expiry = tabu->expiries[slp_tabu_entries(swap->second) + swap->first];
    return (expiry > tabu->clock) ? (expiry - tabu->clock) : 0U;
}

static inline void slp_tabu_count_down(slp_tabu *tabu) {
    tabu->clock++;
}

static inline void slp_tabu_forbid(slp_tabu *tabu, const slp_swap *swap, uint32_t tenure) {
    tabu->expiries[slp_tabu_entries(swap->second) + swap->first] = tabu->clock + tenure;
}

#endif
