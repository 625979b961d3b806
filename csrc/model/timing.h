/* When an observation can start. The angle of a slew depends on when it arrives (eq. 16, taken to
 * the line of sight on arrival), so the earliest start is a root to find. */
#ifndef SLP_TIMING_H
#define SLP_TIMING_H

#include "model/problem.h"

/* Where the boresight is at one end of an observation. */
typedef struct slp_pose {
    int32_t time_ms;
    slp_direction sight;
} slp_pose;

/* One end of an observation, and the slew that joins it to its neighbour. */
typedef struct slp_fit {
    slp_pose pose;
    int32_t slew_ms;
} slp_fit;

/* How to look for a root. Zero in both gives the earliest start, to a millisecond or two. */
typedef struct slp_effort {
    int32_t guess_slew_ms;
    int32_t spare_ms; /* any start with no more than this to spare will do */
} slp_effort;

/* When the slew to an observation begins: as late as it can, and still leave time to settle. */
SLP_INLINE int32_t slp_slew_begin_ms(const slp_problem *problem, int32_t start_ms,
                                     int32_t slew_ms) {
    return start_ms - problem->model.settle_ms - slew_ms;
}

/* The line of sight at a time inside the window. */
void slp_pose_at(const slp_problem *problem, const slp_window *window, int32_t time_ms,
                 slp_pose *pose);

/* The end of the last blackout that begins before `time_ms`, or a time long past. */
int32_t slp_clear_since(const slp_problem *problem, int32_t time_ms);

/* The start of the first blackout that does not begin before `time_ms`, or a time far off. */
int32_t slp_clear_until(const slp_problem *problem, int32_t time_ms);

/* Whether a slew fits between `from_ms` and an observation, with both clear of blackouts. */
bool slp_slew_fits(const slp_problem *problem, int32_t from_ms, int32_t slew_ms, int32_t start_ms,
                   int32_t duration_ms);

/* The earliest start in `window` after an observation that ends at `from`. False if there is none.
 * Adds its cost to `*work`. */
bool slp_earliest_start(const slp_problem *problem, const slp_window *window, const slp_pose *from,
                        const slp_effort *effort, slp_fit *start, uint32_t *work);

/* The latest end in `window` before an observation that starts at `to`, blackouts aside. */
bool slp_latest_end(const slp_problem *problem, const slp_window *window, const slp_pose *to,
                    const slp_effort *effort, slp_fit *end, uint32_t *work);

#endif
