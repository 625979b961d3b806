#include "executive/legs.h"

static int32_t begin_ms(const slp_course *course, uint32_t index) {
    return (index != 0U) ? course->legs[index - 1U].end_ms : course->head.from_ms;
}

uint32_t slp_legs_before(const slp_course *course, int32_t time_ms) {
    uint32_t count = 0U;
    while ((count < course->head.leg_count) && (begin_ms(course, count) < time_ms)) {
        count++;
    }
    return count;
}

const slp_leg *slp_leg_at(const slp_course *course, int32_t time_ms) {
    const uint32_t begun = slp_legs_before(course, time_ms + 1);
    return &course->legs[(begun != 0U) ? (begun - 1U) : 0U];
}

bool slp_leg_motion(const slp_course *course, const slp_leg *leg, int64_t clock_ms,
                    slp_motion *motion) {
    const slp_source source = {course, 0U, 0U};
    slp_steering steering;
    const bool covered = slp_steer(&source, &course->head, leg, clock_ms, &steering) == 0;
    *motion = steering.motion;
    return covered;
}

bool slp_course_frame(const slp_course *course, int64_t clock_ms, slp_motion *motion) {
    static const slp_leg home = {.law = SLP_LAW_HOME};
    return slp_leg_motion(course, &home, clock_ms, motion);
}

int32_t slp_course_home_ms(const slp_course *course) {
    return begin_ms(course, (course->head.leg_count != 0U) ? (course->head.leg_count - 1U) : 0U);
}

int32_t slp_course_homing_ms(const slp_course *course, int32_t time_ms) {
    uint32_t stay = 0U;
    while ((stay < course->head.leg_count) && ((course->legs[stay].law != (uint32_t)SLP_LAW_HOME) ||
                                               (course->legs[stay].end_ms <= time_ms))) {
        stay++;
    }
    return begin_ms(course, stay);
}

static void shift(int32_t *time_ms, int64_t shift_ms) {
    *time_ms = (*time_ms == SLP_FOREVER_MS) ? SLP_FOREVER_MS : slp_held(*time_ms - shift_ms);
}

void slp_course_move_on(slp_course *course, int64_t origin_ms, int32_t now_ms) {
    slp_course_head *head = &course->head;
    const int64_t shift_ms = origin_ms - slp_joined(head->origin_ms);
    uint32_t kept = 0U;
    for (uint32_t i = 0U; i < head->leg_count; i++) {
        slp_leg *leg = &course->legs[kept];
        (void)memmove(leg, &course->legs[i], sizeof(*leg));
        shift(&leg->end_ms, shift_ms);
        shift(&leg->zero_ms, shift_ms);
        kept += (leg->end_ms > now_ms) ? 1U : 0U;
    }
    head->leg_count = kept;
    kept = 0U;
    for (uint32_t i = 0U; i < head->duty_count; i++) {
        slp_duty *duty = &course->duties[kept];
        (void)memmove(duty, &course->duties[i], sizeof(*duty));
        shift(&duty->begin_ms, shift_ms);
        shift(&duty->start_ms, shift_ms);
        shift(&duty->end_ms, shift_ms);
        kept += (duty->end_ms > now_ms) ? 1U : 0U;
    }
    head->duty_count = kept;
    kept = 0U;
    for (uint32_t i = 0U; i < head->contact_count; i++) {
        slp_contact contact = head->contacts[i];
        shift(&contact.start_ms, shift_ms);
        shift(&contact.end_ms, shift_ms);
        head->contacts[kept] = contact;
        kept += (contact.end_ms > now_ms) ? 1U : 0U;
    }
    head->contact_count = kept;
    (void)memset(&head->contacts[kept], 0, (SLP_COURSE_CONTACTS - kept) * sizeof(slp_contact));
    head->origin_ms = slp_halved(origin_ms);
    head->from_ms = now_ms;
}

void slp_course_cut(slp_course *course, int32_t time_ms) {
    slp_course_head *head = &course->head;
    head->leg_count = slp_legs_before(course, time_ms);
    if (head->leg_count != 0U) {
        course->legs[head->leg_count - 1U].end_ms = time_ms;
    }
    while ((head->duty_count != 0U) &&
           (course->duties[head->duty_count - 1U].start_ms >= time_ms)) {
        head->duty_count--;
    }
    if ((head->duty_count != 0U) && (course->duties[head->duty_count - 1U].end_ms > time_ms)) {
        slp_duty *duty = &course->duties[head->duty_count - 1U];
        /* It must end after now, or no later tick would log it. */
        duty->end_ms = slp_max(time_ms, head->from_ms + 1);
        duty->flags |= SLP_DUTY_CUT;
    }
    head->parting_ms = slp_min(head->parting_ms, time_ms);
}

int32_t slp_course_end_ms(const slp_course *course) {
    return begin_ms(course, course->head.leg_count);
}

void slp_add_leg(slp_course *course, const slp_leg *leg) {
    if (leg->end_ms > slp_course_end_ms(course)) {
        SLP_ASSERT(course->head.leg_count < SLP_COURSE_LEGS);
        course->legs[course->head.leg_count] = *leg;
        course->head.leg_count++;
    }
}

void slp_add_turn(slp_course *course, uint32_t law, const slp_turn *turn, uint32_t flags) {
    const int32_t from_ms = slp_course_end_ms(course);
    slp_leg leg = {.end_ms = from_ms + turn->length_ms, .law = law, .flags = flags};
    leg.zero_ms = (law == (uint32_t)SLP_LAW_TURN_OUT) ? leg.end_ms : from_ms;
    leg.terms.turn = *turn;
    slp_add_leg(course, &leg);
}

void slp_add_home(slp_course *course, int32_t until_ms) {
    const slp_leg leg = {.end_ms = until_ms, .law = SLP_LAW_HOME};
    const uint32_t count = course->head.leg_count;
    if ((count != 0U) && (course->legs[count - 1U].law == (uint32_t)SLP_LAW_HOME)) {
        course->head.leg_count--;
    }
    slp_add_leg(course, &leg);
}
