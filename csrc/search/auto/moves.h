/* The annealing moves. Each puts a few observations in place of the first few after the cursor.
 *
 * A move is judged by the points that it gains and by what it leaves to spare, of time and of the
 * stores. So a move that only shortens the slews counts as progress, and a poor observation gives
 * way before the better one that will take its place is known. */
#ifndef SLP_MOVES_H
#define SLP_MOVES_H

#include "search/auto/scales.h"
#include "search/metropolis.h"

#define SLP_REACH 6U             /* the most observations that a move replaces */
#define SLP_MOST_GAIN 0x10000000 /* no move gains or loses more points */

/* What it is worth to have some of a resource to spare: `full` at `span`, and concave up to it. */
typedef struct slp_worth {
    int32_t full;
    int32_t span;
    int32_t per_span_q30;
    uint32_t shift; /* from the unit of the resource to that of `span` */
} slp_worth;

/* An observation after the cursor as it would be, were they all early. */
typedef struct slp_ahead {
    slp_shot early;
    int32_t points_before; /* of those between it and the cursor, less their slews */
    int32_t standing;      /* points_before, less its own slew, plus the worth of its slack */
    uint32_t target;       /* SLP_NO_INDEX past the end */
} slp_ahead;

/* One stay of the cursor. Nothing here outlives a move of the search. */
typedef struct slp_visit {
    slp_chain *chain;
    slp_random *random;
    uint32_t temperature;
    int32_t usual_slew_ms;
    uint32_t victim; /* goes to make room under the cap */
    uint32_t tried;
    bool repairing; /* the first sweep through a plan that was there before the search */
    slp_worth slack;
    slp_worth stores[SLP_STORES];

    slp_levels margins;
    bool lacking; /* a margin is negative */
    bool tight;   /* a margin is small enough to have a worth */
    uint32_t known;
    slp_ahead ahead[SLP_REACH + 1U];

    int32_t tolerated;
    int32_t gain;    /* of the last trial that was weighed to the end */
    uint32_t stolen; /* the trial's target that is planned elsewhere */
    slp_shot trial[SLP_REACH];
    int32_t trial_points[SLP_REACH + 1U];
} slp_visit;

/* `span` is in the resource's own unit. */
void slp_worth_set(slp_worth *worth, uint64_t span, int32_t full);

/* Call after any change to the chain but a move's own. */
void slp_visit_begin(slp_visit *visit);

/* The observation `place` places after the cursor; those before it must exist. */
const slp_ahead *slp_visit_ahead(slp_visit *visit, uint32_t place);

/* Takes out the next observation if that is accepted, and notes its removal_gain. */
bool slp_try_removal(slp_visit *visit);

/* Exchanges two blocks of the next observations, either of them perhaps reversed. */
void slp_try_reordering(slp_visit *visit);

/* Puts the window next, in place of up to two observations, taking its target from wherever it is
 * planned. */
void slp_try_window(slp_visit *visit, uint32_t window);

#endif
