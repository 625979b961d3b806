#include "executive/salvage.h"

#include "executive/aiming.h"
#include "executive/duties.h"
#include "executive/holding.h"
#include "executive/homing.h"
#include "executive/measure.h"
#include "executive/table.h"
#include "model/guided/anchor.h"
#include "model/guided/arc.h"
#include "model/guided/clearance.h"
#include "model/guided/tracking.h"
#include "model/replan/repair.h"

/* Past the horizon, the table is to last through a long turn home and until the next replan. */
#define TABLE_MARGIN_MS (10 * SLP_REFRESH_MS)

static bool has_table(const slp_problem *problem, int64_t clock_ms) {
    const slp_orbit *orbit = &problem->orbit;
    return (orbit->count != 0U) &&
           slp_within_wide(clock_ms - orbit->given.start_ms, orbit->first_ms, orbit->last_ms);
}

/* An empty course has the number 0, so it is always outdated. */
bool slp_table_is_newer(const slp_executive *executive, int64_t now_ms) {
    return (executive->course.head.number <= executive->record.outdated_by_table) &&
           has_table(slp_flown_problem(executive), now_ms);
}

static void take_table(slp_executive *executive) {
    const slp_problem *problem = slp_flown_problem(executive);
    int32_t table_ms = 0;
    if (slp_covered_time(problem, problem->now_ms, &table_ms)) {
        slp_course_take_table(&executive->course, &problem->orbit, table_ms,
                              executive->setup.commit_ms + TABLE_MARGIN_MS);
        (void)memset(&executive->course.head.sunward, 0, sizeof(slp_motion));
        if (slp_has_sun_home(problem)) {
            slp_course_take_home(&executive->course, &problem->orbit, &problem->sunward);
        }
    }
}

/* The number of the first duty that is ahead. Any that were cut come before it. */
static uint32_t first_ahead(const slp_course *course) {
    return course->head.duty_count -
           slp_duties_ahead(course, slp_course_clock_ms(&course->head, course->head.from_ms));
}

/* Leaves the course for home. `body` is null for one that is there. */
static void leave(slp_executive *executive, int32_t time_ms, const slp_motion *body, bool must,
                  slp_outset *outset) {
    slp_problem *problem = slp_flown_problem(executive);
    uint32_t way = SLP_DEPARTED;
    if (body != NULL) {
        way = slp_depart(problem, &executive->course, time_ms, body, must);
    } else {
        slp_course_cut(&executive->course, time_ms);
        slp_add_home(&executive->course, SLP_FOREVER_MS);
    }
    outset->put_off = way == (uint32_t)SLP_STAYED;
    if (!outset->put_off) {
        executive->planner->plan.committed = 0U;
        outset->changed = true;
        outset->soonest_ms = time_ms;
    }
    outset->anchored = way == (uint32_t)SLP_DEPARTED;
    if (outset->anchored) {
        slp_anchor_at(problem, time_ms, body);
    }
}

/* A course that has run past its table keeps its rate through the lead, whatever the new table
 * says. Moves `body` on to the end of that. */
static SLP_OWN_FRAME void coast(slp_course *course, int32_t until_ms, slp_motion *body) {
    slp_turn turn = {.base = body->attitude, .length_ms = until_ms - course->head.from_ms};
    slp_steering steering;
    for (uint32_t i = 0U; i < 3U; i++) {
        (void)memmove(turn.rates[i], body->rate, sizeof(body->rate));
    }
    slp_course_cut(course, course->head.from_ms);
    slp_add_turn(course, SLP_LAW_DIRECT_TURN, &turn, 0U);
    slp_turn_at(&turn, turn.length_ms, true, &steering);
    *body = steering.motion;
}

/* The guidance may jump to a measured motion, so that takes effect at once, as does the first
 * table. A course that has run past its table needs a turn to the next. False for none of these. */
