/* Changing a course, and asking about one. Times are those of the course. */
#ifndef SLP_LEGS_H
#define SLP_LEGS_H

#include "segment/steer.h"

/* The most that the way home takes: a brake, a swing or the two of a detour, and home. */
#define SLP_LEGS_HOME 4U

/* How many legs have begun before a time. */
uint32_t slp_legs_before(const slp_course *course, int32_t time_ms);

/* The leg that holds a time. The course has some. */
const slp_leg *slp_leg_at(const slp_course *course, int32_t time_ms);

/* The motion by a leg's law, and that of home. Each returns whether the table covers the time. */
bool slp_leg_motion(const slp_course *course, const slp_leg *leg, int64_t clock_ms,
                    slp_motion *motion);
bool slp_course_frame(const slp_course *course, int64_t clock_ms, slp_motion *motion);

/* When the body comes home for good. */
int32_t slp_course_home_ms(const slp_course *course);

/* When the first stay at home that lasts past a time begins. */
int32_t slp_course_homing_ms(const slp_course *course, int32_t time_ms);

/* Moves the origin, and forgets what is over by `now_ms`, which counts from the new one. */
void slp_course_move_on(slp_course *course, int64_t origin_ms, int32_t now_ms);

/* Takes away all that comes after a time. Legs must then be added, up to one at home. */
void slp_course_cut(slp_course *course, int32_t time_ms);

/* Where the last leg ends, and the next will begin. */
int32_t slp_course_end_ms(const slp_course *course);

/* These need room for their legs. One that takes no time is left out. */
void slp_add_leg(slp_course *course, const slp_leg *leg);
void slp_add_turn(slp_course *course, uint32_t law, const slp_turn *turn, uint32_t flags);
void slp_add_home(slp_course *course, int32_t until_ms);

#endif
