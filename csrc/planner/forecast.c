/* slp_set_forecast. */
#include "model/orders/forecast.h"

#include "planner/change.h"

slp_status slp_set_forecast(slp_planner *planner, uint32_t id, const slp_cloud_step *steps,
                            uint32_t count) {
    slp_status status = slp_enter_orders(planner, 0U);
    if ((status != SLP_OK) || (SLP_WITH_ORDERS == 0)) {
        return status;
    }
    /* A load makes one of these calls for each target, when nothing yet rests on a forecast. */
    const bool loading = (planner->begun == 0U) && (planner->plan.count == 0U);
    if (!loading && !slp_is_sealed(planner, SLP_EVERYTHING)) {
        return SLP_E_CORRUPT;
    }
    slp_problem *problem = &planner->problem;
    uint32_t target = 0U;
    if ((steps == NULL) && (count != 0U)) {
        status = SLP_E_NULL;
    } else if (!slp_target_find(problem, id, &target)) {
        status = SLP_E_UNKNOWN_TARGET;
    } else {
        status = slp_forecast_check(problem, steps, count);
    }
    if (status == SLP_OK) {
        uint32_t *most = &problem->high_water.forecast_steps;
        *most = (count > *most) ? count : *most;
        slp_tables_rows(planner, &problem->per_target, target, 1U, SLP_RELEASE);
        slp_forecast_replace(problem, target, steps, count);
        slp_tables_rows(planner, &problem->per_target, target, 1U, SLP_RESEAL);
    }
    return loading ? slp_leave_addition(planner, status, 0U)
                   : slp_leave_edit(planner, status, SLP_CHANGED_TARGET | SLP_CHANGED_RULES);
}
