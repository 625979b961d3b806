/* slp_report_cloud and slp_set_unknown_cover. */
#include "model/orders/reports.h"

#include "model/orders/forecast.h"
#include "planner/change.h"

static slp_status enter(slp_planner *planner) {
    const slp_status status = slp_enter_orders(planner, SLP_EVERYTHING);
    return ((status != SLP_OK) || slp_has_cloud_reports(&planner->problem))
               ? status
               : slp_leave(planner, SLP_E_ORDERS_FULL, 0U);
}

static SLP_OWN_FRAME slp_status take_report(const slp_problem *problem,
                                            const slp_cloud_grid *grid) {
    const slp_status status = slp_cloud_grid_check(problem, grid);
    return ((status != SLP_OK) || slp_cloud_grid_take(problem, grid)) ? status : SLP_DONE;
}

/* The search would keep them if they cost nothing, and their orders would then count as done. */
static SLP_OWN_FRAME void drop_overcast(const slp_problem *problem, slp_plan *plan) {
    for (uint32_t i = plan->count; i > plan->committed; i--) {
        const slp_entry *entry = &plan->entries[i - 1U];
        const slp_window *window = &problem->windows[entry->window];
        if ((problem->sightings[window->target].cover_ppm == SLP_OVERCAST_PPM) &&
            (slp_cloud_ppm(problem, window, entry->start_ms) == SLP_OVERCAST_PPM) &&
            !slp_entry_is_firm(problem, entry)) {
            slp_plan_remove(plan, i - 1U, i);
        }
    }
}

slp_status slp_report_cloud(slp_planner *planner, const slp_cloud_report *report,
                            const uint8_t *cover_pct, uint32_t rows, uint32_t columns) {
    slp_status status = enter(planner);
    if ((status != SLP_OK) || (SLP_WITH_ORDERS == 0)) {
        return status;
    }
    const slp_cloud_grid grid = {report, cover_pct, rows, columns};
    status = take_report(&planner->problem, &grid);
    if (status != SLP_OK) {
        return slp_leave(planner, (status == SLP_DONE) ? SLP_OK : status, 0U);
    }
    drop_overcast(&planner->problem, &planner->plan);
    /* No edit: reports come every few seconds, and an executive would replan and save for each. */
    return slp_leave_repair(planner, SLP_CHANGED_TARGET | SLP_CHANGED_RULES);
}

slp_status slp_set_unknown_cover(slp_planner *planner, int32_t cover_ppm) {
    slp_status status = enter(planner);
    if ((status != SLP_OK) || (SLP_WITH_ORDERS == 0)) {
        return status;
    }
    if (slp_within(cover_ppm, 0, SLP_OVERCAST_PPM)) {
        planner->problem.unknown_cover_ppm = cover_ppm;
    } else {
        status = SLP_E_ORDER;
    }
    return slp_leave_edit(planner, status, SLP_CHANGED_TARGET | SLP_CHANGED_RULES);
}
