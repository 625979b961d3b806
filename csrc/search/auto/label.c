#include "search/auto/label.h"

/* Whether two labels have begun the same stereo sets, at the same times. */
static bool have_same_sets(const slp_label *one, const slp_label *other) {
    bool same = one->set_count == other->set_count;
    for (uint32_t i = 0U; same && (i < one->set_count); i++) {
        same = one->sets[i] == other->sets[i];
    }
    return same;
}

slp_label *slp_bucket_admit(slp_bucket *bucket, int32_t merit, const slp_label *label,
                            uint32_t window, uint64_t taken, uint64_t open, uint32_t width) {
    int32_t *merits = bucket->merits;
    uint32_t rival = bucket->count; /* the label to beat, or a free place */
    uint32_t worst = 0U;
    uint32_t worst_twin = 0U;
    uint32_t twins = 0U;
    for (uint32_t i = 0U; i < rival; i++) {
        worst = (merits[i] == bucket->bar) ? i : worst;
        if (bucket->labels[i].window == window) {
            worst_twin = ((twins == 0U) || (merits[i] < merits[worst_twin])) ? i : worst_twin;
            twins++;
            rival = ((((bucket->labels[i].taken ^ taken) & open) == 0U) &&
                     ((SLP_WITH_ORDERS == 0) || have_same_sets(&bucket->labels[i], label)))
                        ? i
                        : rival;
        }
    }
    if (rival == width) {
        rival = (twins >= SLP_MOST_TWINS) ? worst_twin : worst;
    }
    if (rival == bucket->count) {
        bucket->count++;
    } else if (merit <= merits[rival]) {
        return NULL;
    } else {
        /* It takes the rival's place. */
    }
    merits[rival] = merit;
    if (bucket->count == width) {
        int32_t bar = INT32_MAX;
        for (uint32_t i = 0U; i < width; i++) {
            bar = slp_min(bar, merits[i]);
        }
        bucket->bar = bar;
    }
    return &bucket->labels[rival];
}
