#include "executive/publish.h"

#include "executive/legs.h"
#include "model/guided/arc.h"
#include "segment/mailbox.h"

/* For a segment that changes nothing: a day, which is well inside a mailbox's clock. */
#define NO_PARTING_MS 86400000
#define LEAST_LEAD_MS 10

/* Stands in for a segment that has been lost, with what the record says was committed. */
static void recall_duties(slp_course *course, const slp_flight_record *record) {
    (void)memset(course, 0, sizeof(*course));
    course->head.origin_ms = record->origin_ms;
    course->head.duty_count = record->duty_count;
    /* Each must end after the last that were logged, or it would count as one of those. */
    const int32_t cut_ms = slp_course_time_ms(
        &course->head, slp_hold_wide(record->tick_ms, record->closed_ms + 1, SLP_NEVER_MS));
    for (uint32_t i = 0U; i < record->duty_count; i++) {
        slp_duty *duty = &course->duties[i];
        *duty = record->duties[i];
        duty->flags |= SLP_DUTY_CUT;
        duty->end_ms = slp_min(duty->end_ms, cut_ms);
    }
    course->head.contact_count = record->contact_count;
    for (uint32_t i = 0U; i < record->contact_count; i++) {
        course->head.contacts[i] = record->contacts[i];
        course->head.contacts[i].end_ms = slp_min(record->contacts[i].end_ms, cut_ms);
    }
}

bool slp_course_read_back(slp_executive *executive) {
    slp_course *course = &executive->course;
    const slp_flight_segment *segment = NULL;
    slp_source source;
    executive->settled = slp_mailbox_settle(executive->setup.mailbox, &segment);
    if (slp_source_open(segment, &source, &course->head) != SLP_OK) {
        recall_duties(course, &executive->record);
        return false;
    }
    slp_fetch(&source, 0U, course, sizeof(*course));
    return source.flipped_bit != 0U;
}

void slp_course_begin(slp_executive *executive) {
    const slp_problem *problem = slp_flown_problem(executive);
    slp_course_head *head = &executive->course.head;
    head->parting_ms = head->from_ms + NO_PARTING_MS;
    head->committed_ms = head->from_ms + SLP_REFRESH_MS + executive->setup.commit_ms;
    /* A new planner may have another antenna. */
    bool mounted = false;
    for (uint32_t i = 0U; slp_has_fixed_antenna(problem) && (i < head->leg_count); i++) {
        const slp_leg *leg = &executive->course.legs[i];
        mounted =
            mounted || ((leg->law == (uint32_t)SLP_LAW_TRACK) && (leg->terms.track.mounted != 0U));
    }
    if (slp_has_fixed_antenna(problem) && !mounted) {
        head->mount = problem->delivery.mount;
    }
}

static void finish_head(slp_executive *executive, bool put_off) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_plan *plan = &executive->planner->plan;
    slp_flight_record *record = &executive->record;
    slp_course *course = &executive->course;
    slp_course_head *head = &course->head;
    int32_t table_ms = 0;
    const bool without_table = put_off || !slp_covered_time(problem, problem->now_ms, &table_ms);
    record->made++;
    if (put_off && (head->number <= record->outdated_by_model)) {
        record->outdated_by_model = record->made;
    }
    if (without_table && (head->number <= record->outdated_by_table)) {
        record->outdated_by_table = record->made;
    }
    head->format = SLP_COURSE_FORMAT;
    head->number = record->made;
    head->limits = problem->turn_limits.whole;
    head->settle_ms = put_off ? head->settle_ms : problem->model.settle_ms;
    /* One that jumps to a measured motion is cut at once, and has the lead to arrive in. */
    head->parting_ms = slp_max(head->parting_ms, head->from_ms + executive->setup.lead_ms);
    if (plan->committed < plan->count) {
        head->committed_ms = slp_min(head->committed_ms,
                                     slp_entry_begin_ms(problem, &plan->entries[plan->committed]));
    }
    if (head->duty_count != 0U) {
        const int32_t end_ms = course->duties[head->duty_count - 1U].end_ms;
        head->committed_ms =
            executive->holds_in_part ? end_ms : slp_max(head->committed_ms, end_ms);
    }
}

/* For a course that has not been taken. Blackouts must keep clear of the one that is flown. */
static void fall_back(slp_executive *executive) {
    slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const int32_t offered_ms = problem->flight.home_ms;
    (void)slp_course_read_back(executive);
    const int64_t home_ms = slp_course_clock_ms(&course->head, slp_course_home_ms(course));
    problem->flight.home_ms = (int32_t)slp_hold_wide(
        home_ms - problem->origin_ms, executive->settled ? 0 : offered_ms, SLP_MAX_HORIZON_MS);
    slp_seal(executive->planner, 0U);
    executive->retry_ms = executive->record.tick_ms + 1;
}

static void offer(slp_executive *executive) {
    slp_executive_setup *setup = &executive->setup;
    const void *segment = &executive->course;
    const slp_flight_segment *in_force = NULL;
    slp_course_seal(&executive->course);
    const bool late = slp_publish_segment(setup->mailbox, segment) == SLP_E_TIME;
    if (late) {
        setup->lead_ms = slp_min(slp_max(2 * setup->lead_ms, LEAST_LEAD_MS), setup->commit_ms / 2);
        executive->report.late++;
    }
    if (late || !slp_mailbox_settle(setup->mailbox, &in_force)) {
        fall_back(executive);
    }
}

void slp_course_publish(slp_executive *executive, bool put_off) {
    slp_flight_record *record = &executive->record;
    slp_course *course = &executive->course;
    const bool has_legs = course->head.leg_count != 0U;
    if (has_legs) {
        finish_head(executive, put_off);
    }
    record->logged = slp_flown_problem(executive)->logged;
    record->origin_ms = course->head.origin_ms;
    record->duty_count = course->head.duty_count;
    (void)memmove(record->duties, course->duties, sizeof(record->duties));
    record->contact_count = course->head.contact_count;
    (void)memmove(record->contacts, course->head.contacts, sizeof(record->contacts));
    slp_journal_write(executive->setup.journal, record);
    if (has_legs) {
        offer(executive);
    }
}
