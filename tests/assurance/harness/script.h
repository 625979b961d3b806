/* A script is the arguments of slp_init and then a list of calls, as tests/assurance/scripts.py
 * records them. Any bytes are a script. */
#ifndef SCRIPT_H
#define SCRIPT_H

#include <stdbool.h>

#include "slewplan_attitude.h"
#include "slewplan_downlinks.h"
#include "slewplan_orders.h"
#include "slewplan_outcomes.h"
#include "slewplan_panels.h"
#include "slewplan_sight.h"
#include "slewplan_wheels.h"

enum {
    ADD_TARGET,
    ADD_WINDOW,
    SET_SUPPLY,
    ADD_BLACKOUT,
    SET_EPHEMERIS,
    ADD_SITE,
    SET_VALUE,
    CANCEL_TARGET,
    PIN,
    UNPIN,
    MARK_FAILED,
    RETRY,
    REMOVE_BLACKOUT,
    SET_MODEL,
    ADD_ORDER,
    ADD_ORDER_WINDOW,
    SET_FORECAST,
    PIN_VIEWS,
    SET_VALUES,
    SET_MUSTS,
    REPORT_CLOUD,
    SET_UNKNOWN_COVER,
    SET_PANELS,
    FAIL_WHEEL,
    SET_ANTENNA,
    ADD_STATION,
    LOSE_CONTACT,
    SET_DEADLINE,
    SET_FILE,
    REPLAN,
    START,
    STEP,
    READ_GUIDANCE,
    READ_PLAN,
    /* Those of a flight: see flying.h. */
    EXECUTIVE_TAKE,
    EXECUTIVE_TICK,
    EXECUTIVE_SAVE,
    EXECUTIVE_INIT,
    OVERWRITE,
    CALL_KINDS
};

typedef struct script {
    const uint8_t *bytes;
    size_t left;
} script;

typedef struct opening {
    slp_capacity capacity;
    slp_model model;
    slp_state state;
} opening;

typedef struct call {
    uint32_t kind;
    uint32_t data_bytes;
    int64_t numbers[3];
    script data; /* the structs and arrays that it points to */
} call;

/* Past the end of the script it gives zeros. */
void script_take(script *from, void *to, size_t bytes);

/* Takes the three structs, with no padding between them. */
void script_open(script *from, opening *given);

/* False at the end of the script. */
bool script_next(script *from, call *next);

/* Makes any call before READ_PLAN. The rest are the harness's own business, and do nothing. */
slp_status script_call(slp_planner *planner, const call *made);

#endif
