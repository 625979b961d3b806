#include "executive/replan.h"

#include "executive/commit.h"
#include "executive/duties.h"
#include "executive/filing.h"
#include "executive/holding.h"
#include "executive/legs.h"
#include "executive/levels.h"
#include "executive/log.h"
#include "executive/publish.h"
#include "executive/salvage.h"
#include "executive/transmitter.h"
#include "model/guided/anchor.h"
#include "model/replan/repair.h"
#include "model/replan/retire.h"
#include "planner/change.h"
#include "planner/finding.h"
#include "planner/upkeep.h"

/* One replan commits at most so many entries, and one more for so much of the tick's work. */
#define LEAST_COMMITS 5U
#define WORK_PER_COMMIT 2000U

#define RETRY_MS 100

/* Whether a store runs out before `*time_ms`, which is then brought forward. Bookings that the
 * battery cannot pay for are dropped, so only the recorder counts on them. */
static bool runs_out(slp_planner *planner, uint32_t *store, int32_t *time_ms) {
    slp_bookings *bookings = &planner->plan.bookings;
    const uint32_t count = bookings->count;
    int32_t unbooked_ms = *time_ms;
    bookings->count = 0U;
    const bool exhausts = slp_stores_exhaustion(&planner->problem, store, &unbooked_ms);
    bookings->count = count;
    if (exhausts && (count != 0U) && (*store == (uint32_t)SLP_RECORDER)) {
        return slp_stores_exhaustion(&planner->problem, store, time_ms);
    }
    *time_ms = unbooked_ms;
    return exhausts;
}

/* Sets the end of the plan: as asked, or when a store runs out with no observation. A plan that
 * lasts until then does not bring that time nearer. */
static void set_end(slp_executive *executive) {
    slp_problem *problem = slp_flown_problem(executive);
    slp_executive_report *report = &executive->report;
    problem->end_ms = (int32_t)slp_hold_wide(executive->record.end_ms - problem->origin_ms,
                                             problem->now_ms, problem->now_ms + SLP_MAX_HORIZON_MS);
    report->exhausted_ms = 0;
    report->exhausted_store = 0U;
    report->flags &= ~(uint32_t)SLP_EXHAUSTING;
    if (slp_has_stores(problem) &&
        runs_out(executive->planner, &report->exhausted_store, &problem->end_ms)) {
        report->exhausted_ms = problem->origin_ms + problem->end_ms;
        report->flags |= (uint32_t)SLP_EXHAUSTING;
    }
}

/* Moves the planner and the course on to now, once the duties that are over have been closed. */
static SLP_OWN_FRAME void catch_up(slp_executive *executive, int64_t now_ms) {
    slp_planner *planner = executive->planner;
    slp_problem *problem = &planner->problem;
    const slp_state state = {.now_ms = now_ms};
    slp_adopt_duties(executive, now_ms);
    /* A restored plan is not the one that was being flown, so it has missed nothing. */
    slp_close_entries(executive, slp_problem_time_ms(problem, now_ms), INT32_MIN,
                      executive->restart.joined);
    planner->plan.status = SLP_E_COMMITTED; /* so that nothing else counts as flown */
    problem->flight.flown = 1U;
    const int32_t shift_ms = slp_retire_past(problem, &planner->plan, &state);
    if ((planner->begun != 0U) && (shift_ms != 0)) {
        slp_search_shift(planner, shift_ms);
    }
    slp_course_move_on(&executive->course, problem->origin_ms, problem->now_ms);
    problem->levels = executive->record.levels;
    set_end(executive);
    (void)slp_pack(planner);
    slp_derive_from_state(problem);
}

/* Tells the planner that no new turn begins before `horizon_ms`; nor before the body is home, if it
 * has left for home by then. With `anchored` it has not. */
static void set_horizon(slp_executive *executive, int32_t horizon_ms, bool anchored) {
    slp_problem *problem = slp_flown_problem(executive);
    const slp_plan *plan = &executive->planner->plan;
    slp_flight *flight = &problem->flight;
    bool homing = !anchored;
    if (plan->committed != 0U) {
        homing = slp_entry_end_ms(problem, &plan->entries[plan->committed - 1U]) < horizon_ms;
    }
    flight->homing_ms =
        slp_min(slp_course_homing_ms(&executive->course, problem->now_ms), SLP_MAX_HORIZON_MS);
    flight->home_ms = slp_min(slp_course_home_ms(&executive->course), SLP_MAX_HORIZON_MS);
    problem->commit_ms = slp_min(
        homing ? slp_max(slp_max(horizon_ms, flight->home_ms), problem->now_ms + 1) : horizon_ms,
        problem->end_ms);
    if (!anchored) {
        slp_anchor_at(problem, problem->now_ms, NULL);
    }
}

/* Commits what is due. Returns the time before which the search may add no turn. */
static int32_t lead_on(slp_executive *executive, const slp_moment *moment,
                       const slp_outset *outset) {
    slp_problem *problem = slp_flown_problem(executive);
    slp_plan *plan = &executive->planner->plan;
    const int32_t horizon_ms = problem->now_ms + slp_commit_span_ms(executive);
    const uint32_t most = LEAST_COMMITS + (moment->tick->work / WORK_PER_COMMIT);
    bool whole = false;
    set_horizon(executive, outset->soonest_ms, outset->anchored && !moment->safe);
    if (outset->put_off || (executive->course.head.leg_count == 0U)) {
        /* Nothing can be committed yet. */
    } else if (moment->safe) {
        slp_close_entries(executive, INT32_MIN, problem->commit_ms, true);
    } else {
        slp_plan_repair_front(problem, plan, (most < SLP_COURSE_DUTIES) ? most : SLP_COURSE_DUTIES);
        whole = (plan->status == SLP_OK) && slp_commit(executive, horizon_ms);
    }
    /* What had to be left must not be lost to the horizon. */
    return whole ? horizon_ms : outset->soonest_ms;
}

