#include "executive/duties.h"

#include "executive/legs.h"
#include "model/guided/arc.h"
#include "model/guided/measured.h"

/* What a new table may move a committed observation by: about 20 m from 600 km. */
#define TRUE_ANGLE_UDEG 2000
#define TRUE_RATE_NRAD_S 17000

uint32_t slp_find_entry(const slp_planner *planner, uint32_t first, uint32_t target,
                        int64_t start_ms) {
    const slp_problem *problem = &planner->problem;
    const slp_plan *plan = &planner->plan;
    const int32_t local_ms = slp_problem_time_ms(problem, start_ms);
    uint32_t index = first;
    while ((index < plan->count) &&
           ((plan->entries[index].start_ms != local_ms) ||
            (problem->windows[plan->entries[index].window].target != target))) {
        index++;
    }
    return index;
}

const slp_duty *slp_find_duty(const slp_course *course, uint32_t id, int64_t start_ms) {
    const int32_t local_ms = slp_course_time_ms(&course->head, start_ms);
    for (uint32_t i = 0U; i < course->head.duty_count; i++) {
        if ((course->duties[i].id == id) && (course->duties[i].start_ms == local_ms)) {
            return &course->duties[i];
        }
    }
    return NULL;
}

uint32_t slp_duties_ahead(const slp_course *course, int64_t now_ms) {
    uint32_t count = 0U;
    for (uint32_t i = 0U; i < course->head.duty_count; i++) {
        count += slp_duty_is_ahead(course, &course->duties[i], now_ms) ? 1U : 0U;
    }
    return count;
}

/* Whether the window with this number can hold the duty, from a time of the problem. */
static bool holds(const slp_problem *problem, uint32_t index, const slp_duty *duty,
                  int32_t start_ms) {
    const slp_window *window = &problem->windows[index];
    const int32_t length_ms = duty->end_ms - duty->start_ms;
    const int32_t hold_ms = length_ms - window->duration_ms;
    const bool lasts = (hold_ms == 0) || (slp_duty_is_downlink(duty) && (hold_ms > 0) &&
                                          ((hold_ms % SLP_HOLD_STEP_MS) == 0));
    return lasts && (!slp_duty_is_downlink(duty) || slp_has_fixed_antenna(problem)) &&
           slp_within(start_ms, window->open_ms, window->close_ms - length_ms) &&
           (slp_duty_flags(problem, index) == duty->flags);
}

/* Stores the duty as an entry, and where the plan has it from number `first` on, if it does. False
 * if no window holds it. */
static bool as_entry(const slp_executive *executive, const slp_duty *duty, uint32_t first,
                     slp_entry *entry, uint32_t *index) {
    const slp_planner *planner = executive->planner;
    const slp_problem *problem = &planner->problem;
    const int64_t start_ms = slp_course_clock_ms(&executive->course.head, duty->start_ms);
    uint32_t target = 0U;
    if (!slp_target_find(problem, duty->id, &target) ||
        ((problem->targets[target].flags & (uint32_t)SLP_TARGET_FLOWN) != 0U)) {
        return false;
    }
    *index = slp_find_entry(planner, first, target, start_ms);
    (void)memset(entry, 0, sizeof(*entry));
    entry->start_ms = slp_problem_time_ms(problem, start_ms);
    entry->slew_ms = slp_max((duty->start_ms - duty->begin_ms) - problem->model.settle_ms, 0);
    if ((*index < planner->plan.count) &&
        holds(problem, planner->plan.entries[*index].window, duty, entry->start_ms)) {
        const int32_t slew_ms = entry->slew_ms;
        *entry = planner->plan.entries[*index];
        entry->slew_ms = slew_ms;
        return true;
    }
    *index = planner->plan.count;
    while ((entry->window < problem->window_count) &&
           ((problem->windows[entry->window].target != target) ||
            !holds(problem, entry->window, duty, entry->start_ms))) {
        entry->window++;
    }
    return entry->window < problem->window_count;
}

/* The plan's downlink may go on past the last duty, if there is time to lead that on. */
static void take_hold(const slp_executive *executive, const slp_duty *duty, slp_entry *entry) {
    const slp_course *course = &executive->course;
    const int32_t hold_ms =
        (duty->end_ms - duty->start_ms) - slp_lock_ms(slp_flown_problem(executive));
    const bool may_go_on = (duty == &course->duties[course->head.duty_count - 1U]) &&
                           (slp_course_clock_ms(&course->head, duty->end_ms) >=
                            (executive->record.tick_ms + executive->setup.lead_ms));
    entry->hold =
        (uint16_t)slp_max(hold_ms / SLP_HOLD_STEP_MS, may_go_on ? (int32_t)entry->hold : 0);
}

