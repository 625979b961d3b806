#include "search/auto/label.h"

/* The label that the newcomer has to beat, or a free place. */
static uint32_t find_rival(const slp_bucket *bucket, const slp_label *label, uint64_t open,
                           uint32_t width) {
    const slp_label *labels = bucket->labels;
    uint32_t worst = 0U;
    uint32_t worst_twin = 0U;
    uint32_t twins = 0U;
    for (uint32_t i = 0U; i < bucket->count; i++) {
        worst = (labels[i].merit == bucket->bar) ? i : worst;
        if (labels[i].window == label->window) {
            if (((labels[i].taken ^ label->taken) & open) == 0U) {
                return i;
            }
            const bool worse = (twins == 0U) || (labels[i].merit < labels[worst_twin].merit);
            worst_twin = worse ? i : worst_twin;
            twins++;
        }
    }
    if (bucket->count < width) {
        return bucket->count;
    }
    return (twins >= SLP_MOST_TWINS) ? worst_twin : worst;
}

void slp_bucket_offer(slp_bucket *bucket, const slp_label *label, uint64_t open, uint32_t width) {
    const uint32_t rival = find_rival(bucket, label, open, width);
    if (rival == bucket->count) {
        bucket->count++;
    } else if (label->merit <= bucket->labels[rival].merit) {
        return;
    } else {
        /* It takes the rival's place. */
    }
    bucket->labels[rival] = *label;
    if (bucket->count == width) {
        int32_t bar = INT32_MAX;
        for (uint32_t i = 0U; i < width; i++) {
            bar = slp_min(bar, bucket->labels[i].merit);
        }
        bucket->bar = bar;
    }
}
