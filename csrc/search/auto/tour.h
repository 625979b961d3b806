/* The working plan of SLP_AUTO: observations and a fixed antenna's downlinks ("visits") in time
 * order, and a cursor that sweeps through them.
 *
 * A tour may visit a target more than once, at a price. Nothing in it is trusted: the best plan is
 * taken from it through the model's own checks, which leave out whatever does not hold. So after
 * an edit or a restore, each visit needs only to start inside its window. */
#ifndef SLP_TOUR_H
#define SLP_TOUR_H

#include "search/auto/scales.h"

#define SLP_VISITS_A_TARGET 2U /* room in a tour */
#define SLP_WHOLE_Q15 0x8000
#define SLP_COST_UNIT 32 /* points */

typedef struct slp_visit {
    slp_levels needs; /* at its end, for all that follows */
    int32_t start_ms;
    uint16_t window;
    uint16_t cost; /* of the transition to it, in SLP_COST_UNIT; a downlink has its hold here */
} slp_visit;

/* What the search knows of a target. */
typedef struct slp_target_state {
    uint16_t price_q15; /* a share of its reward */
    /* Derived. */
    uint16_t visits;
    uint8_t drafted; /* see draft.c */
    bool held;       /* committed or pinned, and so not to be planned again */
} slp_target_state;

/* How a sweep values observations. */
typedef struct slp_pricing {
    int32_t
        exclusion_q15; /* from 0, when a repeat is as good as any visit, to 1, when it is void */
    int32_t noise_q15; /* each reward is off by up to this share */
    uint32_t noise_seed;
    int32_t barrier_points; /* for twice as much of a store to spare */
    int32_t shortest_ms;    /* a shorter observation is worth nothing */
    int32_t sending_points; /* given for a downlink that could send one observation's data */
    bool waives_costs;      /* of downlinks, so that observations can come to count on them */
    bool sends_soon;        /* a steered antenna's bookings are told apart by how soon they send */
    bool offers;      /* some unused contacts get a short booking, for deadlines to count on */
    bool sketches;    /* see schedule.h */
    uint8_t promises; /* see deadlines.h */
} slp_pricing;

enum { SLP_PROMISES_NONE, SLP_PROMISES_FIRST, SLP_PROMISES_ANY };

/* What a route has met on its way. Data is in the units of sending.h. */
typedef struct slp_trail {
    uint16_t low;     /* the recorder's least level */
    uint16_t surplus; /* what its downlinks could have sent, had the recorder not been empty */
    uint8_t downlinks;
    uint8_t owing; /* 0 if no file with a deadline waits at its end */
} slp_trail;

enum { SLP_OWES = 1, SLP_OWES_A_DOWNLINK = 2 };
enum { SLP_SPANS_DUE, SLP_SPANS_BEFORE, SLP_SPANS_AFTER, SLP_SPANS_DONE };

/* What a fixed antenna adds to a run of the beam. */
typedef struct slp_sending_run {
    slp_levels unsent; /* before the last hold that the cursor passed; or see slp_linking_wait */
    int64_t spare;     /* of the recorder, at the stop */
    int32_t prices[SLP_STORES]; /* for what an observation uses of each */
    int32_t hoped_ms;           /* see slp_linking_hope */
    int32_t debt;               /* what a label loses in merit while it owes a downlink */
} slp_sending_run;

/* What downlinks and deadlines add to the tour. */
typedef struct slp_sending {
    /* Of the pass in spans.h. */
    uint32_t stage;
    uint32_t next; /* in the list of windows */
    uint32_t tries;
    int32_t from_ms;
    /* Derived. */
    uint32_t downlinks; /* among the visits */
    /* Of the segment in hand. */
    uint32_t in_segment; /* downlinks */
    uint32_t quiet;      /* see deadlines.h: the visit after the first of its two times, or 0 */
    int32_t quiet_ms;
    uint32_t settled;           /* and after the second */
    int64_t late;               /* the points that late files cost, between them */
    const slp_window *promised; /* see deadlines.h; or null */
    int32_t reference;          /* see slp_trail_points; negative until it is known */
    slp_trail trail;            /* of the change */
    bool rough;                 /* turns take no time, and the panels give what they do at home */
    /* Of the run of the beam. */
    uint32_t routed;       /* entries in `route` */
    slp_bookings bookings; /* with a steered antenna */
    slp_booking *spare_rows;
    slp_sending_run *run;
    slp_trail *trails;   /* one for each node */
    int32_t *references; /* one for each visit of the incumbent */
    int32_t *drains;     /* likewise: the battery's mean loss in a millisecond of its downlink */
    slp_entry *route;    /* of a label; the operation's change lends the memory */
} slp_sending;

