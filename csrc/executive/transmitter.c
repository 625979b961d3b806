#include "executive/transmitter.h"

#include "executive/legs.h"
#include "executive/measure.h"
#include "model/downlinks/bookings.h"

SLP_ONE_COPY bool slp_is_during(int32_t time_ms, int32_t from_ms, int32_t after_ms,
                                int32_t *until_ms) {
    if (time_ms < after_ms) {
        *until_ms = slp_min(*until_ms, (time_ms < from_ms) ? from_ms : after_ms);
    }
    return (from_ms <= time_ms) && (time_ms < after_ms);
}

/* No data flows while the station has lost the signal, or until it has locked again. */
static bool is_heard(const slp_executive *executive, const slp_contact *contact, int32_t time_ms,
                     int32_t *until_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course_head *head = &executive->course.head;
    const int32_t lock_ms = slp_lock_ms(problem);
    const int32_t shift_ms = slp_course_time_ms(head, problem->origin_ms);
    const int32_t astray_ms = slp_astray_from_ms(executive);
    const int32_t back_ms = slp_course_time_ms(head, executive->record.astray_ms[1]);
    bool deaf =
        slp_is_during(time_ms, contact->start_ms, contact->start_ms + lock_ms, until_ms) ||
        ((astray_ms < back_ms) && slp_is_during(time_ms, astray_ms, back_ms + lock_ms, until_ms));
    for (uint32_t i = 0U; !deaf && (i < problem->delivery.lost_count); i++) {
        const slp_lost_contact *lost = &problem->delivery.lost[i];
        deaf = (lost->id == contact->id) &&
               slp_is_during(time_ms, slp_held((int64_t)lost->start_ms + shift_ms),
                             slp_held(((int64_t)lost->end_ms + shift_ms) + lock_ms), until_ms);
    }
    return !deaf;
}

slp_transmission slp_transmission_at(const slp_executive *executive, int32_t time_ms,
                                     int32_t *until_ms) {
    const slp_course_head *head = &executive->course.head;
    slp_transmission transmission = {0, 0};
    for (uint32_t i = 0U; i < head->contact_count; i++) {
        const slp_contact *contact = &head->contacts[i];
        if (slp_is_during(time_ms, contact->start_ms, contact->end_ms, until_ms)) {
            transmission.power_flow = slp_flown_problem(executive)->delivery.antenna.power_flow;
            transmission.data_flow =
                is_heard(executive, contact, time_ms, until_ms) ? contact->flow : 0;
        }
    }
    return transmission;
}

/* The number of the contact that starts at a time of the problem, or their count. */
static SLP_ONE_COPY uint32_t find_contact(const slp_executive *executive, int32_t start_ms) {
    const slp_course_head *head = &executive->course.head;
    const int32_t local_ms =
        slp_course_time_ms(head, slp_flown_problem(executive)->origin_ms + start_ms);
    uint32_t index = 0U;
    while ((index < head->contact_count) && (head->contacts[index].start_ms != local_ms)) {
        index++;
    }
    return index;
}

static uint32_t station_of(const slp_problem *problem, uint32_t window) {
    return problem->targets[problem->windows[window].target].id;
}

/* The same for the contact that carries a booking on, up to when the course may change. */
static uint32_t find_booked_contact(const slp_executive *executive, const slp_booking *booking) {
    const slp_course_head *head = &executive->course.head;
    const uint32_t index = find_contact(executive, booking->start_ms);
    const bool carries =
        (index < head->contact_count) &&
        (head->contacts[index].id == station_of(slp_flown_problem(executive), booking->window)) &&
        (head->contacts[index].end_ms >= slp_min(booking->end_ms, slp_soonest_ms(executive)));
    return carries ? index : head->contact_count;
}

/* Finds a window of the station with this id that is open just before `end_ms`. */
static bool find_window(const slp_problem *problem, uint32_t id, int32_t end_ms, uint32_t *window) {
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        const slp_window *each = &problem->windows[i];
        if ((problem->targets[each->target].id == id) && slp_is_contact(problem, each) &&
            slp_within(end_ms, each->open_ms + 1, each->close_ms)) {
            *window = i;
            return true;
        }
    }
    return false;
}

