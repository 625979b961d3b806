/* Every tuning constant of SLP_AUTO. Changing one changes plans, and never their validity; raise
 * SEARCH_REVISION with it, since a restore replays part of the search.
 *
 * A "period" is the usual time from one start to the next in a busy pass. Those marked "fitted"
 * come from a regression of the score on random settings, over the generated scenarios of set seed
 * 7 and the two dense ones; near the values given, the score is flat. The rest were set by the
 * reason given, and not fitted. */
#ifndef SLP_TUNING_H
#define SLP_TUNING_H

/* ---- Sizes, which trade memory for the reach of one run of the beam ---- */

#define SLP_BEAM_WIDTH 16U     /* labels in a bucket, at most; 32 scored no better for its time */
#define SLP_BUCKETS 8U         /* in the ring, which spans about three periods */
#define SLP_LEGS 768U          /* observations timed in one run; this also bounds a replay */
#define SLP_CANDIDATES 48U     /* windows open at once; past that, the poorest are left out */
#define SLP_SEGMENT_VISITS 48U /* enough for most passes */
#define SLP_ROUTE_VISITS 48U
#define SLP_OPEN_SETS 96U   /* stereo sets that the labels of a run have begun, at once */
#define SLP_SETS_A_LABEL 5U /* and that one label has */
#define SLP_DRIFT_SHIFT 14U /* a line of sight is taken to move steadily for 2^14 ms */

/* ---- The budget and its rounds ---- */

#define SLP_LEAST_WORK 1500000       /* the default budget: this much, */
#define SLP_WORK_A_WINDOW 37000      /* and this for each usable window */
#define SLP_QUICK_WORK_A_WINDOW 2000 /* of a first round, where the budget is 8 times that */
#define SLP_MOVE_WORK 64U            /* trades the length of a step for its overhead */
#define SLP_SWEEPS_A_ROUND 30U       /* the beam narrows to afford so many; fitted */
#define SLP_MOST_SWEEPS 45U          /* two rounds of so many beat one of twice that; fitted */
#define SLP_DOUBLINGS 3U             /* of that, in later rounds of a large budget */
#define SLP_RESTART_PCT 0U
#define SLP_LEAST_WIDTH 2U    /* of the opening sweep, and of any other */
#define SLP_SMALL_PROBLEM 32U /* windows; so few are searched across passes too */

/* ---- The phases, in percent of a round; fitted ---- */

#define SLP_SETTLE_FROM_PCT 82U
#define SLP_DESCEND_FROM_PCT 90U
#define SLP_RETIME_FROM_PCT 98U
#define SLP_VARY_RETIME_FROM_PCT 94U /* where rewards depend on the start */

/* ---- Prices on targets, in percent of their rewards; fitted ---- */

#define SLP_FIRST_PRICE_PCT 40 /* of a target with two windows */
#define SLP_FIRST_STEP_PCT 10  /* a larger step settles sooner, and more coarsely */
#define SLP_LAST_STEP_PCT 2
#define SLP_LAST_EXCLUSION_PCT 45 /* hardly a repeat survives this much */
#define SLP_NOISE_PCT 5           /* on each reward at first, to shake the tour loose */
#define SLP_SMALL_NOISE_PCT 400   /* more, divided by the number of windows */

/* ---- Stores; fitted on the scenarios in which they bind ---- */

#define SLP_BARRIER_PCT 300 /* of a usual reward, for twice as much to spare, at first */
#define SLP_BARRIER_HALVINGS 6U
#define SLP_LEAST_STORE_PRICE_PCT 90 /* of the estimated price; each run draws from this range */
#define SLP_MOST_STORE_PRICE_PCT 210
#define SLP_FREE_STORES_ONE_IN 8U /* runs have no price, and so use up what is left */
#define SLP_LONG_OBSERVATION 4    /* times the mean duration: such a one has stores reserved */

/* ---- The merit of a label. Each run draws from the ranges; all are fitted. ---- */

#define SLP_LEAST_TIME_PRICE_PCT                                                                   \
    106 /* of the estimated price; too high passes over poor targets                               \
         */
#define SLP_MOST_TIME_PRICE_PCT 226
#define SLP_LEAST_FADE_PCT                                                                         \
    70 /* of a usual window, over which an opportunity fades; up to double                         \
        */
#define SLP_UNPLANNED_SHARE_PCT 60 /* of its surplus that a target left out could yield later */
#define SLP_PLANNED_SHARE_PCT 100
#define SLP_SHARE_NOISE_PCT 12
#define SLP_SET_CREDIT_PCT                                                                         \
    90                         /* of the surplus of a stereo set's later views, given at its first \
                                */
#define SLP_LATENESS_PCT 175   /* of the price of time, inside a bucket */
#define SLP_BUCKET_PCT 36      /* of a period; narrower buckets keep more labels */
#define SLP_VARY_BUCKET_PCT 25 /* where rewards depend on the start */
#define SLP_HORIZON_BUCKETS 3  /* opportunities are weighed this far ahead */
#define SLP_MOST_TWINS 2U      /* labels of a full bucket that may end in one window */

/* ---- Runs of the beam ---- */

#define SLP_GAP_PERIODS 10         /* with nothing in view, between two passes */
#define SLP_MOST_BUCKETS 1024U     /* in one run, which bounds its work in a long window */
#define SLP_OVERLAP_PCT 30         /* of a run with the next, on average; fitted */
#define SLP_DELAYS_ONE_IN 16U      /* runs try late starts too, which costs about double; fitted */
#define SLP_TIGHT_DELAYS_ONE_IN 2U /* the same where a store is short, or the problem small */
#define SLP_RIGID_ONE_IN 2U
#define SLP_SPARES_A_PERIOD 2000 /* a start may be late by one such share, for fewer probes */
#define SLP_RETIMED_VISITS 8U    /* the longest block that is moved as one */

/* ---- Replans and edits ---- */

#define SLP_MOST_HASTE 6U /* each level halves the legs of a run; the last takes one move */
#define SLP_SWEEPS_BETWEEN_OPENINGS 6U /* trades a prompt answer to edits for the negotiation */

#endif
