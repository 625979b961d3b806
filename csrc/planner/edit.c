/* Changing one target. */
#include "model/finder.h"
#include "model/outcomes.h"
#include "planner/change.h"

#define PIN_FLAGS ((uint32_t)SLP_TARGET_PINNED | (uint32_t)SLP_TARGET_PIN_LOST)

/* The target that a call is about. */
typedef struct subject {
    slp_target *target;
    uint32_t index;
    uint32_t entry; /* the plan's count if it is not planned */
} subject;

/* Like slp_enter, and closes the call itself if there is no such target. */
static slp_status enter_target(slp_planner *planner, uint32_t id, subject *about) {
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if (status == SLP_OK) {
        if (slp_target_find(&planner->problem, id, &about->index)) {
            about->target = &planner->problem.targets[about->index];
            about->entry = slp_plan_find(&planner->problem, &planner->plan, about->index);
        } else {
            status = slp_leave(planner, SLP_E_UNKNOWN_TARGET, 0U);
        }
    }
    return status;
}

static bool is_flown(const subject *about) {
    return (about->target->flags & (uint32_t)SLP_TARGET_FLOWN) != 0U;
}

static void unplan(slp_plan *plan, const subject *about) {
    if (about->entry < plan->count) {
        slp_plan_remove(plan, about->entry, about->entry + 1U);
    }
}

slp_status slp_set_value(slp_planner *planner, uint32_t id, int32_t value) {
    subject about;
    slp_status status = enter_target(planner, id, &about);
    if (status != SLP_OK) {
        return status;
    }
    slp_problem *problem = &planner->problem;
    if (slp_within(value, 0, SLP_MAX_VALUE)) {
        about.target->value = value;
        slp_target_derive(problem, about.target);
        /* A site that waits for room may now deserve another's. */
        if (slp_has_sites(problem) && (problem->sites[about.index].wanted_pieces != 0U)) {
            problem->sites[about.index].wanted_pieces = 0U;
            slp_finder_wake(problem);
        }
    } else {
        status = SLP_E_VALUE;
    }
    return slp_leave_edit(planner, status, SLP_CHANGED_TARGET);
}

slp_status slp_cancel_target(slp_planner *planner, uint32_t id) {
    subject about;
    slp_status status = enter_target(planner, id, &about);
    if (status != SLP_OK) {
        return status;
    }
    slp_problem *problem = &planner->problem;
    if (about.entry < planner->plan.committed) {
        status = SLP_E_COMMITTED;
    } else {
        unplan(&planner->plan, &about);
        if (slp_has_log(problem) && !is_flown(&about)) {
            slp_log_outcome(problem, about.index, SLP_OUTCOME_CANCELLED, slp_now_clock_ms(problem));
        }
        about.target->flags |= SLP_TARGET_GONE;
    }
    return slp_leave_edit(planner, status, SLP_CHANGED_TARGET);
}

static bool find_window(const slp_problem *problem, uint32_t target, slp_entry *entry) {
    entry->window = 0U;
    while (entry->window < problem->window_count) {
        if ((problem->windows[entry->window].target == target) &&
            slp_entry_is_in_window(problem, entry)) {
            return true;
        }
        entry->window++;
    }
    return false;
}

static void insert_entry(slp_plan *plan, const slp_entry *entry) {
    uint32_t place = plan->count;
    while ((place > plan->committed) && (plan->entries[place - 1U].start_ms > entry->start_ms)) {
        plan->entries[place] = plan->entries[place - 1U];
        place--;
    }
    plan->entries[place] = *entry;
    plan->count++;
}

slp_status slp_pin(slp_planner *planner, uint32_t id, int64_t start_ms) {
    subject about;
    slp_entry entry = {0, 0, 0U};
    slp_status status = enter_target(planner, id, &about);
    if (status != SLP_OK) {
        return status;
    }
    slp_plan *plan = &planner->plan;
    if (!slp_local_time(&planner->problem, start_ms, &entry.start_ms) ||
        !find_window(&planner->problem, about.index, &entry)) {
        status = SLP_E_NO_WINDOW;
    } else if (about.entry >= plan->committed) {
        unplan(plan, &about);
        insert_entry(plan, &entry);
    } else {
        status = (plan->entries[about.entry].start_ms == entry.start_ms) ? SLP_OK : SLP_E_COMMITTED;
    }
    if (status == SLP_OK) {
        about.target->flags = (about.target->flags & ~PIN_FLAGS) | (uint32_t)SLP_TARGET_PINNED;
    }
    return slp_leave_edit(planner, status, SLP_CHANGED_TARGET);
}

slp_status slp_unpin(slp_planner *planner, uint32_t id) {
    subject about;
    const slp_status status = enter_target(planner, id, &about);
    if (status != SLP_OK) {
        return status;
    }
    about.target->flags &= ~PIN_FLAGS;
    return slp_leave_edit(planner, SLP_OK, SLP_CHANGED_TARGET);
}

static slp_status spoil(slp_planner *planner, const subject *about) {
    slp_problem *problem = &planner->problem;
    slp_status status = SLP_OK;
    if (about->entry < planner->plan.count) {
        about->target->flags |= (uint32_t)SLP_TARGET_FAILED;
    } else if (slp_has_log(problem) && is_flown(about)) {
        slp_take_back(problem, about->index);
        slp_finder_wake(problem);
    } else {
        status = SLP_E_NOT_PLANNED;
    }
    return status;
}

slp_status slp_mark_failed(slp_planner *planner, uint32_t id) {
    subject about;
    const slp_status status = enter_target(planner, id, &about);
    if (status != SLP_OK) {
        return status;
    }
    return slp_leave_edit(planner, spoil(planner, &about), SLP_CHANGED_TARGET);
}

slp_status slp_retry(slp_planner *planner, uint32_t id, int64_t not_before_ms) {
    subject about;
    slp_status status = enter_target(planner, id, &about);
    if (status != SLP_OK) {
        return status;
    }
    status = slp_log_status(&planner->problem);
    if (status == SLP_OK) {
        status = spoil(planner, &about);
        if (status == SLP_OK) {
            slp_verdict_set_time(&planner->problem, about.index, not_before_ms);
        }
    }
    return slp_leave_edit(planner, status, SLP_CHANGED_TARGET);
}

slp_status slp_read_target(slp_planner *planner, uint32_t id, uint32_t *flags) {
    subject about;
    slp_status status = enter_target(planner, id, &about);
    if (status != SLP_OK) {
        return status;
    }
    if (flags == NULL) {
        status = SLP_E_NULL;
    } else {
        *flags = about.target->flags | slp_plan_flags(&planner->plan, about.entry);
    }
    return slp_leave(planner, status, 0U);
}
