/* The attitude along a course. */
#ifndef SLP_STEER_H
#define SLP_STEER_H

#include "segment/parity.h"

/* Copies the leg that holds `time_ms`. */
void slp_fetch_leg(const slp_source *source, const slp_course_head *head, int32_t time_ms,
                   slp_leg *leg);

/* The steering by a leg's law, at a time on the caller's clock. Returns how far that time lies
 * past the course's table, or if negative before it. Home is taken to keep its rate there. */
int64_t slp_steer(const slp_source *source, const slp_course_head *head, const slp_leg *leg,
                  int64_t clock_ms, slp_steering *steering);

#endif
