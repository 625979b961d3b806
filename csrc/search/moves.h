/* The moves of SLP_AUTO. Each puts a few observations in place of the first few after the cursor.
 */
#ifndef SLP_MOVES_H
#define SLP_MOVES_H

#include "search/chain.h"
#include "search/metropolis.h"

#ifdef SLP_TUNE
extern int tune[64];
#define TUNE(i, d) (tune[i] >= 0 ? tune[i] : (d))
#else
#define TUNE(i, d) (d)
#endif

#define SLP_REACH 6U /* the most observations that a move replaces */

/* What it is worth to have some of a resource to spare: full at `span`, and concave up to there. */
typedef struct slp_worth {
    int32_t span;
    int32_t per_span_q30;
    int32_t full;
    uint32_t shift; /* from the resource's unit to that of `span` */
} slp_worth;

typedef struct slp_weather {
    uint32_t temperature;
    int32_t usual_slew_ms;
    slp_worth slack;
    slp_worth margins[SLP_STORES];
} slp_weather;

/* The list after the cursor as it would be, were it all early. */
typedef struct slp_ahead {
    slp_shot early;
    int64_t score_before; /* of those between it and the cursor */
    int64_t standing;     /* score_before, less its slew's cost, plus the worth of its slack */
    uint32_t target;      /* SLP_NO_INDEX past the end */
} slp_ahead;

/* Lives for one visit to one place of the cursor. */
typedef struct slp_visit {
    slp_chain *chain;
    slp_random *random;
    const slp_weather *weather;
    uint32_t room;
    uint32_t victim;
    uint32_t tried;
    uint32_t known;
    uint32_t stolen;
    bool tight;
    int64_t tolerated;
    slp_levels margins;
    slp_ahead ahead[SLP_REACH + 1U];
    slp_shot trial[SLP_REACH];
    int64_t trial_score[SLP_REACH + 1U];
} slp_visit;

void slp_visit_begin(slp_visit *visit);
const slp_ahead *slp_visit_ahead(slp_visit *visit, uint32_t place);
bool slp_try_removal(slp_visit *visit);
bool slp_try_reordering(slp_visit *visit);
bool slp_try_window(slp_visit *visit, uint32_t window);

#endif
