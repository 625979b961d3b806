/* The legs that follow a target or a station. The course's origin is the problem's. */
#ifndef SLP_AIMING_H
#define SLP_AIMING_H

#include "executive/state.h"

/* The legs that follow the entry's target, from a time to the entry's end. */
uint32_t slp_target_leg_count(const slp_problem *problem, const slp_entry *entry, int32_t from_ms);

/* Adds those from the end of the course to `end_ms`. */
void slp_add_target_legs(const slp_problem *problem, slp_course *course, const slp_entry *entry,
                         int32_t end_ms);

#endif
