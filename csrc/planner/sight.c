/* slp_add_site and slp_read_windows. */
#include "model/finder.h"
#include "planner/change.h"

/* Ends a call that could not be entered, or that this build leaves out. */
static slp_status refuse(slp_planner *planner, slp_status entered) {
    return (entered != SLP_OK) ? entered : slp_leave(planner, SLP_E_LEFT_OUT, 0U);
}

slp_status slp_add_site(slp_planner *planner, uint32_t id, const slp_site *site) {
    slp_status status = slp_enter(planner, 0U);
    if ((status != SLP_OK) || (SLP_WITH_SIGHT == 0)) {
        return refuse(planner, status);
    }
    if (site == NULL) {
        return slp_leave(planner, SLP_E_NULL, 0U);
    }
    slp_problem *problem = &planner->problem;
    const slp_site_entry entry = {.next_ms = site->earliest_ms,
                                  .latest_ms = site->latest_ms,
                                  .lat_udeg = site->lat_udeg,
                                  .lon_udeg = site->lon_udeg,
                                  .height_m = site->height_m,
                                  .present = 1U,
                                  .earliest_ms = site->earliest_ms};
    uint32_t target = 0U;
    if (problem->sites == NULL) {
        status = SLP_E_ORBIT_FULL;
    } else if (!slp_target_find(problem, id, &target)) {
        status = SLP_E_UNKNOWN_TARGET;
    } else if (!slp_site_is_valid(&entry) || (problem->sites[target].present != 0U)) {
        status = SLP_E_SITE;
    } else if (site->latest_ms < site->earliest_ms) {
        status = SLP_E_TIME;
    } else {
        slp_tables_span(planner, &problem->sites[target], sizeof(entry), SLP_RELEASE);
        problem->sites[target] = entry;
        slp_tables_span(planner, &problem->sites[target], sizeof(entry), SLP_RESEAL);
        slp_finder_wake(problem);
    }
    return slp_leave_addition(planner, status, 0U);
}

slp_status slp_read_windows(slp_planner *planner, uint32_t id, uint32_t first,
                            slp_window_span *spans, uint32_t room, uint32_t *total) {
    slp_status status = slp_enter(planner, SLP_TABLES);
    if ((status != SLP_OK) || (SLP_WITH_SIGHT == 0)) {
        return refuse(planner, status);
    }
    const slp_problem *problem = &planner->problem;
    uint32_t target = 0U;
    if ((total == NULL) || ((spans == NULL) && (room != 0U))) {
        status = SLP_E_NULL;
    } else if (!slp_target_find(problem, id, &target)) {
        status = SLP_E_UNKNOWN_TARGET;
    } else {
        uint32_t count = 0U;
        for (uint32_t i = 0U; i < problem->window_count; i++) {
            const slp_window *window = &problem->windows[i];
            if ((window->target == target) &&
                (slp_window_source(problem, i) <= (uint32_t)SLP_WINDOW_FOUND)) {
                if ((count >= first) && ((count - first) < room)) {
                    spans[count - first].open_ms = problem->origin_ms + window->open_ms;
                    spans[count - first].close_ms = problem->origin_ms + window->close_ms;
                }
                count++;
            }
        }
        *total = count;
    }
    return slp_leave(planner, status, 0U);
}
