/* The sizes, the budget and the fitted settings of SLP_AUTO. A limit or a margin that one function
 * needs stands beside that function. A change to either kind changes plans, and never their
 * validity. Raise SEARCH_REVISION with it, since a restore replays part of the search.
 *
 * A "period" is the usual time from one start to the next in a busy pass. Constants marked "fitted"
 * come from a regression of the score on random settings, over the generated scenarios of set seeds
 * 7 and 11 to 13, the dense ones and five order books. Near the values given, the score is flat.
 * The rest were set for the reason given. */
#ifndef SLP_TUNING_H
#define SLP_TUNING_H

/* ---- Sizes, which trade memory for the reach of one run of the beam ---- */

#define SLP_BEAM_WIDTH 16U     /* labels in a bucket; 32 scored no better for its time */
#define SLP_BUCKETS 8U         /* in the ring, which spans nearly three periods */
#define SLP_NODES 768U         /* observations timed in one run; this bounds a replay */
#define SLP_CANDIDATES 48U     /* windows open at once; the poorest others are left out */
#define SLP_SEGMENT_VISITS 48U /* enough for most passes */
#define SLP_ROUTE_VISITS 48U   /* likewise */
#define SLP_TRACKED_VISITS 28U /* in a segment with tracking, which keeps a move short */
#define SLP_OPEN_SETS 96U      /* stereo sets that the labels have begun, at one time */
#define SLP_SETS_A_LABEL 5U    /* and that one label has */
#define SLP_DRIFT_SHIFT 14U    /* a line of sight moves steadily for about 2^14 ms */

/* ---- The default budget, in units of work, which trades time for score ---- */

#define SLP_LEAST_WORK 1500000U
#define SLP_WORK_A_WINDOW 33000U

#define SLP_WORK_A_CONTACT 600000U /* with an antenna */
#define SLP_MANY_CONTACTS 100      /* further ones add none */

/* A turn under panels or to a station costs several times the work of another. So with panels or a
 * fixed antenna, each of the first windows adds this. It does with a scarce store too, which many
 * more routes use about equally well. */
#define SLP_WORK_A_DEAR_WINDOW 47000U
#define SLP_MANY_DEAR_WINDOWS 1000

/* Past so many windows, chance evens out over the passes, and each further one gets less. */
#define SLP_MANY_WINDOWS 2000U
#define SLP_WORK_A_FURTHER_WINDOW 12000U

/* ---- Rounds ---- */

#define SLP_QUICK_WORK_A_WINDOW 2000 /* in a first round, if the budget is 8 times that */
#define SLP_SWEEPS_A_ROUND 20U       /* the beam narrows to afford so many; fitted */
#define SLP_SENDING_SWEEPS 70U       /* the same with an antenna, where passes trade their stores */
#define SLP_MOST_SWEEPS 45U          /* two such rounds beat one twice as long; fitted */
#define SLP_MOST_SENDING_SWEEPS 120U /* with an antenna, one long round does better */
#define SLP_DOUBLINGS 3U             /* of that, in the later rounds of a large budget */
#define SLP_LEAST_WIDTH 2U           /* of the opening sweep, for a plan at once */
#define SLP_SMALL_PROBLEM 32U        /* windows; so few are searched across passes too */
#define SLP_MOVE_WORK 64U            /* trades the length of a step for its overhead */

/* Where the phases begin, in percent of a round; fitted. */
#define SLP_SETTLE_FROM_PCT 82U
#define SLP_DESCEND_FROM_PCT 90U
#define SLP_RETIME_FROM_PCT 98U
#define SLP_VARY_RETIME_FROM_PCT 95U /* where rewards depend on the start */

/* ---- Prices on targets, in percent of their rewards; fitted ---- */

#define SLP_FIRST_PRICE_PCT 40    /* of a target with two windows */
#define SLP_FIRST_STEP_PCT 10     /* a larger step settles sooner, and more coarsely */
#define SLP_LAST_STEP_PCT 2       /* at the end of the negotiation */
#define SLP_LAST_EXCLUSION_PCT 42 /* hardly a repeat survives this much */
#define SLP_NOISE_PCT 4           /* on each reward at first, to shake the tour loose */
#define SLP_SMALL_NOISE_PCT 400   /* more noise, divided by the number of windows */

