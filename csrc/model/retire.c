#include "model/retire.h"

static bool is_gone(const slp_problem *problem, uint32_t target) {
    return (problem->targets[target].flags & SLP_TARGET_GONE) != 0U;
}

/* The draft has one entry for each target; here it holds where each target and its planned window
 * move to. */
static void number_targets(const slp_problem *problem, slp_plan *plan) {
    int32_t kept = 0;
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        plan->draft[i].start_ms = kept;
        plan->draft[i].window = SLP_NO_INDEX;
        kept += is_gone(problem, i) ? 0 : 1;
    }
    for (uint32_t i = 0U; i < plan->count; i++) {
        plan->draft[problem->windows[plan->entries[i].window].target].window = i;
    }
}

static void pack_windows(slp_problem *problem, slp_plan *plan, int32_t closed_by_ms) {
    uint32_t kept = 0U;
    problem->piece_count = 0U;
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        slp_window window = problem->windows[i];
        const slp_entry *moves = &plan->draft[window.target];
        if (!is_gone(problem, window.target) && (window.close_ms > closed_by_ms)) {
            if ((moves->window != SLP_NO_INDEX) && (plan->entries[moves->window].window == i)) {
                plan->entries[moves->window].window = kept;
            }
            if (window.first_piece != problem->piece_count) {
                (void)memmove(&problem->cubics[problem->piece_count],
                              &problem->cubics[window.first_piece],
                              window.piece_count * sizeof(slp_cubic));
            }
            window.target = (uint16_t)moves->start_ms;
            window.first_piece = problem->piece_count;
            problem->piece_count += window.piece_count;
            problem->windows[kept] = window;
            kept++;
        }
    }
    problem->window_count = kept;
}

void slp_retire_marked(slp_problem *problem, slp_plan *plan, int32_t closed_by_ms) {
    uint32_t kept = 0U;
    number_targets(problem, plan);
    pack_windows(problem, plan, closed_by_ms);
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        if (!is_gone(problem, i)) {
            problem->targets[kept] = problem->targets[i];
            if (slp_has_sites(problem)) {
                problem->sites[kept] = problem->sites[i];
            }
            kept++;
        }
    }
    problem->target_count = kept;
}

/* A target stays if it has a window left or may yet be found one, and was not observed. */
static void mark_finished(slp_problem *problem, slp_plan *plan, int32_t now_ms, int64_t clock_ms) {
    const slp_site_entry *sites = problem->sites;
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        if (!slp_has_sites(problem) || (sites[i].present == 0U) ||
            (sites[i].latest_ms <= clock_ms)) {
            problem->targets[i].flags |= SLP_TARGET_GONE;
        }
    }
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        if (problem->windows[i].close_ms > now_ms) {
            problem->targets[problem->windows[i].target].flags &= ~SLP_TARGET_GONE;
        }
    }
    uint32_t kept = 0U;
    for (uint32_t i = 0U; i < plan->count; i++) {
        const slp_entry entry = plan->entries[i];
        const int32_t end_ms = slp_entry_end_ms(problem, &entry);
        slp_target *target = slp_entry_target(problem, &entry);
        if (end_ms > now_ms) {
            plan->entries[kept] = entry;
            kept++;
        } else if (plan->status == SLP_OK) {
            slp_pose end;
            slp_pose_at(problem, &problem->windows[entry.window], end_ms, &end);
            problem->pointing = end.sight;
            if ((target->flags & (uint32_t)SLP_TARGET_FAILED) != 0U) {
                target->flags &= SLP_TARGET_GONE;
            } else {
                problem->done_count += (problem->done_count < UINT32_MAX) ? 1U : 0U;
                target->flags = SLP_TARGET_GONE;
            }
        } else {
            /* No plan was handed out, so this was not flown. */
            const bool pinned = (target->flags & (uint32_t)SLP_TARGET_PINNED) != 0U;
            target->flags =
                (target->flags & SLP_TARGET_GONE) | (pinned ? (uint32_t)SLP_TARGET_PIN_LOST : 0U);
        }
    }
    const uint32_t ended = plan->count - kept;
    plan->committed = (plan->committed > ended) ? (plan->committed - ended) : 0U;
    plan->count = kept;
}

static void shift_spans(slp_problem *problem, int32_t now_ms, int32_t shift_ms) {
    uint32_t kept = 0U;
    for (uint32_t i = 0U; i < problem->blackout_count; i++) {
        const slp_blackout span = problem->blackouts[i];
        if (span.end_ms > now_ms) {
            problem->blackouts[kept].start_ms = slp_max(span.start_ms, now_ms) - shift_ms;
            problem->blackouts[kept].end_ms = span.end_ms - shift_ms;
            kept++;
        }
    }
    problem->blackout_count = kept;
    for (uint32_t store = 0U; store < (uint32_t)SLP_STORES; store++) {
        slp_supply *spans = problem->supply[store];
        kept = 0U;
        for (uint32_t i = 0U; i < problem->supply_count[store]; i++) {
            if (spans[i].end_ms > now_ms) {
                spans[kept].start_ms = slp_max(spans[i].start_ms, now_ms) - shift_ms;
                spans[kept].end_ms = spans[i].end_ms - shift_ms;
                spans[kept].flow = spans[i].flow;
                kept++;
            }
        }
        problem->supply_count[store] = kept;
    }
}

void slp_retire_past(slp_problem *problem, slp_plan *plan, int64_t clock_ms) {
    const int64_t origin_ms = slp_grid_origin_ms(problem, clock_ms);

    /* After a longer leap, nothing is left to shift. */
    const bool near = slp_up_to(clock_ms - problem->origin_ms, SLP_TIME_BOUND_MS);
    const int32_t local_ms = near ? (int32_t)(clock_ms - problem->origin_ms) : SLP_TIME_BOUND_MS;
    const int32_t shift_ms = near ? (int32_t)(origin_ms - problem->origin_ms) : 0;

    mark_finished(problem, plan, local_ms, clock_ms);
    slp_retire_marked(problem, plan, local_ms);
    shift_spans(problem, local_ms, shift_ms);
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        problem->windows[i].open_ms -= shift_ms;
        problem->windows[i].close_ms -= shift_ms;
    }
    for (uint32_t i = 0U; i < plan->count; i++) {
        plan->entries[i].start_ms -= shift_ms;
    }
    problem->origin_ms = origin_ms;
    problem->now_ms = (int32_t)(clock_ms - origin_ms);
}