/* Books a contact in place of the bookings that overlap it, if there is a window and room. */
static void book(const slp_problem *problem, const slp_contact *contact, slp_bookings *bookings) {
    const uint32_t place = slp_booking_after(bookings, contact->start_ms);
    slp_booking row = {.start_ms = contact->start_ms, .end_ms = contact->end_ms};
    uint32_t after = place;
    if ((place == problem->capacity.downlinks) ||
        !find_window(problem, contact->id, contact->end_ms, &row.window)) {
        return;
    }
    row.flow = slp_contact_flow(problem, &problem->windows[row.window]);
    while ((after < bookings->count) && (bookings->rows[after].start_ms < row.end_ms)) {
        after++;
    }
    const uint32_t room = problem->capacity.downlinks - (place + 1U);
    const uint32_t rest = ((bookings->count - after) < room) ? (bookings->count - after) : room;
    (void)memmove(&bookings->rows[place + 1U], &bookings->rows[after], rest * sizeof(row));
    bookings->rows[place] = row;
    bookings->count = place + 1U + rest;
}

/* Whether a loss of this contact has begun. While it lay ahead, the planner gave up what comes
 * after it. */
static bool has_just_been_lost(const slp_problem *problem, const slp_contact *contact) {
    bool is_lost = false;
    for (uint32_t i = 0U; i < problem->delivery.lost_count; i++) {
        const slp_lost_contact *lost = &problem->delivery.lost[i];
        is_lost = is_lost || ((lost->id == contact->id) && (lost->start_ms <= problem->now_ms) &&
                              (lost->end_ms > contact->start_ms));
    }
    return is_lost;
}

bool slp_adopt_bookings(slp_executive *executive, bool safe) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course_head *head = &executive->course.head;
    slp_bookings *bookings = &executive->planner->plan.bookings;
    const int32_t soonest_ms = slp_soonest_ms(executive);
    bool changed = false;
    /* A planner that has been flying has booked the rest already. */
    for (uint32_t i = 0U; i < head->contact_count; i++) {
        if (!executive->restart.joined || has_just_been_lost(problem, &head->contacts[i])) {
            book(problem, &head->contacts[i], bookings);
        }
    }
    slp_bookings_mend(problem, bookings);
    uint32_t kept = 0U;
    for (uint32_t i = 0U; i < bookings->count; i++) {
        slp_booking row = bookings->rows[i];
        const bool late = (row.start_ms < soonest_ms) &&
                          (safe || (find_booked_contact(executive, &row) == head->contact_count));
        row.start_ms = late ? soonest_ms : row.start_ms;
        bookings->rows[kept] = row;
        kept += (!late || ((row.start_ms + slp_lock_ms(problem)) < row.end_ms)) ? 1U : 0U;
        changed = changed || late;
    }
    bookings->count = kept;
    return changed;
}

/* A course's new contacts. */
typedef struct contact_list {
    slp_contact rows[SLP_COURSE_CONTACTS];
    uint32_t count;
} contact_list;

static SLP_ONE_COPY void append(contact_list *list, int32_t start_ms, int32_t end_ms, uint32_t id,
                                int32_t flow) {
    if (list->count < SLP_COURSE_CONTACTS) {
        const slp_contact contact = {start_ms, end_ms, id, flow};
        list->rows[list->count] = contact;
        list->count++;
    }
}

/* A fixed antenna's contacts. One with a station that the planner does not know is about to be
 * broken off, and its data counts for nothing. */
static void list_duties(const slp_executive *executive, contact_list *list) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    for (uint32_t i = 0U; i < course->head.duty_count; i++) {
        const slp_duty *duty = &course->duties[i];
        uint32_t target = 0U;
        if (slp_duty_is_downlink(duty)) {
            const bool known = slp_target_find(problem, duty->id, &target);
            /* One that is cut at once lasts a millisecond longer than its legs. */
            const bool aimed = slp_leg_at(course, duty->end_ms - 1)->law == (uint32_t)SLP_LAW_TRACK;
            append(list, duty->start_ms, duty->end_ms - (aimed ? 0 : 1), duty->id,
                   known ? problem->delivery.terms[target].station.flow : 0);
        }
    }
}

