/* The windows in order of opening, by a heapsort that stops after each sift. */
#ifndef SLP_ORDER_H
#define SLP_ORDER_H

#include "model/problem.h"

typedef struct slp_order {
    uint32_t progress;
    uint16_t *windows; /* ties go by index */
} slp_order;

/* Whether window `one` belongs after `other`. */
bool slp_order_opens_later(const slp_problem *problem, uint16_t one, uint16_t other);

bool slp_order_is_sorted(const slp_problem *problem, const slp_order *order);

/* One bounded piece of the sort; returns its work. Begin with `progress` 0. */
uint32_t slp_order_advance(const slp_problem *problem, slp_order *order);

/* How many of `windows` are in use so far. */
uint32_t slp_order_filled(const slp_problem *problem, const slp_order *order);

#endif
