/* What each sweep does, by the share of its round that is spent.
 *
 *     open        a narrow beam, for a whole plan at once
 *     clear       in every other round: all but very long observations go, if those share a store
 *                 with the rest; so that a small problem starts afresh; and for a missing must
 *     negotiate   targets have prices and may be visited twice; the stores have a barrier
 *     settle      each target once, at its full reward
 *     descend     the same, from the best plan
 *     retime      starts move to where they earn the most
 *
 * With a fixed antenna and a final level, an observation needs a downlink that the first sweep has
 * yet to reach. So the search begins with one more opening sweep, a *sketch*. That leaves the final
 * level to the draft, and takes only downlinks that have something to send.
 *
 * A small budget is one round of narrow beams, and a large one several rounds of wide beams. The
 * schedule keeps a clock of its own, so that a replan does not set it back. */
#ifndef SLP_SCHEDULE_H
#define SLP_SCHEDULE_H

#include "search/auto/tour.h"
#include "search/job.h"

enum { SLP_OPEN, SLP_CLEAR, SLP_NEGOTIATE, SLP_SETTLE, SLP_DESCEND, SLP_RETIME, SLP_PHASES };

typedef struct slp_schedule {
    int64_t budget_left; /* by the schedule's own clock */
    int64_t work_left;   /* for this round and those like it, when it began; 0 before the first */
    int32_t sweep_work;  /* so far; held at 2^30 */
    int32_t draft_in;    /* the work until a plan is next taken from the tour */
    uint32_t phase;
    int32_t progress_q15;  /* of the round */
    uint32_t rounds;       /* before this one */
    uint32_t sweeps;       /* of this round */
    uint32_t opening_from; /* the first sweep that may be an opening one again */
    int32_t width_q4;      /* of the beam */
    uint32_t seed;         /* of the sweep's noise */
} slp_schedule;

/* The job's budget, or if it has none the default for the problem. */
int64_t slp_budget(const slp_job *job, const slp_scales *scales);

/* Begins a round that fits what is left of the job's budget. */
void slp_schedule_begin(slp_schedule *schedule, const slp_job *job, const slp_scales *scales);

/* Makes the sweep in hand an opening one. */
void slp_schedule_open(slp_schedule *schedule);

/* Counts the work of a move. */
void slp_schedule_spend(slp_schedule *schedule, uint32_t work);

/* After a plan of so many visits was taken from the tour. */
void slp_schedule_next_draft(slp_schedule *schedule, uint32_t visits);

/* Moves on to the next sweep. A round does not end on one that `gained`. True if the next is to
 * begin from the best plan. */
bool slp_schedule_advance(slp_schedule *schedule, slp_job *job, slp_tour *tour, bool gained);

/* Sets the tour's pricing for the sweep in hand. */
void slp_schedule_pricing(const slp_schedule *schedule, slp_tour *tour);

/* Safe on any contents. */
bool slp_schedule_is_valid(const slp_schedule *schedule);

#endif