/* A steered antenna's contacts. One that has begun by the time that the course may change goes on
 * at least until then. */
static void list_bookings(slp_executive *executive, bool safe, contact_list *list) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_bookings *bookings = &executive->planner->plan.bookings;
    slp_course_head *head = &executive->course.head;
    const int32_t soonest_ms = slp_soonest_ms(executive);
    const int32_t horizon_ms = problem->now_ms + slp_commit_span_ms(executive);
    for (uint32_t i = 0U; (i < head->contact_count) && (head->contacts[i].start_ms < soonest_ms);
         i++) {
        const slp_contact *old = &head->contacts[i];
        append(list, old->start_ms, slp_min(old->end_ms, soonest_ms), old->id, old->flow);
    }
    for (uint32_t i = 0U; !safe && (i < bookings->count); i++) {
        const slp_booking *row = &bookings->rows[i];
        const uint32_t index = find_booked_contact(executive, row);
        const bool published = index < head->contact_count;
        if (row->start_ms >= soonest_ms) {
            if (published || (row->start_ms < horizon_ms)) {
                append(list, row->start_ms, row->end_ms, station_of(problem, row->window),
                       row->flow);
            }
        } else if (published) {
            list->rows[index].end_ms = slp_max(list->rows[index].end_ms, row->end_ms);
        } else {
            /* A repair has moved its start. The next replan puts that right. */
        }
    }
    if (!slp_same_bytes(list->rows, head->contacts, sizeof(list->rows))) {
        head->parting_ms = slp_min(head->parting_ms, soonest_ms);
    }
}

SLP_OWN_FRAME void slp_commit_contacts(slp_executive *executive, bool safe) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_supply *spans = problem->supply[SLP_RECORDER];
    slp_course_head *head = &executive->course.head;
    contact_list list;
    (void)memset(&list, 0, sizeof(list));
    if (slp_has_fixed_antenna(problem)) {
        list_duties(executive, &list);
    } else if (slp_is_steered(problem) && (head->leg_count != 0U)) {
        list_bookings(executive, safe, &list);
    } else {
        for (uint32_t i = 0U; i < problem->supply_count[SLP_RECORDER]; i++) {
            append(&list, spans[i].start_ms, spans[i].end_ms, 0U, 0);
        }
    }
    (void)memmove(head->contacts, list.rows, sizeof(list.rows));
    head->contact_count = list.count;
}

int64_t slp_contacts_due_ms(const slp_executive *executive, bool safe) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_bookings *bookings = &executive->planner->plan.bookings;
    const slp_course_head *head = &executive->course.head;
    const int64_t ahead_ms = slp_commit_span_ms(executive) - 1;
    int64_t due_ms = (head->contact_count != 0U)
                         ? slp_course_clock_ms(head, head->contacts[0].end_ms)
                         : SLP_NEVER_MS;
    for (uint32_t i = 0U;
         !safe && (head->leg_count != 0U) && (i < bookings->count) && (i < SLP_COURSE_CONTACTS);
         i++) {
        const slp_booking *row = &bookings->rows[i];
        const uint32_t index = find_contact(executive, row->start_ms);
        if (index < head->contact_count) {
            /* The search may have moved its end. */
            const int32_t end_ms = slp_problem_time_ms(
                problem, slp_course_clock_ms(head, head->contacts[index].end_ms));
            if ((end_ms != row->end_ms) && (end_ms > slp_soonest_ms(executive))) {
                due_ms =
                    slp_hold_wide((problem->origin_ms + slp_min(end_ms, row->end_ms)) - ahead_ms,
                                  INT64_MIN, due_ms);
            }
        } else if (head->contact_count < SLP_COURSE_CONTACTS) {
            due_ms =
                slp_hold_wide((problem->origin_ms + row->start_ms) - ahead_ms, INT64_MIN, due_ms);
        } else {
            /* It waits for the first to end. */
        }
    }
    return due_ms;
}
