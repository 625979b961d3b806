#include "model/renewal.h"

#include "geometry/fit.h"
#include "model/finder.h"
#include "model/pointing.h"
#include "model/repair.h"

/* An observation that is not shown to be in view within so many looks is dropped. */
#define MOST_LOOKS 400U

static void take_site_back(slp_site_entry *site, int64_t start_ms) {
    if (start_ms < site->next_ms) {
        site->next_ms = slp_hold_wide(start_ms, site->earliest_ms, INT64_MAX);
        site->wanted_pieces = 0U;
    }
}

void slp_renewal_begin(slp_problem *problem, int64_t since_ms) {
    slp_finder *finder = &problem->finder;
    const int32_t local_ms =
        (int32_t)(slp_hold_wide(since_ms, problem->origin_ms, problem->origin_ms + INT32_MAX) -
                  problem->origin_ms);
    for (uint32_t i = 0U; i < problem->window_count; i++) {
        const slp_window *window = &problem->windows[i];
        if (slp_within(problem->sources[i], SLP_WINDOW_FOUND, SLP_WINDOW_NARROWED) &&
            (window->close_ms > local_ms)) {
            take_site_back(&problem->sites[window->target], problem->origin_ms + window->open_ms);
            problem->sources[i] = SLP_WINDOW_STALE;
            problem->window_revision++;
        }
    }
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        take_site_back(&problem->sites[i], since_ms - (problem->targets[i].duration_ms - 1));
    }
    if ((problem->orbit.given.start_ms + finder->scan.time_ms) > since_ms) {
        slp_finder_drop(finder);
    }
    slp_finder_wake(problem);
}

void slp_renewal_follow_table(slp_problem *problem, int64_t old_start_ms) {
    const slp_orbit *orbit = &problem->orbit;
    slp_scan *scan = &problem->finder.scan;
    const int64_t shift_ms = old_start_ms - orbit->given.start_ms;
    const int32_t first_ms = (scan->open_ms != 0) ? scan->open_ms : scan->time_ms;
    if ((scan->cell_ms != 0) &&
        slp_within_wide(shift_ms, orbit->first_ms - first_ms, orbit->last_ms - scan->time_ms)) {
        scan->time_ms += (int32_t)shift_ms;
        scan->open_ms += (scan->open_ms != 0) ? (int32_t)shift_ms : 0;
    } else {
        slp_finder_drop(&problem->finder);
    }
}

/* Whether the entry is in view throughout and its window's pieces can hold its track, which they
 * then do. Either way they stay well-conditioned. */
static bool refit(const slp_problem *problem, const slp_entry *entry, uint32_t *looks) {
    const slp_orbit *orbit = &problem->orbit;
    const slp_window *window = &problem->windows[entry->window];
    const int64_t start_ms = (problem->origin_ms + entry->start_ms) - orbit->given.start_ms;
    slp_access access;
    slp_scan scan = {0, 0, 0};

    /* A table that begins now must still serve the observation under way. */
    if (!slp_within_wide(start_ms, orbit->first_ms - orbit->given.step_ms,
                         orbit->last_ms - window->duration_ms)) {
        return false;
    }
    slp_access_of(problem, window->target, &access);
    access.from_ms = (int32_t)start_ms;
    access.until_ms = access.from_ms + window->duration_ms;
    bool ended = false;
    do {
        ended = slp_scan_advance(&access, &scan, looks);
    } while (!ended && (scan.open_ms == access.from_ms) && (*looks < MOST_LOOKS));
    bool holds = slp_scan_has_window(&access, &scan);
    for (uint32_t i = 0U; holds && (i < window->piece_count); i++) {
        slp_cubic cubic;
        holds = slp_fit_piece(&access, &scan, i, window->piece_count, &cubic);
        if (holds) {
            problem->cubics[window->first_piece + i] = cubic;
        }
        *looks += SLP_LOOKS_PER_PIECE;
    }
    return holds;
}

uint32_t slp_renewal_advance(slp_problem *problem, slp_plan *plan) {
    const uint32_t index = slp_plan_shown(plan);
    const slp_entry *entry = &plan->entries[index];
    slp_window *window = &problem->windows[entry->window];
    slp_direction pointing;
    uint32_t looks = 1U;
    if (index == 0U) {
        slp_planned_pointing(problem, plan, &pointing);
    }
    const bool holds = refit(problem, entry, &looks);
    problem->sources[entry->window] =
        holds ? (uint8_t)SLP_WINDOW_NARROWED : (uint8_t)SLP_WINDOW_RULED_OUT;
    window->open_ms = entry->start_ms;
    window->close_ms = slp_entry_end_ms(problem, entry);
    (void)slp_window_derive_track(problem, window);
    slp_window_derive_starts(problem, entry->window);

    /* A slew under way has been heading for where the old table put the target. */
    if ((index == 0U) && !slp_pointing_is_planned(problem, plan, &pointing, 0)) {
        slp_depart_from(problem, &pointing);
    }
    slp_plan_repair(problem, plan);
    plan->revision++;
    return (SLP_WORK_PER_LOOK * looks) + (2U * index);
}
