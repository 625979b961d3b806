/* Finding the entries that a pin asks for. */
#ifndef SLP_PINS_H
#define SLP_PINS_H

#include "model/plan.h"

#define SLP_EITHER_WAY 2U

typedef struct slp_pin_request {
    uint32_t target;
    uint32_t reversed; /* 0, 1 or SLP_EITHER_WAY */
    uint32_t count;    /* of the starts: from 1 to the number of views */
    int32_t starts_ms[SLP_MAX_VIEWS];
} slp_pin_request;

/* Puts the target in the plan as asked, unless it is there already, and marks it pinned. The plan
 * is then to be repaired. Returns SLP_OK; or SLP_E_NO_WINDOW or _COMMITTED, with nothing changed.
 */
slp_status slp_plan_pin(const slp_problem *problem, slp_plan *plan, const slp_pin_request *request);

#endif