/* ---- Stores ---- */

/* Twice as much to spare is at first worth this percentage of a usual reward, which then halves so
 * many times. A higher barrier shares a store more evenly, and takes longer to fill it. Fitted. */
#define SLP_BARRIER_PCT 300
#define SLP_BARRIER_HALVINGS 6U

/* Past so long a gap, what the next visit needs of a store is estimated once for all the labels.
 * Working it out for each would cross every span of supply between. */
#define SLP_FAR_GAP_MS 86400000

/* Each run draws a store's price from this range, in percent of the estimate; fitted. */
#define SLP_LEAST_STORE_PRICE_PCT 75
#define SLP_MOST_STORE_PRICE_PCT 155

/* That estimate lies this far from what the poorest visit earns to the mean; fitted. */
#define SLP_MARGIN_PCT 40

/* A label that is a usual reward ahead of the elite in its penalty, or behind, loses up to this
 * percentage of one, and with the square of that. More would keep the labels to the old route.
 * Fitted. */
#define SLP_MOST_DEVIATION_PCT 7

#define SLP_PASSING_RETIMES 8U     /* of each visit in a sweep, if slews draw on a store; fitted */
#define SLP_FREE_STORES_ONE_IN 16U /* runs have no price, and so use up what is left */
#define SLP_LONG_OBSERVATION 4     /* times the mean duration: it is planned first */

/* ---- A scarce store; fitted on `battery` and `recorder` ---- */

#define SLP_SCARCE_USES_SHIFT 5U /* it holds under 2^5 usual observations */

/* Where it is all but spent, time is left over. So a run takes this off the price of time, and
 * widens its buckets by a percentage of a period from this range, which makes it cheaper. */
#define SLP_SPARE_TIME_DISCOUNT_PCT 110
#define SLP_LEAST_WIDENING_PCT 20
#define SLP_MOST_WIDENING_PCT 65

/* A route gets out of a rut only by using the store at another pace, or under noise. */
#define SLP_SCARCE_DEVIATION_PCT 2 /* in place of SLP_MOST_DEVIATION_PCT */
#define SLP_SCARCE_NOISE_PCT 2     /* on top of SLP_NOISE_PCT */

/* ---- Downlinks ---- */

/* With an antenna the stores bind nearly always, and only the better targets are taken. So the
 * barrier begins at so many usual rewards, halves so often in the negotiation, and so often again
 * while the tour settles. Fitted. One round in so many has the plain barrier, which suits a store
 * that holds only a few observations. */
#define SLP_SENDING_BARRIER 10
#define SLP_SENDING_HALVINGS 4U
#define SLP_SETTLING_HALVINGS 6U
#define SLP_PLAIN_BARRIER_ONE_IN 3U

/* For the same reason the mean visit earns far more than the margin. So these take the place of
 * SLP_MARGIN_PCT, and come off the range of a store's price. Fitted. */
#define SLP_SENDING_MARGIN_PCT 15
#define SLP_SENDING_DISCOUNT_PCT 30

/* Where nothing else pays for it, sending one observation's data is given a usual reward, halved so
 * many times. So a downlink that costs nothing stays, and yet gives way to any observation. */
#define SLP_GIFT_HALVINGS 11U
#define SLP_LACK_GIFT_HALVINGS 4U /* while the final level is out of reach */
#define SLP_SKETCH_GIFT_PCT 50 /* of a usual reward, in a sketch, which prices no store; fitted */

#define SLP_HOPED_PCT 200 /* of a period: the most sending that a label is given in advance */
#define SLP_DEBT_PCT 300  /* of a usual reward: the most that a label loses for owing a downlink */
#define SLP_MOST_HOLD_STEPS 64  /* in one contact */
#define SLP_LEAST_HOLD_STEPS 12 /* the same, while no target is in view */
#define SLP_RESIZED_VISITS 4U   /* a downlink, and those that move with its end */
#define SLP_BOOKED_VISITS 48U   /* that one move takes the stores through */
#define SLP_OFFERS_ONE_IN 3U    /* unused contacts get a booking for deadlines to count on */
#define SLP_OFFERED_FILES 3     /* that it has time for */
#define SLP_SKIPPED_TRIES 16U   /* at most, after each try at an end while there is a barrier */

