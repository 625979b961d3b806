/* Whether one view of a stereo order may follow another: in the same pass and direction, and within
 * the limits of convergence. Each function needs slp_has_orders, and adds its cost to `*work`. */
#ifndef SLP_STEREO_H
#define SLP_STEREO_H

#include "model/plan.h"

/* What the next view must know of this one. */
typedef struct slp_view_mark {
    slp_direction sight; /* at its middle */
    int32_t start_ms;
    int32_t pass_end_ms;
    uint32_t reversed;
} slp_view_mark;

typedef struct slp_start_range {
    int32_t first_ms;
    int32_t last_ms;
} slp_start_range;

/* For a start in the window. */
void slp_mark_view(const slp_problem *problem, const slp_window *window, int32_t start_ms,
                   slp_view_mark *mark, uint32_t *work);

/* 0 if the next view may have this start, which is in its window. Negative if that is too soon, and
 * positive if it is too late, in another pass or in the other direction. */
int32_t slp_next_view_side(const slp_problem *problem, const slp_view_mark *before,
                           const slp_window *window, int32_t start_ms, uint32_t *work);

/* The same for two entries in their windows: whether that is 0. */
bool slp_views_converge(const slp_problem *problem, const slp_entry *before, const slp_entry *next);

/* The first and the last start in the window that the next view may have, slews and cloud aside.
 * Each is no more than `spare_ms` inside the true one. A start between them fits as long as the
 * convergence grows with time, as it does in a low orbit. */
bool slp_next_view_starts(const slp_problem *problem, const slp_view_mark *before,
                          const slp_window *window, int32_t spare_ms, slp_start_range *range,
                          uint32_t *work);

/* Fills in the earliest view in `next->window` that can be flown straight after `before`. False if
 * there is none. */
bool slp_follow_view(const slp_problem *problem, const slp_entry *before, slp_entry *next,
                     uint32_t *work);

/* Whether the views that an order still needs follow its first, `entries[first]`, and fit. It looks
 * no further than the pass. A pair with a stale track is taken to fit. */
bool slp_set_is_whole(const slp_problem *problem, const slp_entry *entries, uint32_t count,
                      uint32_t first, uint32_t *work);

#endif
