/* What the sensors say of the body's motion. */
#ifndef SLP_MEASURE_H
#define SLP_MEASURE_H

#include "executive/state.h"

/* Whether the attitude and the rate that the tick gives are in range. */
bool slp_measured_motion_is_sound(const slp_tick *tick);

/* Puts what was measured in place of those parts of `motion`. True if that moved it by more than
 * the tolerances. */
bool slp_take_measured_motion(const slp_executive *executive, const slp_moment *moment,
                              slp_motion *motion);

/* Sets the moment's `off`, and notes in the record when the body may have been astray since the
 * tick at `last_ms`. */
void slp_watch_body(slp_executive *executive, slp_moment *moment, int64_t last_ms);

/* When that time begins, as one of the course. */
SLP_INLINE int32_t slp_astray_from_ms(const slp_executive *executive) {
    return slp_course_time_ms(
        &executive->course.head,
        slp_hold_wide(executive->record.astray_ms[0], -SLP_MAX_CLOCK_MS, SLP_MAX_CLOCK_MS));
}

/* Whether the duty overlaps that time. */
bool slp_duty_was_astray(const slp_executive *executive, const slp_duty *duty);

#endif
