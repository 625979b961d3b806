#include "executive/tick.h"

#include "executive/agenda.h"
#include "executive/legs.h"
#include "executive/levels.h"
#include "executive/measure.h"
#include "executive/publish.h"
#include "executive/replan.h"
#include "executive/restart.h"
#include "executive/saving.h"

#define WORK_PER_TICK 100U
#define LEAST_SAVE_WORK 1000U /* for one that holds everything else up */
#define BYTES_PER_SAVE_WORK 12U
#define JOIN_RETRY_MS 1000

static uint32_t work_left(const slp_executive *executive, const slp_tick *tick) {
    return (tick->work > executive->report.work) ? (tick->work - executive->report.work) : 0U;
}

static void spend(slp_executive *executive, uint32_t work) {
    uint32_t *spent = &executive->report.work;
    *spent += (work < (UINT32_MAX - *spent)) ? work : (UINT32_MAX - *spent);
}

/* A later end waits until it is worth a new search. True if the end has changed. */
static bool take_end(slp_flight_record *record, const slp_tick *tick) {
    const int64_t end_ms = slp_hold_wide(tick->end_ms, -SLP_MAX_CLOCK_MS, 2 * SLP_MAX_CLOCK_MS);
    const bool changes = (end_ms != 0) && !slp_within_wide(end_ms, record->end_ms,
                                                           record->end_ms + SLP_REFRESH_MS - 1);
    record->end_ms = changes ? end_ms : record->end_ms;
    return changes;
}

bool slp_is_in_time(const slp_executive *executive, int64_t now_ms) {
    const slp_planner *planner = executive->planner;
    return slp_within_wide(now_ms, executive->record.tick_ms, SLP_MAX_CLOCK_MS) &&
           ((slp_enter(planner, 0U) != SLP_OK) || (now_ms >= slp_now_clock_ms(&planner->problem)));
}

/* Goes through the stages of a restart while the tick's work lasts. A stage that costs little gives
 * way to the next. True if the planner can now be flown, and nothing else is owed first. */
static bool restart(slp_executive *executive, const slp_moment *moment) {
    uint32_t before = SLP_FLYING;
    while ((executive->stage != (uint32_t)SLP_FLYING) &&
           (executive->stage != (uint32_t)SLP_WITHOUT_PLANNER)) {
        const bool waits = (executive->stage == before) && (before == (uint32_t)SLP_JOINING);
        if (waits || !slp_is_in_time(executive, moment->tick->now_ms) ||
            ((executive->report.work != 0U) &&
             (work_left(executive, moment->tick) <= executive->report.work))) {
            return false;
        }
        before = executive->stage;
        spend(executive, slp_restart_further(executive, moment));
    }
    return (executive->stage == (uint32_t)SLP_FLYING) &&
           ((executive->report.work == 0U) ||
            (work_left(executive, moment->tick) >= slp_replan_work(executive->planner)));
}

static slp_status search(slp_executive *executive, uint32_t work) {
    slp_planner *planner = executive->planner;
    const int64_t owed = planner->job.work - planner->granted_work;
    const slp_status status = slp_step(planner, work);
    /* What is left of the grant shows how much of it a search that has ended did not use. */
    const int64_t unused = (planner->granted_work - planner->job.work) + owed;
    spend(executive, (uint32_t)slp_hold_wide((int64_t)work - unused, 0, UINT32_MAX));
    spend(executive, slp_read_work(planner) + (slp_read_work(planner) / 2U));
    executive->saving.searched = true;
    return status;
}

static slp_status save(slp_executive *executive, uint32_t work) {
    const size_t whole =
        slp_workspace_bytes(&executive->planner->problem.capacity) / BYTES_PER_SAVE_WORK;
    spend(executive, (work < whole) ? work : (uint32_t)whole);
    spend(executive, slp_read_work(executive->planner));
    return slp_save_further(executive, work);
}

/* Replans if that is due, and then saves or searches. False if the planner is found corrupt. */
static bool fly(slp_executive *executive, slp_moment *moment, bool urgent) {
    const int64_t now_ms = moment->tick->now_ms;
    if (executive->settled && (urgent || (slp_replan_due_ms(executive, moment) <= now_ms))) {
        if (slp_enter(executive->planner, SLP_EVERYTHING) != SLP_OK) {
            return false;
        }
        spend(executive, slp_replan_work(executive->planner));
        slp_replan_flight(executive, moment);
    }
    const uint32_t work = work_left(executive, moment->tick);
    slp_status status = SLP_OK;
    if (!executive->restart.joined) {
        return true; /* the planner is not whole until its first replan */
    }
    if ((executive->record.saves_owed != 0U) && (executive->report.work == 0U)) {
        status = save(executive, (work > LEAST_SAVE_WORK) ? work : LEAST_SAVE_WORK);
    } else if ((work != 0U) && (slp_save_due_ms(executive) <= now_ms)) {
        status = save(executive, slp_save_work(executive, work));
    } else if ((work != 0U) && slp_is_searching(executive, moment)) {
        status = search(executive, work);
    } else {
        /* All is done. */
    }
    slp_saving_wait(executive);
    return status != SLP_E_CORRUPT;
}

