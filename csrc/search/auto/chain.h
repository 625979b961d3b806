/* The working plan of SLP_AUTO: a time-ordered list with a cursor.
 *
 * Observations up to the cursor start as early as they can, and those after it as late as they can.
 * So all the slack gathers at the cursor, and a change there is tested and made in constant time:
 * it disturbs neither the earliest starts before it nor the latest starts after it. The stores
 * follow the same scheme. Every slew in the list fits at all times.
 *
 * Moves are weighed in "points": scores scaled so that the best reward is just under SLP_POINTS,
 * which keeps the inner loops in 32 bits. Only `score` is exact. */
#ifndef SLP_CHAIN_H
#define SLP_CHAIN_H

#include "model/plan.h"

#define SLP_POINTS 0x400000

/* One observation, timed. */
typedef struct slp_shot {
    slp_pose start;
    slp_pose end;
    int32_t slew_ms; /* just before it */
    uint32_t window; /* SLP_NO_INDEX for a target that is left out */
} slp_shot;

/* One for each target, and after them the head, whose end is the plan's origin. */
typedef struct slp_node {
    slp_levels levels; /* at its end: those it has, up to the cursor; those it needs, after it */
    slp_shot shot;
    int32_t points;       /* its reward; 0 if it is committed or not worth observing */
    int32_t removal_gain; /* what taking it out was worth when the cursor last came by */
    int32_t price;        /* what rival stretches have bid it up to */
    uint16_t before;
    uint16_t after; /* SLP_NO_INDEX at the end of the list */
} slp_node;

typedef struct slp_chain {
    int64_t score;
    uint32_t count;
    uint32_t cursor;
    uint32_t torque_points_per_ms_q16;
    /* Not saved. */
    int32_t spare_ms; /* how much later than the earliest an early start may be */
    uint32_t room;    /* the most that `count` may be */
    uint32_t work;    /* of the move in hand */
    const slp_problem *problem;
    slp_node *nodes;
} slp_chain;

static inline uint32_t slp_chain_head(const slp_chain *chain) {
    return chain->problem->target_count;
}

SLP_INLINE uint32_t slp_chain_next(const slp_chain *chain) {
    return chain->nodes[chain->cursor].after;
}

/* Where and when the observation at the cursor ends. */
static inline const slp_pose *slp_chain_pose(const slp_chain *chain) {
    return &chain->nodes[chain->cursor].shot.end;
}

static inline bool slp_node_is_planned(const slp_node *node) {
    return node->shot.window != SLP_NO_INDEX;
}

static inline bool slp_chain_is_pinned(const slp_chain *chain, uint32_t target) {
    return (chain->problem->targets[target].flags & (uint32_t)SLP_TARGET_PINNED) != 0U;
}

/* What a slew costs, in points: at most SLP_POINTS. */
int32_t slp_slew_points(const slp_chain *chain, int32_t slew_ms);

/* Times `shot` in its window at `start_ms`, but for its slew. */
void slp_shot_time(slp_chain *chain, slp_shot *shot, int32_t start_ms);

/* Times `shot` as early as its window allows after `from`, guessing from `shot->slew_ms`. */
bool slp_shot_time_early(slp_chain *chain, const slp_pose *from, slp_shot *shot);

/* The node's shot as early as it can be after `from`, or as it is if it cannot be earlier. */
void slp_chain_time_early(slp_chain *chain, const slp_pose *from, uint32_t target, slp_shot *early);

/* The slew from `from` to the node `after` as it is timed: negative if it does not fit, and 0 if
 * there is no such node. */
int32_t slp_chain_join(slp_chain *chain, const slp_pose *from, uint32_t after);

/* Takes the stores from `from_ms` to the end of `shot`. One that runs out is left negative. */
void slp_chain_spend(slp_chain *chain, int32_t from_ms, const slp_shot *shot, slp_levels *levels);

/* Takes off `levels` what is needed at `from_ms` for a slew of `slew_ms` to the node `after`, and
 * for all that follows. True if nothing is lacking. */
bool slp_chain_covers(slp_chain *chain, int32_t from_ms, uint32_t after, int32_t slew_ms,
                      slp_levels *levels);

/* The slew that leads to a node, or 0 if there is no such node. */
int32_t slp_chain_slew_ms(const slp_chain *chain, uint32_t target);

/* These two leave the slew of the node that follows to slp_chain_set_slew. */
void slp_chain_push(slp_chain *chain, const slp_shot *shot);
void slp_chain_unlink(slp_chain *chain, uint32_t target);
void slp_chain_set_slew(slp_chain *chain, uint32_t target, int32_t slew_ms);

/* Takes out a node anywhere but at the cursor; false if its neighbours could not be joined. The
 * levels between it and the cursor stay as they were until the cursor next comes by. */
bool slp_chain_remove(slp_chain *chain, uint32_t target);

/* Starts a node beside the cursor at `start_ms`, which is in its window, if everything still fits
 * and the two slews cost no more than `most_points`. */
void slp_chain_shift(slp_chain *chain, uint32_t target, int32_t start_ms, int32_t most_points);

/* Moves the cursor on by one node. If `early` is not null, the node takes that timing if it can. */
void slp_chain_advance(slp_chain *chain, const slp_shot *early);

/* Moves the cursor back by one node, which with `late` starts as late as it can. */
void slp_chain_retreat(slp_chain *chain, bool late);

#endif
