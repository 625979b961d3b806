/* slp_set_ephemeris. */
#include "geometry/agreement.h"
#include "model/access/finder.h"
#include "model/access/renewal.h"
#include "model/access/sight.h"
#include "model/guided/anchor.h"
#include "planner/change.h"

/* Returns what that changes for the search. */
static uint32_t replace_table(slp_problem *problem, const slp_orbit *orbit,
                              const slp_orbit_point *points) {
    const int64_t old_start_ms = problem->orbit.given.start_ms;
    const uint32_t revision = problem->window_revision;
    if (slp_has_sites(problem) && slp_has_orbit(problem)) {
        slp_renewal_begin(problem, slp_orbits_agree_until(&problem->orbit, orbit, points,
                                                          slp_now_clock_ms(problem),
                                                          slp_has_orders(problem)));
    }
    (void)memmove(orbit->points, points, orbit->count * sizeof(slp_orbit_point));
    problem->orbit = *orbit;
    if (slp_has_sites(problem)) {
        slp_renewal_follow_table(problem, old_start_ms);
        slp_finder_wake(problem);
    }
    if (slp_is_guided(problem)) {
        slp_anchor_settle(problem, slp_is_tracking(problem));
    }
    return (slp_is_guided(problem) || (problem->window_revision != revision)) ? SLP_CHANGED_RULES
                                                                              : 0U;
}

static SLP_OWN_FRAME slp_status take_table(slp_planner *planner, const slp_ephemeris *ephemeris,
                                           const slp_orbit_point *points, uint32_t count,
                                           uint32_t *changes) {
    slp_problem *problem = &planner->problem;
    slp_limits limits = problem->limits;
    slp_orbit orbit = problem->orbit;
    if ((ephemeris == NULL) || (points == NULL)) {
        return SLP_E_NULL;
    }
    if (count > problem->capacity.orbit_points) {
        return SLP_E_ORBIT_FULL;
    }
    orbit.given = *ephemeris;
    orbit.count = count;
    slp_status status = slp_orbit_check(problem, &orbit, points, &limits);
    if ((status == SLP_OK) && slp_is_guided(problem) &&
        !slp_table_can_guide(problem, &orbit, points, problem->model.sun_keep_out_udeg)) {
        status = SLP_E_EPHEMERIS;
    }
    if (status == SLP_OK) {
        *changes = replace_table(problem, &orbit, points);
        problem->limits = limits;
        if (slp_is_tracking(problem)) {
            slp_plan_forget_transitions(problem, &planner->plan);
        }
    }
    return status;
}

slp_status slp_set_ephemeris(slp_planner *planner, const slp_ephemeris *ephemeris,
                             const slp_orbit_point *points, uint32_t count) {
    uint32_t changes = 0U;
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if (status != SLP_OK) {
        return status;
    }
    status =
        SLP_WITH_ORBIT ? take_table(planner, ephemeris, points, count, &changes) : SLP_E_LEFT_OUT;
    return slp_leave_edit(planner, status, changes);
}
