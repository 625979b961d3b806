#include "executive/homing.h"

#include "attitude/sun.h"
#include "model/guided/clearance.h"

/* A rotation vector is no longer than 5.6 radians, so a longer brake takes several legs. Each but
 * the last covers more than half of this. */
#define BRAKE_LEG_ANGLE 0x20000000 /* 4 radians */
#define ANGLE_SHIFT 6U             /* so that the longest brake is within range */

static void turn_home(const slp_problem *problem, const slp_course *course, int32_t time_ms,
                      const slp_motion *body, slp_home_turn *home) {
    slp_motion frame;
    (void)slp_course_frame(course, slp_course_clock_ms(&course->head, time_ms), &frame);
    slp_turn_home(&problem->turn_limits, body, &frame, false, home);
}

static void last_motion(const slp_course *course, slp_motion *body) {
    const slp_leg *last = &course->legs[course->head.leg_count - 1U];
    (void)slp_leg_motion(course, last, slp_course_clock_ms(&course->head, last->end_ms), body);
}

/* From rest to rest within the orbit frame. */
static SLP_OWN_FRAME void add_swing(const slp_problem *problem, slp_course *course,
                                    const slp_rotation *from, const slp_rotation *to,
                                    uint32_t flags) {
    const slp_motion body = {*from, {0, 0, 0}};
    const slp_motion goal = {*to, {0, 0, 0}};
    slp_home_turn home;
    slp_turn_home(&problem->turn_limits, &body, &goal, false, &home);
    home.swing.base = *from;
    slp_add_turn(course, SLP_LAW_TURN_HOME, &home.swing, flags);
}

/* Swings the boresight straight away from the Sun. From there, the turn home only ever nears the
 * Sun as far as home itself does. */
static SLP_OWN_FRAME void add_detour(const slp_problem *problem, slp_course *course,
                                     const slp_rotation *rest, uint32_t flags) {
    static const slp_rotation level = {{0, 0, 0, SLP_MOST}};
    const int64_t clock_ms = slp_course_clock_ms(&course->head, slp_course_end_ms(course));
    slp_motion frame;
    int32_t sun[3];
    (void)slp_course_frame(course, clock_ms, &frame);
    slp_sun_at(&problem->orbit, slp_table_time_ms(&problem->orbit, clock_ms), sun);
    slp_scaled(sun, 1, 2U, sun);
    slp_rotation_into_body(&frame.attitude, sun, sun);
    slp_rotation_into_body(rest, sun, sun);

    /* With the Sun dead ahead, any axis across the boresight will do. */
    slp_rotation away = {{sun[1], -sun[0], 0, slp_max((SLP_ONE_Q30 / 4) - sun[2], 0)}};
    away.parts[0] += (sun[1] < 0) ? -SLP_SUN_GRACE_Q27 : SLP_SUN_GRACE_Q27;
    (void)slp_make_unit(away.parts, 4U);
    (void)slp_make_unit(away.parts, 4U); /* a short one comes out rough the first time */
    slp_rotation_then(rest, &away, &away);
    add_swing(problem, course, rest, &away, flags);
    add_swing(problem, course, &away, &level, 0U);
}

/* Brakes until what is left of the brake fits one leg, and leaves `home` as the turn from there. */
static void add_long_brake(const slp_problem *problem, slp_course *course, slp_home_turn *home) {
    int32_t speed = slp_size(home->brake.rates[0]);
    while (slp_product(speed, home->brake.length_ms, SLP_RATE_SHIFT + 1U) > BRAKE_LEG_ANGLE) {
        slp_motion body;
        const int32_t until_ms =
            slp_course_end_ms(course) + slp_ratio((int64_t)BRAKE_LEG_ANGLE, SLP_RATE_SHIFT, speed);
        slp_add_turn(course, SLP_LAW_TURN_HOME, &home->brake, 0U);
        course->legs[course->head.leg_count - 1U].end_ms = until_ms;
        last_motion(course, &body);
        turn_home(problem, course, until_ms, &body, home);
        speed = slp_size(home->brake.rates[0]);
    }
}

/* Whether the turn home that begins at `zero_ms` is clear of the Sun for a part of its time. */
static bool is_clear(const slp_problem *problem, const slp_home_turn *home, int32_t zero_ms,
                     int32_t from_ms, int32_t to_ms) {
    const slp_arc arc = {SLP_PHASE_TURN_HOME, zero_ms, NULL, NULL, home};
    int32_t table_ms = 0;
    uint32_t work = 0U;
    /* Past the table, nothing is known of the Sun. */
    return !slp_covered_time(problem, zero_ms + to_ms, &table_ms) ||
           slp_avoids_sun(problem, &arc, zero_ms + from_ms, zero_ms + to_ms, home->top_rate, true,
                          &work);
}

bool slp_swing_is_clear(const slp_problem *problem, const slp_home_turn *home, int32_t zero_ms) {
    return is_clear(problem, home, zero_ms, home->brake.length_ms, home->length_ms);
}

/* Ends the course with a turn home. False if its swing is not clear, and a detour was taken. */
static bool add_way_home(const slp_problem *problem, slp_course *course, const slp_home_turn *home,
                         uint32_t flags) {
    const bool clear = slp_swing_is_clear(problem, home, slp_course_end_ms(course));
    slp_add_turn(course, SLP_LAW_TURN_HOME, &home->brake, flags);
    if (clear) {
        slp_add_turn(course, SLP_LAW_TURN_HOME, &home->swing, 0U);
    } else {
        add_detour(problem, course, &home->swing.base, flags);
    }
    slp_add_home(course, SLP_FOREVER_MS);
    return clear;
}

/* The plan has checked this turn, but with more agility since then it takes another way. */
SLP_OWN_FRAME void slp_go_home(const slp_problem *problem, slp_course *course) {
    slp_motion body;
    slp_home_turn home;
    last_motion(course, &body);
    turn_home(problem, course, slp_course_end_ms(course), &body, &home);
    (void)add_way_home(problem, course, &home, 0U);
}

uint32_t slp_depart(const slp_problem *problem, slp_course *course, int32_t time_ms,
                    const slp_motion *body, bool must) {
    slp_home_turn home;
    turn_home(problem, course, time_ms, body, &home);
    const int32_t brake_legs = slp_product(slp_size(home.brake.rates[0]), home.brake.length_ms,
                                           SLP_RATE_SHIFT + ANGLE_SHIFT) /
                               (BRAKE_LEG_ANGLE >> ANGLE_SHIFT);
    const bool tumbling = brake_legs > 1;
    if (((slp_legs_before(course, time_ms) + (uint32_t)brake_legs + SLP_LEGS_HOME) >
         SLP_COURSE_LEGS) ||
        (!must && !tumbling && is_clear(problem, &home, time_ms, 0, 0) &&
         !is_clear(problem, &home, time_ms, 0, home.brake.length_ms))) {
        return SLP_STAYED;
    }
    slp_course_cut(course, time_ms);
    add_long_brake(problem, course, &home);

    const bool brakes_clear =
        is_clear(problem, &home, slp_course_end_ms(course), 0, home.brake.length_ms);
    const bool swings_clear =
        add_way_home(problem, course, &home, brakes_clear ? 0U : (uint32_t)SLP_LEAVING_SUN);
    return (brakes_clear && swings_clear && !tumbling) ? (uint32_t)SLP_DEPARTED
                                                       : (uint32_t)SLP_DETOURED;
}