/* Takes out the last downlink if the plan has all that it may. False if that is committed. */
static bool make_room_to_send(const slp_problem *problem, slp_plan *plan) {
    uint32_t count = 0U;
    uint32_t last = 0U;
    for (uint32_t i = 0U; i < plan->count; i++) {
        if (slp_entry_is_downlink(problem, &plan->entries[i])) {
            count++;
            last = i;
        }
    }
    const bool full = count >= problem->capacity.downlinks;
    if (full && (last >= plan->committed)) {
        slp_plan_remove(plan, last, last + 1U);
    }
    return !full || (last >= plan->committed);
}

/* Takes out the target's uncommitted entries. False if it has all its views without them. */
static bool make_room(const slp_problem *problem, slp_plan *plan, uint32_t target) {
    uint32_t kept = 0U;
    uint32_t views = 0U;
    for (uint32_t i = 0U; i < plan->count; i++) {
        const bool same = problem->windows[plan->entries[i].window].target == target;
        if (!same || (i < plan->committed)) {
            plan->entries[kept] = plan->entries[i];
            views += same ? 1U : 0U;
            kept++;
        }
    }
    plan->count = kept;
    return views < slp_views_left(problem, target);
}

static bool adopt(slp_executive *executive, const slp_duty *duty) {
    const slp_problem *problem = slp_flown_problem(executive);
    slp_plan *plan = &executive->planner->plan;
    slp_entry entry;
    uint32_t index = 0U;
    if (!as_entry(executive, duty, plan->committed, &entry, &index)) {
        return false;
    }
    const bool sends = slp_entry_is_downlink(problem, &entry);
    if (sends) {
        take_hold(executive, duty, &entry);
    }
    if (index == plan->count) {
        if (!(sends ? make_room_to_send(problem, plan)
                    : make_room(problem, plan, problem->windows[entry.window].target))) {
            return false;
        }
        index = plan->count;
        plan->count++;
    }
    slp_entry *place = &plan->entries[plan->committed];
    (void)memmove(&place[1], place, (index - plan->committed) * sizeof(entry));
    *place = entry;
    plan->committed++;
    return true;
}

void slp_adopt_duties(slp_executive *executive, int64_t now_ms) {
    const slp_course *course = &executive->course;
    bool adopted = true;
    executive->planner->plan.committed = 0U;
    for (uint32_t i = 0U; adopted && (i < course->head.duty_count); i++) {
        adopted = !slp_duty_is_ahead(course, &course->duties[i], now_ms) ||
                  adopt(executive, &course->duties[i]);
    }
}

SLP_OWN_FRAME bool slp_duty_is_true(const slp_executive *executive, const slp_duty *duty,
                                    uint32_t window) {
    const slp_problem *problem = slp_flown_problem(executive);
    const slp_course *course = &executive->course;
    const int64_t end_ms = slp_course_clock_ms(&course->head, duty->end_ms);
    const int32_t local_ms = slp_problem_time_ms(problem, end_ms);
    slp_motion flown;
    slp_motion planned;
    (void)slp_leg_motion(course, slp_leg_at(course, duty->end_ms - 1), end_ms, &flown);
    return slp_observing_motion(problem, &problem->windows[window],
                                local_ms - (duty->end_ms - duty->start_ms), local_ms, &planned,
                                NULL) &&
           slp_motions_agree(&planned, &flown, TRUE_ANGLE_UDEG, TRUE_RATE_NRAD_S);
}

bool slp_duties_are_known(const slp_executive *executive, int64_t now_ms) {
    const slp_course *course = &executive->course;
    bool known = true;
    for (uint32_t i = 0U; known && (i < course->head.duty_count); i++) {
        const slp_duty *duty = &course->duties[i];
        slp_entry entry;
        uint32_t index = 0U;
        known = !slp_duty_is_ahead(course, duty, now_ms) ||
                (as_entry(executive, duty, 0U, &entry, &index) &&
                 slp_duty_is_true(executive, duty, entry.window));
    }
    return known;
}
