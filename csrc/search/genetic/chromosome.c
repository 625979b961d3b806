#include "search/genetic/chromosome.h"

uint32_t slp_chromosome_sift(slp_gene_pool *pool, uint16_t *genes) {
    uint32_t *present = pool->present;
    const uint32_t targets = pool->targets;
    const uint32_t count = pool->genes;
    uint32_t holes = 0U;
    uint32_t faults = 0U;
    (void)memset(present, 0, ((targets + 31U) / 32U) * sizeof(uint32_t));
    for (uint32_t i = 0U; i < count; i++) {
        const uint32_t target = genes[i];
        const uint32_t bit = (uint32_t)1U << (target % 32U);
        if ((target < targets) && ((present[target / 32U] & bit) == 0U)) {
            present[target / 32U] |= bit;
        } else {
            faults += (target != SLP_NO_INDEX) ? 1U : 0U;
            genes[i] = SLP_NO_INDEX;
            holes++;
        }
    }
    pool->holes = holes;
    pool->next_hole = 0U;
    return faults;
}

static uint32_t count_ones(uint32_t word) {
    const uint32_t pairs = word - ((word >> 1) & 0x55555555U);
    const uint32_t nibbles = (pairs & 0x33333333U) + ((pairs >> 2) & 0x33333333U);
    return (((nibbles + (nibbles >> 4)) & 0x0F0F0F0FU) * 0x01010101U) >> 24;
}

void slp_chromosome_fill(slp_gene_pool *pool, uint16_t *genes, slp_random *random) {
    uint32_t to_pass = slp_random_below(random, (pool->targets - pool->genes) + pool->holes);
    uint32_t word = 0U;
    while (to_pass >= count_ones(~pool->present[word])) {
        to_pass -= count_ones(~pool->present[word]);
        word++;
    }
    uint32_t absent = ~pool->present[word];
    for (; to_pass > 0U; to_pass--) {
        absent &= absent - 1U;
    }
    const uint32_t bit = absent & (0U - absent);
    pool->present[word] |= bit;
    while (genes[pool->next_hole] != SLP_NO_INDEX) {
        pool->next_hole++;
    }
    genes[pool->next_hole] = (uint16_t)((32U * word) + count_ones(bit - 1U));
    pool->holes--;
}

slp_swap slp_swap_draw(slp_random *random, uint32_t genes) {
    const uint32_t one = slp_random_below(random, genes);
    const uint32_t other = slp_random_below(random, genes - 1U);
    const slp_swap swap = {(other < one) ? other : one, (other < one) ? one : (other + 1U)};
    return swap;
}