/* The part of SLP_DELIVERY_BYTES that is for those, but for the bookings. */
#define SLP_SENDING_BYTES                                                                          \
    (sizeof(slp_sending_run) + (SLP_NODES * sizeof(slp_trail)) +                                   \
     (2U * (SLP_SEGMENT_VISITS + 2U) * sizeof(int32_t)))

typedef struct slp_tour {
    slp_levels levels; /* after the visits before the cursor */
    uint32_t count;
    uint32_t cursor;
    uint32_t needs_from; /* the visits from here on have their needs and costs up to date */
    /* Derived. */
    uint32_t work; /* of the move in hand */
    slp_scales scales;
    slp_pricing pricing;
    const slp_problem *problem;
    const slp_plan *plan;
    slp_visit *visits;
    slp_target_state *targets; /* one for each target */
    slp_sending sending;
} slp_tour;

const slp_window *slp_tour_window(const slp_tour *tour, uint32_t index);
bool slp_tour_is_pinned(const slp_tour *tour, uint32_t index);

/* Whether the visit is a downlink. */
SLP_INLINE bool slp_tour_sends(const slp_tour *tour, uint32_t index) {
    return slp_has_fixed_antenna(tour->problem) &&
           slp_is_contact(tour->problem, slp_tour_window(tour, index));
}

SLP_INLINE int32_t slp_tour_hold_ms(const slp_tour *tour, uint32_t index) {
    return slp_tour_sends(tour, index) ? ((int32_t)tour->visits[index].cost * SLP_HOLD_STEP_MS) : 0;
}

SLP_INLINE bool slp_tour_is_rough(const slp_tour *tour) {
    return (SLP_WITH_ATTITUDE != 0) && tour->sending.rough;
}

SLP_INLINE bool slp_tour_sketches(const slp_tour *tour) {
    return slp_has_fixed_antenna(tour->problem) && tour->pricing.sketches;
}

int32_t slp_tour_end_ms(const slp_tour *tour, uint32_t index);

/* A visit that has a window, as an entry without its slew. */
void slp_tour_entry(const slp_tour *tour, const slp_visit *visit, slp_entry *entry);

/* Whether the visit has a window, and starts inside it on the grid. */
bool slp_tour_is_in_window(const slp_tour *tour, const slp_visit *visit);

/* Whether the best plan has this very visit as a pin. To ask of visits in their order, begin with
 * `*entry` at the plan's committed count. */
bool slp_tour_is_pin(const slp_tour *tour, uint32_t index, uint32_t *entry);

/* How many more visits the cap allows; negative if the tour is over it. */
int32_t slp_tour_room(const slp_tour *tour);

/* Where the visit before number `index` ends, or the plan's origin. */
void slp_tour_pose_before(slp_tour *tour, uint32_t index, slp_pose *pose);

/* Makes the best plan the tour. Follow it with slp_tour_rewind. */
void slp_tour_load(slp_tour *tour);

/* Takes out the visits that are not in their windows. False if a pin of the best plan is lacking.
 */
bool slp_tour_sift(slp_tour *tour);

/* Brings the derived members of the targets up to date. */
void slp_tour_count_visits(slp_tour *tour);

/* Puts the cursor before the first visit. */
void slp_tour_rewind(slp_tour *tour);

/* Moves the cursor past one visit. */
void slp_tour_advance(slp_tour *tour);

/* Brings the needs of one more visit up to date. False if none after the cursor lacks them. */
bool slp_tour_update_needs(slp_tour *tour);

/* The levels that are needed at `from` to go on with the visit `index` at `start_ms`, or to last to
 * the end if there is none. Returns the cost of that transition in points, or -1 if it cannot be
 * made. */
int32_t slp_tour_needs(slp_tour *tour, const slp_pose *from, uint32_t index, int32_t start_ms,
                       slp_levels *needs);

/* Takes the stores through a transition and an observation. Returns the cost of the transition in
 * points, or -1 if a store runs out. */
int32_t slp_tour_spend(slp_tour *tour, const slp_pose *from, const slp_transition *transition,
                       const slp_window *window, int32_t start_ms, slp_levels *levels);

/* Puts `count` entries in place of `removed` visits from number `first` on. */
void slp_tour_splice(slp_tour *tour, uint32_t first, uint32_t removed, const slp_entry *entries,
                     uint32_t count);

#endif