static SLP_OWN_FRAME bool start_anew(slp_executive *executive, const slp_moment *moment,
                                     slp_outset *outset) {
    const slp_problem *problem = slp_flown_problem(executive);
    slp_course *course = &executive->course;
    const int64_t now_ms = moment->tick->now_ms;
    const bool empty = course->head.leg_count == 0U;
    slp_motion body;
    int32_t leave_ms = problem->now_ms;
    bool away = true;
    if (empty) {
        if (!has_table(problem, now_ms)) {
            return true;
        }
        take_table(executive);
        (void)slp_course_frame(course, now_ms, &body);
        away = slp_take_measured_motion(executive, moment, &body);
    } else if (moment->off || has_table(problem, now_ms)) {
        if (slp_leg_motion(course, course->legs, now_ms, &body) && !moment->off) {
            return false;
        }
        if (moment->off) {
            (void)slp_take_measured_motion(executive, moment, &body);
        } else {
            leave_ms = outset->soonest_ms;
            coast(course, leave_ms, &body);
        }
        take_table(executive);
    } else {
        return false;
    }
    leave(executive, leave_ms, away ? &body : NULL, true, outset);
    if (outset->put_off) {
        slp_add_home(course, SLP_FOREVER_MS); /* it spins too fast to be led there */
    }
    return true;
}

/* How many of the committed entries the stores, the cap and their windows still allow. */
static SLP_OWN_FRAME uint32_t count_allowed(const slp_problem *problem, slp_plan *plan,
                                            bool *renewing) {
    slp_plan_derive_withheld(problem, plan);
    const slp_status status = slp_plan_walk_to_origin(problem, plan);
    *renewing = status == SLP_E_RENEWING;
    return (status == SLP_E_COMMITTED) ? plan->origin.count : plan->committed;
}

static uint32_t count_true(const slp_executive *executive, uint32_t most) {
    const slp_duty *duties = &executive->course.duties[first_ahead(&executive->course)];
    uint32_t count = 0U;
    while ((count < most) && slp_duty_is_true(executive, &duties[count],
                                              executive->planner->plan.entries[count].window)) {
        count++;
    }
    return count;
}

/* A new planner may have another antenna. */
static bool can_send_on(const slp_executive *executive, int32_t time_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_entry *entry = executive->planner->plan.entries;
    uint32_t work = 0U;
    return slp_same_bytes(&executive->course.head.mount, &problem->delivery.mount,
                          sizeof(slp_rotation)) &&
           slp_hold_is_clear(problem, &problem->windows[entry->window],
                             slp_max(time_ms, entry->start_ms), slp_entry_end_ms(problem, entry),
                             true, &work);
}

/* Whether the body is on the first entry's target at a time, and can follow it to the end. */
static bool can_go_on(const slp_executive *executive, int32_t time_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const slp_entry *entry = executive->planner->plan.entries;
    const uint32_t law = slp_leg_at(course, time_ms)->law;
    uint32_t work = 0U;
    return ((law == (uint32_t)SLP_LAW_TRACK) || (law == (uint32_t)SLP_LAW_STRIP)) &&
           ((time_ms >= entry->start_ms) || (problem->model.settle_ms <= course->head.settle_ms)) &&
           (slp_entry_is_downlink(problem, entry) ? can_send_on(executive, time_ms)
                                                  : slp_entry_is_in_window(problem, entry)) &&
           (slp_reach_ms(problem, entry, time_ms, slp_legs_before(course, time_ms)) != INT32_MIN) &&
           (!slp_is_tracking(problem) ||
            slp_tracking_goes_on(problem, &problem->windows[entry->window], entry->start_ms,
                                 time_ms, &work));
}

