#include "executive/measure.h"

#include "executive/legs.h"
#include "model/guided/measured.h"

static bool has(uint32_t measured, uint32_t part) {
    return (measured & part) != 0U;
}

bool slp_measured_motion_is_sound(const slp_tick *tick) {
    slp_rotation attitude;
    int32_t rate[3];
    return (!has(tick->measured, SLP_MEASURED_ATTITUDE) ||
            slp_measured_attitude(tick->attitude_q30, &attitude)) &&
           (!has(tick->measured, SLP_MEASURED_RATE) || slp_measured_rate(tick->rate_nrad_s, rate));
}

bool slp_take_measured_motion(const slp_executive *executive, const slp_moment *moment,
                              slp_motion *motion) {
    const slp_motion expected = *motion;
    if (has(moment->measured, SLP_MEASURED_ATTITUDE)) {
        (void)slp_measured_attitude(moment->tick->attitude_q30, &motion->attitude);
    }
    if (has(moment->measured, SLP_MEASURED_RATE)) {
        (void)slp_measured_rate(moment->tick->rate_nrad_s, motion->rate);
    }
    return has(moment->measured, (uint32_t)SLP_MEASURED_ATTITUDE | (uint32_t)SLP_MEASURED_RATE) &&
           !slp_motions_agree(&expected, motion, executive->setup.pointing_tolerance_udeg,
                              executive->setup.rate_tolerance_nrad_s);
}

bool slp_duty_was_astray(const slp_executive *executive, const slp_duty *duty) {
    const slp_course_head *head = &executive->course.head;
    const int64_t *astray_ms = executive->record.astray_ms;
    return (slp_course_clock_ms(head, duty->end_ms) > astray_ms[0]) &&
           (slp_course_clock_ms(head, duty->start_ms) <= astray_ms[1]);
}

/* One span stands for all such times. It begins anew once nothing is left to log in it. */
static void note_astray(slp_executive *executive, int64_t from_ms, int64_t now_ms) {
    const slp_course *course = &executive->course;
    int64_t *astray_ms = executive->record.astray_ms;
    /* Panels count for nothing in all of it. */
    bool matters = astray_ms[1] >= from_ms;
    for (uint32_t i = 0U; i < course->head.duty_count; i++) {
        matters = matters || (slp_duty_is_open(executive, &course->duties[i]) &&
                              slp_duty_was_astray(executive, &course->duties[i]));
    }
    /* Nor is the data of a contact counted in it, or in the lock after it. */
    matters =
        matters ||
        ((course->head.contact_count != 0U) && (astray_ms[0] < astray_ms[1]) &&
         (astray_ms[1] > slp_course_clock_ms(&course->head, course->head.contacts[0].start_ms)) &&
         (course->head.contacts[0].flow != 0));
    astray_ms[0] = (matters && (astray_ms[0] < from_ms)) ? astray_ms[0] : from_ms;
    astray_ms[1] = now_ms;
}

SLP_OWN_FRAME void slp_watch_body(slp_executive *executive, slp_moment *moment, int64_t last_ms) {
    const slp_course *course = &executive->course;
    const int64_t now_ms = moment->tick->now_ms;
    if ((course->head.leg_count != 0U) &&
        has(moment->measured, (uint32_t)SLP_MEASURED_ATTITUDE | (uint32_t)SLP_MEASURED_RATE)) {
        slp_motion motion;
        (void)slp_leg_motion(course, slp_leg_at(course, slp_course_time_ms(&course->head, now_ms)),
                             now_ms, &motion);
        moment->off = slp_take_measured_motion(executive, moment, &motion);
    }
    /* A segment that has been lost may have stopped sending at any time since the last tick. */
    const bool unguided =
        moment->safe || ((course->head.leg_count == 0U) && (course->head.contact_count != 0U));
    if (unguided || moment->off) {
        note_astray(executive, unguided ? last_ms : now_ms, now_ms);
    }
}
