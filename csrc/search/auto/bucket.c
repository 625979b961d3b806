#include "search/auto/bucket.h"

#define MOST_TWINS 3U

/* Of a full bucket. */
static uint32_t find_worst(const slp_bucket *bucket) {
    uint32_t worst = bucket->count - 1U;
    while ((bucket->routes[worst].merit != bucket->bar) && (worst > 0U)) {
        worst--;
    }
    return worst;
}

/* The route that the newcomer has to beat, or a free place. */
static uint32_t find_rival(const slp_bucket *bucket, const slp_route *route) {
    const slp_route *routes = bucket->routes;
    uint32_t worst_twin = 0U;
    uint32_t twins = 0U;
    for (uint32_t i = 0U; i < bucket->count; i++) {
        if (routes[i].last.window == route->last.window) {
            if (routes[i].taken == route->taken) {
                return i;
            }
            const bool worse = (twins == 0U) || (routes[i].merit < routes[worst_twin].merit);
            worst_twin = worse ? i : worst_twin;
            twins++;
        }
    }
    if (bucket->count < bucket->room) {
        return bucket->count;
    }
    return (twins >= MOST_TWINS) ? worst_twin : find_worst(bucket);
}

void slp_bucket_offer(slp_bucket *bucket, const slp_route *route) {
    const uint32_t rival = find_rival(bucket, route);
    if (rival == bucket->count) {
        bucket->count++;
    } else if (route->merit <= bucket->routes[rival].merit) {
        return;
    } else {
        /* It takes the rival's place. */
    }
    bucket->routes[rival] = *route;
    if (bucket->count == bucket->room) {
        int32_t bar = INT32_MAX;
        for (uint32_t i = 0U; i < bucket->count; i++) {
            bar = slp_min(bar, bucket->routes[i].merit);
        }
        bucket->bar = bar;
    }
}
