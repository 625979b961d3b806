#include "search/genetic/selection.h"

#define SHIFTS_PER_WORK 32U

uint32_t slp_selection_rank(slp_selection *selection, uint32_t parents, uint32_t individual) {
    uint16_t *ranked = selection->parents;
    const int64_t score = selection->scores[individual];
    uint32_t low = 0U;
    uint32_t high = (individual < parents) ? individual : parents;
    const uint32_t last = (individual < parents) ? individual : (parents - 1U);
    while (low < high) {
        const uint32_t middle = (low + high) / 2U;
        if (selection->scores[ranked[middle]] >= score) {
            low = middle + 1U;
        } else {
            high = middle;
        }
    }
    if (low > last) {
        return 0U;
    }
    for (uint32_t rank = last; rank > low; rank--) {
        ranked[rank] = ranked[rank - 1U];
    }
    ranked[low] = (uint16_t)individual;
    return (last - low) / SHIFTS_PER_WORK;
}

void slp_selection_weigh(slp_selection *selection, uint32_t parents, uint32_t rank) {
    const int64_t lowest = selection->scores[selection->parents[parents - 1U]];
    const int64_t lift = (lowest > 0) ? 0 : (1 - lowest);
    const int64_t weight = selection->scores[selection->parents[rank]] + lift;
    selection->wheel[rank] = ((rank > 0U) ? selection->wheel[rank - 1U] : 0U) + (uint64_t)weight;
}

uint32_t slp_selection_spin(const slp_selection *selection, uint32_t parents, slp_random *random) {
    uint32_t low = 0U;
    uint32_t high = parents - 1U;
    const uint64_t total = selection->wheel[high];
    const uint32_t uniform = slp_random_next(random);
    const uint64_t ball = ((total >> 32) * uniform) + slp_umul_high((uint32_t)total, uniform);
    while (low < high) {
        const uint32_t middle = (low + high) / 2U;
        if (selection->wheel[middle] <= ball) {
            low = middle + 1U;
        } else {
            high = middle;
        }
    }
    return selection->parents[low];
}

bool slp_selection_keeps(const slp_selection *selection, uint32_t parents, uint32_t individual) {
    const uint32_t last = selection->parents[parents - 1U];
    const int64_t lead = selection->scores[individual] - selection->scores[last];
    return (lead > 0) || ((lead == 0) && (individual <= last));
}
