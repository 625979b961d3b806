/* What the executive keeps between calls.
 *
 * The segment in force is the truth about the near future, and the planner is brought to agree with
 * it. So each call begins by reading that segment back, and nothing depends on whether the last
 * one was taken, or on what a reset has cut short. */
#ifndef SLP_EXECUTIVE_STATE_H
#define SLP_EXECUTIVE_STATE_H

#include "executive/journal.h"
#include "planner/workspace.h"

/* The stages of a restart, in order. A tick works toward the last. */
enum {
    SLP_WITHOUT_PLANNER,
    SLP_RESTORING_PLANNER,
    SLP_RESUMING,  /* the planner gets the journal's model */
    SLP_REPLAYING, /* and its outcomes */
    SLP_JOINING,   /* until it knows every observation that is still committed */
    SLP_FLYING
};

#define SLP_NEVER_MS INT64_MAX

/* For the record's end and the times of its levels, until a tick or a planner gives them. */
#define SLP_UNKNOWN_MS INT64_MIN

/* The longest between two replans. */
#define SLP_REFRESH_MS 60000

typedef struct slp_restart {
    slp_slices slices;
    uint32_t damaged_slots; /* how many have been tried in vain */
    bool restored;          /* the planner is an executive's save, so the journal goes on from it */
    bool has_record;        /* the executive's record is the journal's, or has been begun anew */
    bool waits;             /* for duties that the planner does not know to be flown out */
    bool joined;            /* the planner has had its first replan */
    uint32_t replayed;      /* the number of the next outcome in the journal */
    uint32_t journalled;    /* and of the one after its last */
} slp_restart;

typedef struct slp_saving {
    slp_slices slices;
    uint32_t slot;  /* that the next save goes to */
    uint32_t edits; /* the planner's counts at the last save */
    uint32_t logged;
    uint32_t file_steps;
    bool searched;      /* since then */
    uint8_t spoilt;     /* saves, since then */
    int64_t put_off_ms; /* since when a search has kept it waiting */
    int64_t retry_ms;
} slp_saving;

/* When the next entry of the plan must be committed, as the last replan found. */
typedef struct slp_next {
    int64_t start_ms;
    int64_t due_ms;
    int32_t slew_ms;
} slp_next;

struct slp_executive {
    uint32_t sum; /* of all up to `course` */
    uint32_t stage;
    slp_executive_setup setup;
    slp_planner *planner;
    slp_flight_record record;
    slp_restart restart;
    slp_saving saving;
    slp_next next;
    int64_t retry_ms;   /* the soonest that another replan can be of use */
    int64_t mending_ms; /* until when the search is left room to mend the plan */
    int64_t credit;     /* in the planner's charge; see slp_credit_turn */
    uint32_t edits;     /* the planner's count at the last replan */
    uint32_t tables;    /* and its count of tables at the last tick */
    bool safe;          /* the last replan was in safe mode */
    bool holds_in_part; /* it left a downlink to be led on; see holding.h */
    bool falls_short;   /* of a final level, whatever is planned */
    slp_executive_report report;

    /* Afresh in each call. */
    slp_course course; /* all zeros if none is in force */
    bool settled;      /* false while it may yet give way to one that has been offered */
};

/* What one tick knows. */
typedef struct slp_moment {
    const slp_tick *tick;
    bool safe;         /* nothing is to be committed */
    bool off;          /* the body was measured off the guidance */
    bool drifted;      /* a level was measured far from the plan's */
    uint32_t measured; /* those of the tick's that can be used */
} slp_moment;

SLP_INLINE slp_problem *slp_flown_problem(const slp_executive *executive) {
    return &executive->planner->problem;
}

/* A time on the caller's clock as one of the problem, held to its range. */
SLP_INLINE int32_t slp_problem_time_ms(const slp_problem *problem, int64_t clock_ms) {
    return (int32_t)slp_hold_wide(clock_ms - problem->origin_ms, -SLP_TIME_BOUND_MS,
                                  SLP_TIME_BOUND_MS);
}

/* The course cannot change before this time of the problem. */
SLP_INLINE int32_t slp_soonest_ms(const slp_executive *executive) {
    return slp_flown_problem(executive)->now_ms + executive->setup.lead_ms;
}

/* How far ahead turns are committed. Less agility leaves gaps all along a crowded plan, and those
 * that are committed before the search has seen them stay. So for a while, little is. */
SLP_INLINE int32_t slp_commit_span_ms(const slp_executive *executive) {
    const slp_executive_setup *setup = &executive->setup;
    return (executive->record.tick_ms < executive->mending_ms)
               ? slp_max(setup->commit_ms / 8, slp_max(2 * setup->lead_ms, 1))
               : setup->commit_ms;
}

/* Whether the duty has yet to be logged. */
SLP_INLINE bool slp_duty_is_open(const slp_executive *executive, const slp_duty *duty) {
    return slp_course_clock_ms(&executive->course.head, duty->end_ms) > executive->record.closed_ms;
}

/* Whether it is still to be flown to its end. */
SLP_INLINE bool slp_duty_is_ahead(const slp_course *course, const slp_duty *duty, int64_t now_ms) {
    return ((duty->flags & SLP_DUTY_CUT) == 0U) &&
           (slp_course_clock_ms(&course->head, duty->end_ms) > now_ms);
}

/* In units of work, of about 500 LEON3 instructions: a pass over the workspace for its checksums,
 * and a replan with its two. */
SLP_INLINE uint32_t slp_read_work(const slp_planner *planner) {
    return (uint32_t)slp_workspace_bytes(&planner->problem.capacity) / 600U;
}

SLP_INLINE uint32_t slp_replan_work(const slp_planner *planner) {
    return (3U * slp_read_work(planner)) + (2U * planner->plan.count) + 400U;
}

#endif
