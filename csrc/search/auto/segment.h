/* A segment is the visits just after the cursor, and a change is what an operator would put in
 * their place. Every operator builds a change, which is evaluated exactly and then applied. */
#ifndef SLP_SEGMENT_H
#define SLP_SEGMENT_H

#include "search/auto/prices.h"

#define SLP_CHANGE_VISITS (SLP_ROUTE_VISITS + SLP_SEGMENT_VISITS)

/* The points of a change that cannot be flown. Any other has more than half of this. */
#define SLP_INFEASIBLE (-0x60000000)

typedef struct slp_segment {
    slp_tour *tour;
    slp_pose from;       /* where the visit before it ends */
    uint32_t count;      /* the visit after these is its stop, which stays as it is */
    int32_t deadline_ms; /* the start of the stop, or the end of time */
    int32_t cap_points;  /* what each visit past the cap would cost elsewhere */
    int32_t points;      /* as it stands */
    bool full;           /* it was cut off by its length, in mid-pass */
    uint16_t targets[SLP_SEGMENT_VISITS];
} slp_segment;

typedef struct slp_change {
    slp_levels levels;
    slp_pose end;
    int32_t points; /* priced, less the transitions */
    uint32_t count;
    int32_t starts_ms[SLP_CHANGE_VISITS];
    uint16_t windows[SLP_CHANGE_VISITS];
} slp_change;

/* Takes up to `most` visits from the cursor on. It ends before a pin, and with `to_gap` before
 * the first visit of the next pass. `change` is scratch. */
void slp_segment_open(slp_segment *segment, slp_tour *tour, uint32_t most, bool to_gap,
                      slp_change *change);

/* The place of the target in the segment, or its count. */
uint32_t slp_segment_find(const slp_segment *segment, uint32_t target);

/* Whether the target has a visit outside the segment. */
bool slp_segment_repeats(const slp_segment *segment, uint32_t target);

/* The points for an observation, priced by the visits outside the segment. */
int32_t slp_segment_points(const slp_segment *segment, const slp_window *window, int32_t start_ms);

/* What `count` visits in place of the segment's would cost under the cap. */
int32_t slp_segment_cap_cost(const slp_segment *segment, uint32_t count);

void slp_change_begin(slp_change *change, const slp_segment *segment);

/* Adds an observation at `start_ms`, or as soon after as it can be. Passes over one that does not
 * fit, is worth nothing, or whose target the change already has. */
void slp_change_append(slp_change *change, const slp_segment *segment, uint32_t window,
                       int32_t start_ms);

/* Adds the segment's visits from number `first` on, and joins the stop. Returns the points that
 * the change gains over the segment: SLP_INFEASIBLE if it cannot be flown. */
int32_t slp_change_evaluate(slp_change *change, const slp_segment *segment, uint32_t first);

/* Puts an evaluated change in place of the segment, which must be opened again before more use. */
void slp_change_apply(const slp_change *change, const slp_segment *segment);

#endif
