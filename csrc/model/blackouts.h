/* Looking up the time that is clear of blackouts. */
#ifndef SLP_BLACKOUTS_H
#define SLP_BLACKOUTS_H

#include "model/problem.h"

/* The end of the last blackout that begins before `time_ms`, or a time long past. */
int32_t slp_clear_since(const slp_problem *problem, int32_t time_ms);

/* The start of the first blackout that does not begin before `time_ms`, or a time far off. */
int32_t slp_clear_until(const slp_problem *problem, int32_t time_ms);

#endif
