#include "executive/filing.h"

#include "executive/measure.h"
#include "executive/transmitter.h"
#include "model/downlinks/files.h"
#include "model/downlinks/queue.h"

#define STEPS_PER_TICK 32U

/* A time of the course in which data is made and sent at steady rates. */
typedef struct file_stretch {
    const slp_duty *duty; /* that makes a file, or null */
    int32_t until_ms;
    int32_t data_flow;
} file_stretch;

bool slp_duty_is_sized(const slp_executive *executive, const slp_duty *duty) {
    const slp_problem *problem = slp_flown_problem(executive);
    const uint32_t index = slp_file_find(
        problem, duty->id, slp_course_clock_ms(&executive->course.head, duty->start_ms));
    return (index < problem->delivery.file_count) &&
           ((problem->delivery.files[index].flags & SLP_FILE_SIZED) != 0U);
}

static int32_t supply_at(const slp_executive *executive, int32_t time_ms, int32_t *until_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course_head *head = &executive->course.head;
    for (uint32_t i = 0U; i < problem->supply_count[SLP_RECORDER]; i++) {
        const slp_supply *span = &problem->supply[SLP_RECORDER][i];
        if (slp_is_during(time_ms, slp_course_time_ms(head, problem->origin_ms + span->start_ms),
                          slp_course_time_ms(head, problem->origin_ms + span->end_ms), until_ms)) {
            return span->flow;
        }
    }
    return 0;
}

static file_stretch stretch_at(const slp_executive *executive, int32_t time_ms, int32_t last_ms) {
    const slp_course *course = &executive->course;
    file_stretch next = {NULL, last_ms, 0};
    for (uint32_t i = 0U; i < course->head.duty_count; i++) {
        const slp_duty *duty = &course->duties[i];
        if (!slp_duty_is_downlink(duty) &&
            slp_is_during(time_ms, duty->start_ms, duty->end_ms, &next.until_ms) &&
            !slp_duty_is_sized(executive, duty)) {
            next.duty = duty;
        }
    }
    next.data_flow = slp_has_antenna(slp_flown_problem(executive))
                         ? slp_transmission_at(executive, time_ms, &next.until_ms).data_flow
                         : supply_at(executive, time_ms, &next.until_ms);
    return next;
}

/* Nobody waits for the file of an observation that is missed. */
static void name_file(const slp_executive *executive, const slp_duty *duty, slp_file *file) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course_head *head = &executive->course.head;
    uint32_t target = 0U;
    file->id = duty->id;
    file->start_ms = slp_course_clock_ms(head, duty->start_ms);
    file->deadline_ms = SLP_NO_DEADLINE;
    if (((duty->flags & SLP_DUTY_CUT) == 0U) && !slp_duty_was_astray(executive, duty) &&
        slp_target_find(problem, duty->id, &target)) {
        file->deadline_ms = slp_deadline_clock_ms(
            problem, target, slp_problem_time_ms(problem, slp_course_clock_ms(head, duty->end_ms)));
    }
}

static void take_step(slp_problem *problem, const slp_file_step *step) {
    if (step->made.bits != 0) {
        slp_files_add(problem, &step->made);
    }
    slp_files_send(problem, step->sent_bits);
}

/* How much of `bits`, sent from `on_board`, comes from the files. The data that none of them
 * accounts for goes after those with a deadline. */
static int64_t share_of_files(const slp_problem *problem, const slp_file *made, int64_t on_board,
                              int64_t bits) {
    const slp_delivery *delivery = &problem->delivery;
    int64_t listed = made->bits;
    int64_t urgent = (made->deadline_ms != SLP_NO_DEADLINE) ? made->bits : 0;
    for (uint32_t i = 0U; i < delivery->file_count; i++) {
        listed += delivery->files[i].bits;
        urgent += (delivery->files[i].deadline_ms != SLP_NO_DEADLINE) ? delivery->files[i].bits : 0;
    }
    const int64_t unlisted = slp_hold_wide(on_board - listed, 0, INT64_MAX);
    return slp_hold_wide(bits - slp_hold_wide(bits - urgent, 0, unlisted), 0, listed);
}

static int64_t bits_made(const slp_store *recorder, const file_stretch *stretch, int32_t from_ms) {
    const int32_t flow =
        recorder->idle_flow + ((stretch->duty != NULL) ? recorder->imaging_flow : 0);
    return (int64_t)flow * (stretch->until_ms - from_ms);
}

