/* The calls of slewplan_sight.h. */
#include "planner/sight.h"

static bool ephemeris_is_valid(const slp_problem *problem, const slp_ephemeris *given,
                               const slp_orbit_point *points, uint32_t count, slp_limits *limits) {
    return slp_within_wide(given->start_ms, -2 * SLP_MAX_CLOCK_MS, 2 * SLP_MAX_CLOCK_MS) &&
           slp_orbit_is_valid(given->step_ms, points, count) &&
           slp_limits_derive(given, count, problem->model.max_rate_nrad_s, limits);
}

/* Time only goes on, so what holds here when a table is set holds ever after. */
static bool ends_within_horizon(const slp_problem *problem, const slp_orbit *orbit) {
    return (orbit->given.start_ms + orbit->last_ms) <=
           (problem->origin_ms + problem->now_ms + SLP_MAX_HORIZON_MS);
}

/* Ends a call that could not be entered, or that this build leaves out. */
static slp_status refuse(slp_planner *planner, slp_status entered) {
    return (entered != SLP_OK) ? entered : slp_leave(planner, SLP_E_LEFT_OUT, 0U);
}

slp_status slp_set_ephemeris(slp_planner *planner, const slp_ephemeris *ephemeris,
                             const slp_orbit_point *points, uint32_t count) {
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if ((status != SLP_OK) || (SLP_WITH_SIGHT == 0)) {
        return refuse(planner, status);
    }
    slp_problem *problem = &planner->problem;
    slp_limits limits = problem->limits;
    slp_orbit orbit = problem->orbit;
    if ((ephemeris == NULL) || (points == NULL)) {
        status = SLP_E_NULL;
    } else if (count > problem->capacity.orbit_points) {
        status = SLP_E_ORBIT_FULL;
    } else if (!ephemeris_is_valid(problem, ephemeris, points, count, &limits)) {
        status = SLP_E_EPHEMERIS;
    } else {
        orbit.given = *ephemeris;
        orbit.count = count;
        slp_orbit_derive(&orbit);
        status = ends_within_horizon(problem, &orbit) ? SLP_OK : SLP_E_TIME;
    }
    if (status == SLP_OK) {
        (void)memmove(orbit.points, points, count * sizeof(slp_orbit_point));
        problem->orbit = orbit;
        problem->limits = limits;
    }
    return slp_leave_edit(planner, status);
}

slp_status slp_add_site(slp_planner *planner, uint32_t id, const slp_site *site) {
    slp_status status = slp_enter(planner, 0U);
    if ((status != SLP_OK) || (SLP_WITH_SIGHT == 0)) {
        return refuse(planner, status);
    }
    if (site == NULL) {
        return slp_leave(planner, SLP_E_NULL, 0U);
    }
    const slp_problem *problem = &planner->problem;
    const slp_site_entry entry = {site->earliest_ms, site->latest_ms, site->lat_udeg,
                                  site->lon_udeg,    site->height_m,  1U};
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
        slp_tables_release(planner, &problem->sites[target], sizeof(entry));
        problem->sites[target] = entry;
        slp_tables_reseal(planner, &problem->sites[target], sizeof(entry));
        slp_restart_search(planner);
    }
    return slp_leave(planner, status, 0U);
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
            if (window->target == target) {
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

uint32_t slp_sight_advance(slp_planner *planner) {
    slp_problem *problem = &planner->problem;
    slp_finder *finder = &planner->finder;
    const uint32_t piece = problem->piece_count + finder->fitted;
    const bool fitting = finder->piece_count != 0U;
    const void *const written[3] = {&problem->sites[finder->target],
                                    &problem->windows[problem->window_count],
                                    &problem->cubics[piece]};
    const size_t bytes[3] = {
        sizeof(slp_site_entry),
        (fitting && (problem->window_count < problem->capacity.windows)) ? sizeof(slp_window) : 0U,
        (fitting && (piece < problem->capacity.track_pieces)) ? sizeof(slp_cubic) : 0U};
    for (uint32_t i = 0U; i < 3U; i++) {
        slp_tables_release(planner, written[i], bytes[i]);
    }
    const uint32_t work = slp_finder_advance(problem, finder);
    for (uint32_t i = 0U; i < 3U; i++) {
        slp_tables_reseal(planner, written[i], bytes[i]);
    }
    return work;
}

void slp_sight_insert(slp_planner *planner, uint32_t place) {
    const slp_problem *problem = &planner->problem;
    if (slp_has_sites(problem)) {
        slp_site_entry *slot = &problem->sites[place];
        const size_t moved_bytes = (problem->target_count - place) * sizeof(*slot);
        slp_tables_release(planner, slot, moved_bytes + sizeof(*slot));
        (void)memmove(&slot[1], slot, moved_bytes);
        (void)memset(slot, 0, sizeof(*slot));
        slp_tables_reseal(planner, slot, moved_bytes + sizeof(*slot));
    }
}

bool slp_sight_transfer(slp_stream *stream, slp_planner *planner) {
    static const slp_layout site = {sizeof(slp_site_entry), 2U, 4U, 0U};
    slp_problem *problem = &planner->problem;
    slp_orbit *orbit = &problem->orbit;
    slp_finder *finder = &planner->finder;
    if (!slp_has_sites(problem)) {
        return true;
    }
    slp_stream_wide(stream, &orbit->given.start_ms, 1U);
    SLP_STREAM_WORDS(stream, orbit->given, step_ms, view);
    slp_stream_words(stream, &orbit->count, 1U);
    slp_stream_words(stream, &problem->lost_windows, 1U);
    SLP_STREAM_WORDS(stream, *finder, target, fitted);
    if ((orbit->count > problem->capacity.orbit_points) ||
        (finder->fitted > (problem->capacity.track_pieces - problem->piece_count))) {
        return false;
    }
    slp_stream_words(stream, orbit->points, 3U * orbit->count);
    slp_stream_records(stream, problem->sites, problem->target_count, &site);
    slp_stream_words(stream, &problem->cubics[problem->piece_count], 12U * finder->fitted);
    return true;
}

bool slp_sight_is_valid(slp_planner *planner) {
    slp_problem *problem = &planner->problem;
    slp_orbit *orbit = &problem->orbit;
    bool valid = true;
    if (SLP_WITH_SIGHT == 0) {
        return true;
    }
    if (orbit->count != 0U) {
        valid = ephemeris_is_valid(problem, &orbit->given, orbit->points, orbit->count,
                                   &problem->limits);
        if (valid) {
            slp_orbit_derive(orbit);
            valid = ends_within_horizon(problem, orbit);
        }
    }
    for (uint32_t i = 0U; valid && (problem->sites != NULL) && (i < problem->target_count); i++) {
        valid = slp_site_is_valid(&problem->sites[i]);
    }
    /* A search must not see the windows change. */
    const bool searching = (planner->job.order.progress != 0U) || (planner->begun != 0U);
    return valid && slp_finder_is_valid(problem, &planner->finder) &&
           !(searching && slp_finder_is_busy(problem, &planner->finder));
}
