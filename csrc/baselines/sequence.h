/* A plan as a plain array, each observation at its earliest start. */
#ifndef SLP_SEQUENCE_H
#define SLP_SEQUENCE_H

#include "model/plan.h"

typedef struct slp_sequence_stop {
    slp_entry entry;
    slp_pose end;
} slp_sequence_stop;

typedef struct slp_sequence {
    int64_t score;
    uint32_t count;
    slp_sequence_stop *stops;
} slp_sequence;

/* What every change to a sequence needs. */
typedef struct slp_sequence_context {
    const slp_problem *problem;
    const slp_position *origin;
    uint16_t *first_window; /* of each target */
    uint16_t *next_window;  /* of the same target, or SLP_NO_INDEX */
    slp_sequence trial;
    uint32_t work;
} slp_sequence_context;

void slp_sequence_copy(slp_sequence *to, const slp_sequence *from);

/* Removes `count` stops from number `first` on, and moves the rest up. */
void slp_sequence_remove(slp_sequence_context *context, slp_sequence *sequence, uint32_t first,
                         uint32_t count);

/* Puts the target where it delays its successor least, if it fits and gains. */
void slp_sequence_insert(slp_sequence_context *context, slp_sequence *sequence, uint32_t target);

/* Whether the stores last. */
bool slp_sequence_lasts(slp_sequence_context *context, const slp_sequence *sequence);

#endif
