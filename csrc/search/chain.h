/* The working plan of SLP_AUTO: a time-ordered list with a cursor.
 *
 * Observations up to the cursor start as early as they can, and those after it as late as they can.
 * So all the slack gathers at the cursor, and a change there is tested and made in constant time:
 * it disturbs neither the earliest starts before it nor the latest starts after it. The stores
 * follow the same scheme. Every slew in the list fits at all times. */
#ifndef SLP_CHAIN_H
#define SLP_CHAIN_H

#include "model/plan.h"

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
    int32_t removal_gain; /* what taking it out was worth when the cursor last came by */
    uint16_t before;
    uint16_t after; /* SLP_NO_INDEX at the end of the list */
} slp_node;

typedef struct slp_chain {
    int64_t score;
    uint32_t count;
    uint32_t cursor;
    uint32_t work; /* of the move in hand */
    slp_effort effort;
    const slp_problem *problem;
    slp_node *nodes;
} slp_chain;

static inline uint32_t slp_chain_head(const slp_chain *chain) {
    return chain->problem->target_count;
}

static inline uint32_t slp_chain_next(const slp_chain *chain) {
    return chain->nodes[chain->cursor].after;
}

static inline bool slp_chain_has(const slp_chain *chain, uint32_t target) {
    return chain->nodes[target].shot.window != SLP_NO_INDEX;
}

static inline bool slp_chain_is_pinned(const slp_chain *chain, uint32_t target) {
    return (chain->problem->targets[target].flags & (uint32_t)SLP_TARGET_PINNED) != 0U;
}

/* Times `shot` in its window at `start_ms`, but for its slew. */
void slp_shot_time(slp_chain *chain, slp_shot *shot, int32_t start_ms);

/* Times `shot` as early as its window allows after `from`, guessing from `shot->slew_ms`. */
bool slp_shot_time_early(slp_chain *chain, const slp_pose *from, slp_shot *shot);

/* The slew from `from` to `to` as it is timed, or a negative one if it does not fit. */
int32_t slp_chain_join(slp_chain *chain, const slp_pose *from, const slp_shot *to);

/* Whether the stores last if `shots` stand between the nodes `before` and `after`, with the cursor
 * between those two and a slew of `last_slew_ms` to `after`. */
bool slp_chain_stores_last(slp_chain *chain, uint32_t before, const slp_shot *shots, uint32_t count,
                           uint32_t after, int32_t last_slew_ms);

/* What the stores have at the cursor beyond what the rest of the list needs. */
void slp_chain_margins(slp_chain *chain, slp_levels *margins);

/* These two leave the slew of the node that follows to slp_chain_set_slew. */
void slp_chain_push(slp_chain *chain, const slp_shot *shot);
void slp_chain_unlink(slp_chain *chain, uint32_t target);
void slp_chain_set_slew(slp_chain *chain, uint32_t target, int32_t slew_ms);

/* Takes out a node anywhere but at the cursor; false if its neighbours could not be joined. */
bool slp_chain_remove(slp_chain *chain, uint32_t target);

/* Moves the cursor on by one node, which takes the timing `early` if it can. */
void slp_chain_advance(slp_chain *chain, const slp_shot *early);

/* Moves the cursor back by one node, which starts as late as it can. */
void slp_chain_retreat(slp_chain *chain);

#endif