/* Goes through a stretch, in which no more than `most` bits go down. Returns how many do. */
static int64_t go_through(slp_executive *executive, const file_stretch *stretch, int32_t from_ms,
                          int64_t most) {
    slp_problem *problem = slp_flown_problem(executive);
    const slp_store *recorder = &problem->model.stores[SLP_RECORDER];
    slp_flight_record *record = &executive->record;
    const int64_t lasts_ms = (int64_t)stretch->until_ms - from_ms;
    slp_file_step step = {.number = record->file_steps};
    if (stretch->duty != NULL) {
        name_file(executive, stretch->duty, &step.made);
        step.made.bits = recorder->imaging_flow * lasts_ms;
    }
    record->filed_bits += bits_made(recorder, stretch, from_ms);
    const int64_t sent =
        slp_hold_wide(stretch->data_flow * lasts_ms, 0, slp_hold_wide(record->filed_bits, 0, most));
    step.sent_bits = share_of_files(problem, &step.made, record->filed_bits, sent);
    record->filed_bits -= sent;
    if ((step.made.bits != 0) || (step.sent_bits != 0)) {
        take_step(problem, &step);
        slp_journal_add_step(executive->setup.journal, &step);
        record->file_steps++;
    }
    return sent;
}

/* No file is taken to have gone unless the course sent it and the level agrees. */
SLP_OWN_FRAME void slp_reckon_files(slp_executive *executive, int64_t now_ms) {
    slp_problem *problem = slp_flown_problem(executive);
    slp_flight_record *record = &executive->record;
    const int32_t first_ms = slp_course_time_ms(&executive->course.head, record->filed_ms);
    const int32_t last_ms = slp_course_time_ms(&executive->course.head, now_ms);
    const int64_t left = slp_data_on_board(problem, &record->levels);
    int64_t gone = record->filed_bits - left;
    file_stretch stretch;
    for (int32_t time_ms = first_ms; time_ms < last_ms; time_ms = stretch.until_ms) {
        stretch = stretch_at(executive, time_ms, last_ms);
        gone += bits_made(&problem->model.stores[SLP_RECORDER], &stretch, time_ms);
    }
    gone = slp_hold_wide(gone, 0, INT64_MAX);
    for (int32_t time_ms = first_ms; time_ms < last_ms; time_ms = stretch.until_ms) {
        stretch = stretch_at(executive, time_ms, last_ms);
        gone -= go_through(executive, &stretch, time_ms, gone);
    }
    for (uint32_t i = 0U; i < problem->delivery.file_count; i++) {
        problem->delivery.files[i].bits = slp_hold_wide(problem->delivery.files[i].bits, 0, left);
    }
    slp_files_sift(problem);
    problem->delivery.file_steps = record->file_steps;
    record->filed_bits = left;
    record->filed_ms = now_ms;
}

/* What follows a lost step is still taken. */
bool slp_replay_files(slp_executive *executive, uint32_t *count) {
    slp_problem *problem = slp_flown_problem(executive);
    const uint32_t end = executive->record.file_steps;
    uint32_t *next = &problem->delivery.file_steps;
    if ((*next < end) && ((end - *next) > SLP_JOURNAL_FILE_STEPS)) {
        *next = end - SLP_JOURNAL_FILE_STEPS;
    }
    for (uint32_t i = 0U; (i < STEPS_PER_TICK) && (*next < end); i++) {
        const slp_file_step *step = slp_journal_step(executive->setup.journal, *next);
        if (step != NULL) {
            take_step(problem, step);
        }
        (*next)++;
        (*count)++;
    }
    return *next >= end;
}

void slp_take_up_files(slp_executive *executive) {
    slp_problem *problem = slp_flown_problem(executive);
    slp_flight_record *record = &executive->record;
    record->resized_bits = problem->delivery.resized_bits;
    record->filed_bits = slp_data_on_board(problem, &problem->levels);
    record->filed_ms = slp_now_clock_ms(problem);
    record->file_steps = (record->file_steps > problem->delivery.file_steps)
                             ? record->file_steps
                             : problem->delivery.file_steps;
    problem->delivery.file_steps = record->file_steps;
}

void slp_note_sizes(slp_executive *executive) {
    const slp_problem *problem = slp_flown_problem(executive);
    slp_flight_record *record = &executive->record;
    const int64_t capacity = problem->model.stores[SLP_RECORDER].capacity;
    const int64_t more = slp_hold_wide(
        (int64_t)(problem->delivery.resized_bits - record->resized_bits), -capacity, capacity);
    int64_t *level = &record->levels.of[SLP_RECORDER];
    *level = slp_hold_wide(*level - more, 0, SLP_MAX_LEVEL);
    record->filed_bits = slp_hold_wide(record->filed_bits + more, 0, capacity);
    record->resized_bits = problem->delivery.resized_bits;
}