/* Ends the course after so many entries. With `anew`, the last is aimed afresh. */
static void keep(slp_executive *executive, uint32_t count, bool anew, slp_outset *outset) {
    const slp_problem *problem = slp_flown_problem(executive);
    slp_plan *plan = &executive->planner->plan;
    slp_course *course = &executive->course;
    const uint32_t duties = first_ahead(course) + count;
    const slp_entry *entry = &plan->entries[count - 1U];
    slp_duty last = course->duties[duties - 1U];
    last.end_ms = anew ? slp_reach_ms(problem, entry, outset->soonest_ms,
                                      slp_legs_before(course, outset->soonest_ms))
                       : slp_min(last.end_ms, slp_entry_end_ms(problem, entry));
    slp_course_cut(course, anew ? outset->soonest_ms : last.end_ms);
    slp_add_target_legs(problem, course, entry, last.end_ms);
    slp_go_home(problem, course);
    course->duties[duties - 1U] = last;
    course->head.duty_count = duties;
    plan->committed = count;
    outset->changed = true;
}

static SLP_OWN_FRAME void break_off(slp_executive *executive, slp_outset *outset) {
    const slp_course *course = &executive->course;
    const slp_leg *leg = slp_leg_at(course, outset->soonest_ms);
    slp_motion body;
    (void)slp_leg_motion(course, leg, slp_course_clock_ms(&course->head, outset->soonest_ms),
                         &body);
    leave(executive, outset->soonest_ms, (leg->law != (uint32_t)SLP_LAW_HOME) ? &body : NULL, false,
          outset);
}

/* A turn home that has begun is quicker than any new one, and a blackout may wait for its end. */
static void finish_homing(slp_executive *executive, slp_outset *outset) {
    const slp_course *course = &executive->course;
    leave(executive, slp_course_homing_ms(course, outset->soonest_ms), NULL, false, outset);
    outset->anchored = false;
}

/* Changes what comes after the lead, if it must. */
static void change_course(slp_executive *executive, const slp_moment *moment, slp_outset *outset) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const int64_t now_ms = moment->tick->now_ms;
    const uint32_t ahead = slp_duties_ahead(course, now_ms);
    const bool weaker = course->head.number <= executive->record.outdated_by_model;
    bool renewing = false;
    bool shortened = false;
    slp_plan *plan = &executive->planner->plan;
    const uint32_t wanted = slp_has_fixed_antenna(problem)
                                ? slp_cut_lost_downlink(executive, &shortened)
                                : plan->committed;
    uint32_t allowed = moment->safe ? 0U : count_allowed(problem, plan, &renewing);
    allowed = (allowed < wanted) ? allowed : wanted;
    if (renewing && !weaker) {
        outset->put_off = true;
        return;
    }
    uint32_t sound = weaker ? 0U : allowed;
    if (slp_table_is_newer(executive, now_ms)) {
        sound = count_true(executive, sound);
    }
    const bool holds = (sound == ahead) && !shortened &&
                       (!weaker || (slp_course_home_ms(course) <= outset->soonest_ms));
    /* The plan cannot lose an observation that will have been flown before the course changes. */
    outset->put_off = !holds && (ahead != 0U) &&
                      (course->duties[first_ahead(course)].end_ms <= outset->soonest_ms);
    if (outset->put_off) {
        return;
    }
    take_table(executive);
    if (holds) {
        /* All that is committed stays. */
    } else if (sound != 0U) {
        keep(executive, sound, false, outset);
    } else if ((allowed != 0U) && can_go_on(executive, outset->soonest_ms)) {
        keep(executive, 1U, true, outset);
    } else if (!weaker &&
               (slp_leg_at(course, outset->soonest_ms)->law == (uint32_t)SLP_LAW_TURN_HOME)) {
        finish_homing(executive, outset);
    } else {
        break_off(executive, outset);
    }
    if (!outset->put_off && slp_is_held_in_part(executive)) {
        slp_hold_on(executive);
    }
}

void slp_salvage(slp_executive *executive, const slp_moment *moment, slp_outset *outset) {
    outset->soonest_ms = slp_soonest_ms(executive);
    outset->anchored = false;
    outset->put_off = false;
    outset->changed = false;
    if (!start_anew(executive, moment, outset)) {
        change_course(executive, moment, outset);
    }
}
