/* The stereo sets that labels have begun, and when their next views may start. */
#ifndef SLP_VIEWS_H
#define SLP_VIEWS_H

#include "search/auto/label.h"
#include "search/auto/sets.h"

typedef struct slp_open_set {
    slp_start_range starts; /* of the next view; a little inside the true range */
    int32_t before_ms;      /* the start of the view before it */
    int32_t later_points;   /* counted in advance for each view still to come */
    uint16_t before;        /* the window of that view */
    uint16_t window;        /* of the next */
    uint16_t target;
    uint16_t left; /* views */
} slp_open_set;

typedef struct slp_views_pool {
    slp_tour *tour;
    const uint16_t *by_opening; /* the windows */
    uint32_t near;              /* a place in that list, about where the labels are */
    slp_open_set sets[SLP_OPEN_SETS];
} slp_views_pool;

void slp_views_begin(slp_views_pool *pool, slp_tour *tour, const uint16_t *by_opening);

/* How far inside the true range an open set's starts may lie. */
int32_t slp_views_spare_ms(const slp_tour *tour);

/* Finds the window and the starts of the view after `set->before`: in its own window if it can be,
 * and otherwise in a later one. */
bool slp_views_find_next(const slp_views_pool *pool, slp_open_set *set);

/* The last start in the window from which a whole set seems possible: before the first if none. */
int32_t slp_views_last_first_ms(const slp_views_pool *pool, uint32_t window);

/* The label's open set of this target, or null. */
const slp_open_set *slp_views_find(const slp_views_pool *pool, const slp_label *label,
                                   uint32_t target);

/* The time by which the label must have turned to a next view, of any set but `other_than`, which
 * may be null; or INT32_MAX if there is none. Stores where that view then lies, as an estimate. */
int32_t slp_views_due_ms(const slp_views_pool *pool, const slp_label *label,
                         const slp_open_set *other_than, int16_t sight[3]);

/* Counts the label's last observation, at `start_ms`, as a view. A first view counts `later_points`
 * for each that is to come. False if the view does not fit its set, or the set cannot go on. */
bool slp_views_take(slp_views_pool *pool, slp_label *label, int32_t start_ms, int32_t later_points);

#endif