/* A replan is no edit. Unless the plan has fewer than `planned` entries, or the problem has
 * `changed`, the search keeps what is left of its budget, and so comes to an end. */
static SLP_OWN_FRAME void leave_replan(slp_planner *planner, uint32_t planned, bool changed) {
    slp_job *job = &planner->job;
    const slp_job before = *job;
    const int64_t granted_work = planner->granted_work;
    (void)slp_leave_repair(planner, SLP_CHANGED_STATE);
    if (!changed && (planner->plan.count >= planned) &&
        ((before.done == 0U) || (!slp_finding_is_due(planner) && !slp_upkeep_is_due(planner)))) {
        job->work = before.work;
        job->budget = before.budget;
        job->best_work = before.best_work;
        job->evaluations = before.evaluations;
        job->generations = before.generations;
        job->done = before.done;
        planner->granted_work = granted_work;
    }
    slp_seal(planner, 0U);
}

/* Counts the duties of the last record that the plan has lost. */
static void count_dropped(slp_executive *executive, int64_t now_ms) {
    const slp_planner *planner = executive->planner;
    const slp_flight_record *record = &executive->record;
    for (uint32_t i = 0U; i < record->duty_count; i++) {
        const slp_duty *duty = &record->duties[i];
        const int64_t origin_ms = slp_joined(record->origin_ms);
        uint32_t target = 0U;
        if (((duty->flags & SLP_DUTY_CUT) == 0U) && ((origin_ms + duty->end_ms) > now_ms) &&
            (!slp_target_find(&planner->problem, duty->id, &target) ||
             (slp_find_entry(planner, 0U, target, origin_ms + duty->start_ms) ==
              planner->plan.count))) {
            executive->report.dropped++;
        }
    }
}

/* Whether a final level is out of reach. The search may yet bring an antenna's recorder to its
 * level, so that is left to each tick's report. */
static SLP_OWN_FRAME bool falls_short(const slp_planner *planner) {
    const slp_problem *problem = &planner->problem;
    int64_t shortfalls[SLP_STORES] = {0, 0};
    if (slp_has_final_levels(problem) && (planner->plan.status == SLP_OK)) {
        slp_plan_shortfalls(problem, &planner->plan, shortfalls);
    }
    return (shortfalls[SLP_BATTERY] != 0) ||
           (!slp_has_antenna(problem) && (shortfalls[SLP_RECORDER] != 0));
}

/* Whether the plan has all the downlinks that it may. */
static bool has_no_room_to_send(const slp_planner *planner) {
    const slp_problem *problem = &planner->problem;
    const slp_plan *plan = &planner->plan;
    uint32_t count = slp_is_steered(problem) ? plan->bookings.count : 0U;
    for (uint32_t i = 0U; slp_has_fixed_antenna(problem) && (i < plan->count); i++) {
        count += slp_entry_is_downlink(problem, &plan->entries[i]) ? 1U : 0U;
    }
    return (count != 0U) && (count >= problem->capacity.downlinks);
}

void slp_replan_flight(slp_executive *executive, const slp_moment *moment) {
    slp_planner *planner = executive->planner;
    slp_problem *problem = &planner->problem;
    const slp_plan *plan = &planner->plan;
    const int64_t now_ms = moment->tick->now_ms;
    const int64_t old_end_ms = problem->origin_ms + problem->end_ms;
    slp_outset outset;
    slp_reckon_levels(executive, now_ms);
    if (slp_keeps_files(problem)) {
        slp_reckon_files(executive, now_ms);
    }
    const bool was_full = has_no_room_to_send(planner);
    bool lost = slp_close_duties(executive, now_ms);
    const uint32_t planned = plan->count;
    catch_up(executive, now_ms);

    if ((executive->course.head.number != 0U) &&
        (executive->course.head.number <= executive->record.outdated_by_model)) {
        executive->mending_ms = now_ms + (executive->setup.commit_ms / 2);
    }
    slp_course_begin(executive);
    if (slp_is_steered(problem) && slp_adopt_bookings(executive, moment->safe)) {
        lost = true;
    }
    set_horizon(executive, problem->now_ms, false);
    slp_credit_turn(executive, !moment->safe);
    slp_salvage(executive, moment, &outset);
    if (outset.changed) {
        slp_credit_turn(executive, !moment->safe && !outset.anchored);
    }
    const uint32_t kept = plan->committed;
    executive->next.start_ms = SLP_NEVER_MS;
    set_horizon(executive, lead_on(executive, moment, &outset), false);
    const bool longer = (problem->origin_ms + problem->end_ms) >= (old_end_ms + SLP_REFRESH_MS);
    const bool freed = was_full && !has_no_room_to_send(planner);
    leave_replan(planner, planned,
                 lost || longer || freed || moment->drifted || !executive->restart.joined);

    if (outset.changed) {
        count_dropped(executive, now_ms);
    }
    if (plan->committed < plan->count) {
        executive->next.slew_ms = plan->entries[plan->committed].slew_ms;
    }
    const bool stuck = outset.put_off || (plan->status != SLP_OK);
    executive->retry_ms = now_ms + (stuck ? RETRY_MS : ((plan->committed > kept) ? 0 : 1));
    executive->edits = planner->edits;
    executive->safe = moment->safe;
    executive->holds_in_part = slp_is_held_in_part(executive);
    executive->falls_short = falls_short(planner);
    slp_commit_contacts(executive, moment->safe);
    executive->restart.joined = true;
    slp_course_publish(executive, outset.put_off);
}