static int64_t wake_ms(const slp_executive *executive, const slp_moment *moment) {
    const int64_t now_ms = moment->tick->now_ms;
    const bool idle = moment->tick->work == 0U; /* so it neither searches nor saves */
    int64_t due_ms = now_ms;
    if (executive->restart.waits) {
        due_ms += JOIN_RETRY_MS;
    } else if (executive->stage == (uint32_t)SLP_WITHOUT_PLANNER) {
        due_ms += SLP_REFRESH_MS;
    } else if (!executive->settled) {
        due_ms++; /* the control task is in a read */
    } else if (slp_planner_is_ready(executive) && (idle || !slp_is_searching(executive, moment))) {
        due_ms = slp_hold_wide(idle ? SLP_NEVER_MS : slp_save_due_ms(executive), INT64_MIN,
                               slp_replan_due_ms(executive, moment));
    } else {
        /* There is work in hand. */
    }
    return slp_hold_wide(due_ms, now_ms, SLP_NEVER_MS);
}

static void finish_report(slp_executive *executive, const slp_moment *moment) {
    slp_executive_report *report = &executive->report;
    const slp_course *course = &executive->course;
    const int64_t now_ms = moment->tick->now_ms;
    spend(executive, WORK_PER_TICK);
    report->wake_ms = wake_ms(executive, moment);
    report->home_ms = slp_hold_wide(slp_course_clock_ms(&course->head, slp_course_home_ms(course)),
                                    now_ms, SLP_NEVER_MS);
    report->segment = course->head.number;
    report->flags &= (uint32_t)SLP_EXHAUSTING;
    report->flags |= (executive->record.unsteered != 0U) ? (uint32_t)SLP_NEEDS_SAFE_MODE : 0U;
    if (slp_planner_is_ready(executive)) {
        const slp_standing *standing = &executive->planner->plan.standing;
        report->flags |= slp_has_unsaved_edits(executive) ? (uint32_t)SLP_UNSAVED : 0U;
        report->flags |= slp_is_searching(executive, moment) ? (uint32_t)SLP_SEARCHING : 0U;
        report->flags |=
            (executive->planner->plan.missing_musts != 0U) ? (uint32_t)SLP_MISSING_MUSTS : 0U;
        report->flags |= (standing->late != 0U) ? (uint32_t)SLP_LATE_FILES : 0U;
        report->flags |=
            (executive->falls_short || (standing->lack != 0)) ? (uint32_t)SLP_FALLING_SHORT : 0U;
    } else {
        report->flags |= (uint32_t)SLP_RESTARTING;
    }
}

void slp_tick_run(slp_executive *executive, const slp_tick *tick, bool blind) {
    slp_flight_record *record = &executive->record;
    const uint32_t motion = (uint32_t)SLP_MEASURED_ATTITUDE | (uint32_t)SLP_MEASURED_RATE;
    slp_moment moment = {tick, blind || ((tick->safe_mode | record->unsteered) != 0U), false, false,
                         tick->measured & ~(blind ? motion : 0U)};
    const int64_t last_ms = record->tick_ms;
    record->tick_ms = tick->now_ms;
    executive->report.work = 0U;
    bool urgent = slp_course_read_back(executive);
    record->made = (executive->course.head.number > record->made) ? executive->course.head.number
                                                                  : record->made;
    slp_watch_body(executive, &moment, last_ms);
    if ((executive->stage == (uint32_t)SLP_FLYING) &&
        (slp_enter(executive->planner, 0U) != SLP_OK)) {
        slp_restart_from_save(executive);
    }
    const bool flying = restart(executive, &moment);
    urgent = take_end(record, tick) || moment.off || urgent;
    if (flying) {
        slp_note_edits(executive);
        moment.safe = moment.safe || (record->unsteered != 0U);
        urgent = slp_watch_levels(executive, &moment) || moment.drifted || urgent;
    }
    slp_note_levels(record, &moment);
    /* What was measured must outlive a reset, before anything is logged by it. */
    if (executive->restart.has_record) {
        slp_journal_write(executive->setup.journal, record);
    }
    if (flying && !fly(executive, &moment, urgent)) {
        slp_restart_from_save(executive);
    }
    finish_report(executive, &moment);
}
