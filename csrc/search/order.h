/* The windows in order of opening, by a heapsort that stops after each sift. */
#ifndef SLP_ORDER_H
#define SLP_ORDER_H

#include "model/problem.h"

typedef struct slp_order {
    uint32_t progress;
    uint16_t *windows; /* ties go by index */
} slp_order;

bool slp_order_is_sorted(const slp_problem *problem, const slp_order *order);

/* One bounded piece of the sort; returns its work. Begin with `progress` 0. */
uint32_t slp_order_advance(const slp_problem *problem, slp_order *order);

/* Another way to sort, which can go on when windows are added: `progress` is then how many windows
 * stand in order, and this puts in one more. Returns its work. */
uint32_t slp_order_insert(const slp_problem *problem, slp_order *order);

/* Does piece number `step` of the heapsort again, since only `progress` is saved. */
void slp_order_replay(const slp_problem *problem, const slp_order *order, uint32_t step);

#endif