/* With a fixed antenna, one sweep of the negotiation in so many makes promises and moves the ends
 * of the downlinks. Promises stop at this percentage of a round: with little of the stores to
 * spare, few could be kept. */
#define SLP_PROMISING_ONE_IN 2U
#define SLP_PROMISES_UNTIL_PCT 70U
#define SLP_PASSED_OVER_ONE_IN 4U /* contacts that could be promised */

/* ---- The merit of a label; fitted ---- */

/* Each run draws the price of time from this range, in percent of the estimate. A low price wastes
 * time on long slews, and a high one passes over poor targets that would fit. */
#define SLP_LEAST_TIME_PRICE_PCT 115
#define SLP_MOST_TIME_PRICE_PCT 235

/* An opportunity fades over the last part of its window: from this percentage of a usual window, up
 * to twice that. Crowded passes favour a long fade, and sparse ones a short one. */
#define SLP_LEAST_FADE_PCT 70
#define SLP_FADE_PERIODS 12 /* a longer window counts as this long, since that is chance enough */

/* The percentage of its net points that a target could yield later, with a visit in the segment and
 * without. The gap between the two draws the beam to targets that are left out. */
#define SLP_PLANNED_SHARE_PCT 100
#define SLP_UNPLANNED_SHARE_PCT 60
#define SLP_SHARE_NOISE_PCT 12
#define SLP_RUN_SHARE_NOISE_PCT 25 /* either way, on all the shares of a run alike */

#define SLP_LATER_VIEWS_PCT 90 /* of the later views' net points, counted at a set's first */
#define SLP_LATENESS_PCT 175   /* of the price of time, inside a bucket */
#define SLP_BUCKET_PCT 39      /* of a period; narrower buckets keep more labels */
#define SLP_VARY_BUCKET_PCT 30 /* where rewards depend on the start */
#define SLP_HORIZON_BUCKETS 3  /* opportunities are weighed this far ahead */
#define SLP_MOST_TWINS 3U      /* labels of a full bucket that may end in one window */

/* ---- Runs of the beam ---- */

#define SLP_GAP_PERIODS 10         /* with nothing in view, between two passes */
#define SLP_MOST_BUCKETS 1024U     /* in one run, which bounds its work in a long window */
#define SLP_OVERLAP_PCT 30         /* of a run with the next, on average; fitted */
#define SLP_DELAYS_ONE_IN 24U      /* runs try late starts too, at twice the work; fitted */
#define SLP_TIGHT_DELAYS_ONE_IN 2U /* where a store is short, or the problem small */
#define SLP_RIGID_ONE_IN 3U        /* runs push no visit, where rewards vary; fitted */
#define SLP_SPARES_A_PERIOD 2000   /* a start may be late by one such share, for fewer probes */
#define SLP_RETIMED_VISITS 8U      /* the longest block that is moved as one */

/* ---- Replans and edits ---- */

#define SLP_WORK_A_KNOWN_VISIT 3U      /* in a draft, if the best plan has its passage */
#define SLP_FLOWN_DRAFT_WORK 600U      /* in flight, the most that one move gives to the others */
#define SLP_MOST_BACKOFF 6U            /* each level halves the nodes of a run */
#define SLP_SWEEPS_BETWEEN_OPENINGS 6U /* trades a prompt answer to edits for the negotiation */

/* A stereo set across a pin. These are by judgment, and no benchmark has tuned them. */
#define SLP_STRADDLED_VISITS 12U  /* the most that it spans, which keeps a move short */
#define SLP_STRADDLE_TRIES 5U     /* at each place, on average */
#define SLP_PLAIN_SWEEP_ONE_IN 3U /* has no tries, so that the beam sees inside such a set */

#endif
