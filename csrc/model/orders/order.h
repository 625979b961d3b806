/* An order's terms, and the tracks of its windows. All but the first two need slp_has_orders. */
#ifndef SLP_ORDER_TERMS_H
#define SLP_ORDER_TERMS_H

#include "model/problem.h"
#include "serial/stream.h"

/* For a model with a quality weight: SLP_OK, SLP_E_VALUE or SLP_E_ORDERS_FULL. */
slp_status slp_quality_weight_check(const slp_capacity *capacity, const slp_model *model);

/* Checks `order->terms`, and fills in what is derived: SLP_OK, SLP_E_ORDER or SLP_E_SITE. */
slp_status slp_order_derive(slp_order_entry *order, int32_t duration_ms);

/* Counts the further views again, leaving out the targets that are marked to go. */
void slp_orders_count_views(slp_problem *problem);

void slp_orders_transfer(slp_stream *stream, slp_problem *problem);

/* The invariants of a sound target's order and forecast. Brings what is derived up to date. */
bool slp_order_is_sound(const slp_problem *problem, uint32_t target);

#define SLP_WORK_PER_ORDER 16U /* of that */

/* Those of a window's row, given that its target's order is sound. */
bool slp_window_terms_are_sound(const slp_problem *problem, uint32_t window);

#endif
