#include "executive/commit.h"

#include "executive/aiming.h"
#include "executive/duties.h"
#include "executive/holding.h"
#include "executive/homing.h"
#include "model/guided/passage.h"

/* Home, and two for each of the turns to it and from it. */
#define LEGS_VIA_HOME 5U

/* Where a passage parts from the course: a body that is home stays there until its turn out. */
static int32_t parting_ms(const slp_passage *passage) {
    return ((passage->from.flags & SLP_ANCHOR_AWAY) != 0U) ? passage->from.time_ms
                                                           : slp_passage_begin_ms(passage);
}

/* A downlink needs a contact, and the mount that the course has. */
static bool can_send(const slp_problem *problem, const slp_course *course) {
    uint32_t count = 0U;
    for (uint32_t i = 0U; i < course->head.duty_count; i++) {
        count += slp_duty_is_downlink(&course->duties[i]) ? 1U : 0U;
    }
    return (count < SLP_COURSE_CONTACTS) &&
           slp_same_bytes(&course->head.mount, &problem->delivery.mount, sizeof(slp_rotation));
}

/* Stores how much of the entry there is room for. */
static bool has_room(const slp_executive *executive, const slp_passage *passage,
                     const slp_entry *entry, int32_t *end_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const slp_course_head *head = &course->head;
    const int64_t covered_ms =
        slp_joined(head->table_ms) + (((int64_t)head->point_count - 4) * head->step_ms);
    *end_ms = slp_reach_ms(problem, entry, passage->arrival_ms,
                           slp_legs_before(course, parting_ms(passage)) +
                               (passage->via_home ? LEGS_VIA_HOME : 1U));
    return (*end_ms != INT32_MIN) && (head->duty_count < SLP_COURSE_DUTIES) &&
           ((problem->origin_ms + slp_entry_end_ms(problem, entry)) <= covered_ms) &&
           !slp_is_held_in_part(executive) &&
           (!slp_entry_is_downlink(problem, entry) || can_send(problem, course));
}

/* The plan checked the turn home from a committed observation, but perhaps with less agility. */
static bool leaves_clear(const slp_problem *problem, const slp_passage *passage) {
    return !passage->via_home || ((passage->from.flags & SLP_ANCHOR_AWAY) == 0U) ||
           slp_swing_is_clear(problem, &passage->home, passage->from.time_ms);
}

static void add_duty(const slp_problem *problem, slp_course *course, const slp_passage *passage,
                     const slp_entry *entry, int32_t end_ms) {
    const slp_duty duty = {slp_entry_target(problem, entry)->id,
                           slp_duty_flags(problem, entry->window),
                           slp_entry_begin_ms(problem, entry), entry->start_ms, end_ms};
    slp_course_cut(course, parting_ms(passage));
    if (passage->via_home) {
        slp_add_turn(course, SLP_LAW_TURN_HOME, &passage->home.brake, 0U);
        slp_add_turn(course, SLP_LAW_TURN_HOME, &passage->home.swing, 0U);
        slp_add_home(course, slp_passage_begin_ms(passage));
        slp_add_turn(course, SLP_LAW_TURN_OUT, &passage->out.swing, 0U);
        slp_add_turn(course, SLP_LAW_TURN_OUT, &passage->out.brake, 0U);
    } else {
        slp_add_turn(course, SLP_LAW_DIRECT_TURN, &passage->direct.turn, 0U);
    }
    slp_add_target_legs(problem, course, entry, end_ms);
    course->duties[course->head.duty_count] = duty;
    course->head.duty_count++;
}

/* When an entry must have been committed, if its slew begins at `slew_ms`. With rest_to_rest, the
 * guidance may turn sooner than that. And a slew that overlaps the turn home would be ruled out
 * once that turn is committed, so it goes with it. */
static int32_t deciding_ms(const slp_passage *passage, int32_t slew_ms) {
    const int32_t begin_ms = slp_min(slew_ms, slp_passage_begin_ms(passage));
    const bool overlaps =
        passage->via_home && ((passage->from.flags & SLP_ANCHOR_AWAY) != 0U) &&
        (begin_ms < (passage->from.time_ms + passage->home.length_ms + SLP_CHOICE_MARGIN_MS));
    return overlaps ? slp_min(begin_ms, passage->from.time_ms) : begin_ms;
}

/* Commits the next entry if it is due and there is room. Otherwise it stores when that will be, and
 * brings forward the time until which the course is the plan. */
static SLP_OWN_FRAME bool commit_next(slp_executive *executive, int32_t horizon_ms, slp_pose *from,
                                      bool *blocked) {
    const slp_problem *problem = slp_flown_problem(executive);
    slp_plan *plan = &executive->planner->plan;
    slp_course *course = &executive->course;
    const slp_entry *entry = &plan->entries[plan->committed];
    slp_passage passage;
    int32_t end_ms = 0;
    int32_t begin_ms = slp_entry_begin_ms(problem, entry);
    const bool known = slp_passage_find(problem, from, &problem->windows[entry->window],
                                        entry->start_ms, &passage);
    begin_ms = known ? deciding_ms(&passage, begin_ms) : begin_ms;
    /* A turn out needs its margin after the horizon, so one inside that is committed too. */
    const int32_t early_ms = (begin_ms + 1) - (horizon_ms + SLP_CHOICE_MARGIN_MS);
    *blocked = (early_ms <= 0) && (!known || !has_room(executive, &passage, entry, &end_ms) ||
                                   !leaves_clear(problem, &passage));
    if ((early_ms > 0) || *blocked) {
        executive->next.start_ms = problem->origin_ms + entry->start_ms;
        /* Room comes when a duty is closed, or else the entry is dropped once it is overdue. */
        executive->next.due_ms =
            problem->origin_ms + (*blocked ? (begin_ms + 1) : (problem->now_ms + early_ms));
        course->head.committed_ms = slp_min(course->head.committed_ms, begin_ms);
        return false;
    }
    add_duty(problem, course, &passage, entry, end_ms);
    from->time_ms = slp_entry_end_ms(problem, entry);
    from->window = entry->window;
    plan->committed++;
    return true;
}

bool slp_commit(slp_executive *executive, int32_t horizon_ms) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_plan *plan = &executive->planner->plan;
    const uint32_t before = plan->committed;
    slp_pose from = plan->origin.pose;
    bool blocked = false;
    bool more = true;
    while (more && (plan->committed < slp_plan_shown(plan))) {
        more = commit_next(executive, horizon_ms, &from, &blocked);
    }
    if (plan->committed != before) {
        slp_go_home(problem, &executive->course);
    }
    return more ? ((plan->committed == plan->count) ||
                   (slp_entry_begin_ms(problem, &plan->entries[plan->committed]) >=
                    (horizon_ms + SLP_CHOICE_MARGIN_MS)))
                : !blocked;
}
