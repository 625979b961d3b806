/* A plan as a plain array, each observation at its earliest start. */
#ifndef SLP_TOUR_H
#define SLP_TOUR_H

#include "model/plan.h"

typedef struct slp_tour_stop {
    slp_entry entry;
    slp_pose end;
} slp_tour_stop;

typedef struct slp_tour {
    int64_t score;
    uint32_t count;
    slp_tour_stop *stops;
} slp_tour;

/* What every change to a tour needs. */
typedef struct slp_tour_context {
    const slp_problem *problem;
    const slp_position *origin;
    uint16_t *first_window; /* of each target */
    uint16_t *next_window;  /* of the same target, or SLP_NO_INDEX */
    slp_tour trial;
    uint32_t work;
} slp_tour_context;

void slp_tour_copy(slp_tour *to, const slp_tour *from);

/* Removes `count` stops from number `first` on, and moves the rest up. */
void slp_tour_remove(slp_tour_context *context, slp_tour *tour, uint32_t first, uint32_t count);

/* Puts the target where it delays its successor least, if it fits and gains. */
void slp_tour_insert(slp_tour_context *context, slp_tour *tour, uint32_t target);

/* Whether the stores last. */
bool slp_tour_lasts(slp_tour_context *context, const slp_tour *tour);

#endif
