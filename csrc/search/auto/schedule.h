/* What each sweep does, by the share of its round that is spent.
 *
 *     open        a narrow beam, for a whole plan at once
 *     reserve     only where a store is shared with very long observations: these go in first
 *     negotiate   targets have prices and may be visited twice; the stores have a barrier
 *     settle      each target once, at its full reward
 *     descend     the same, from the best plan
 *     retime      starts move to where they earn the most
 *
 * A small budget is one round of narrow beams, and a large one several rounds of wide beams. The
 * schedule keeps a clock of its own, so that a replan does not set it back. */
#ifndef SLP_SCHEDULE_H
#define SLP_SCHEDULE_H

#include "search/auto/tour.h"
#include "search/job.h"

#define SLP_SPENT 0x8000U /* all of a round */

enum { SLP_OPEN, SLP_RESERVE, SLP_NEGOTIATE, SLP_SETTLE, SLP_DESCEND, SLP_RETIME, SLP_PHASES };

typedef struct slp_schedule {
    int64_t work_left;  /* for the rounds, when this one began; 0 before the first */
    int64_t sweep_work; /* so far */
    int64_t record_at;  /* the sweep's work at which a plan is next taken */
    uint32_t phase;
    uint32_t progress_q15; /* of the round */
    uint32_t rounds;       /* before this one */
    uint32_t sweeps;       /* of this round */
    uint32_t opening_from; /* the first sweep that may be an opening one again */
    uint32_t width_q4;
    uint32_t seed; /* of the sweep's noise */
} slp_schedule;

/* The job's budget, or if it has none the default for the problem. */
int64_t slp_budget(const slp_job *job, const slp_scales *scales);

/* Begins a round that fits what is left of the job's budget. */
void slp_schedule_begin(slp_schedule *schedule, const slp_job *job, const slp_scales *scales);

/* Moves on to the next sweep. True if it is to begin from the best plan. */
bool slp_schedule_advance(slp_schedule *schedule, slp_job *job, slp_tour *tour, bool gained);

/* Makes the sweep in hand an opening one. */
void slp_schedule_open(slp_schedule *schedule);

/* After a plan of so many visits was taken from the tour. */
void slp_schedule_next_record(slp_schedule *schedule, const slp_job *job, uint32_t visits);

/* Safe on any contents. */
bool slp_schedule_is_valid(const slp_schedule *schedule);

/* Sets the tour's pricing for the sweep in hand. */
void slp_schedule_pricing(const slp_schedule *schedule, slp_tour *tour);

#endif
