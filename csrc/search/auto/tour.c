#include "search/auto/tour.h"

#include "model/downlinks/bookings.h"
#include "model/downlinks/hold.h"

SLP_ONE_COPY const slp_window *slp_tour_window(const slp_tour *tour, uint32_t index) {
    return &tour->problem->windows[tour->visits[index].window];
}

SLP_ONE_COPY bool slp_tour_is_pinned(const slp_tour *tour, uint32_t index) {
    return slp_target_is_pinned(&tour->problem->targets[slp_tour_window(tour, index)->target]);
}

int32_t slp_tour_end_ms(const slp_tour *tour, uint32_t index) {
    return tour->visits[index].start_ms + slp_tour_window(tour, index)->duration_ms +
           slp_tour_hold_ms(tour, index);
}

SLP_ONE_COPY void slp_tour_entry(const slp_tour *tour, const slp_visit *visit, slp_entry *entry) {
    const slp_entry plain = {.start_ms = visit->start_ms, .window = visit->window};
    *entry = plain;
    entry->hold = slp_entry_is_downlink(tour->problem, entry) ? visit->cost : 0U;
}

bool slp_tour_is_in_window(const slp_tour *tour, const slp_visit *visit) {
    const slp_problem *problem = tour->problem;
    slp_entry entry;
    if (visit->window >= problem->window_count) {
        return false;
    }
    slp_tour_entry(tour, visit, &entry);
    return slp_entry_is_in_window(problem, &entry) &&
           !(slp_is_steered(problem) && slp_entry_is_downlink(problem, &entry));
}

bool slp_tour_is_pin(const slp_tour *tour, uint32_t index, uint32_t *entry) {
    const slp_plan *plan = tour->plan;
    const slp_visit *visit = &tour->visits[index];
    bool found = false;
    while (!found && (*entry < plan->count) &&
           (plan->entries[*entry].start_ms <= visit->start_ms)) {
        found = (plan->entries[*entry].start_ms == visit->start_ms) &&
                (plan->entries[*entry].window == visit->window);
        (*entry)++;
    }
    return found && slp_tour_is_pinned(tour, index);
}

int32_t slp_tour_room(const slp_tour *tour) {
    const uint32_t room =
        slp_plan_room(tour->problem) - (tour->plan->committed - tour->plan->origin.downlinks);
    const uint32_t most = SLP_VISITS_A_TARGET * (uint32_t)SLP_MAX_TARGETS;
    return (int32_t)((room < most) ? room : most) -
           ((int32_t)tour->count - (int32_t)tour->sending.downlinks);
}

void slp_tour_pose_before(slp_tour *tour, uint32_t index, slp_pose *pose) {
    if (index == 0U) {
        *pose = tour->plan->origin.pose;
    } else {
        slp_end_pose(tour->problem, slp_tour_window(tour, index - 1U),
                     tour->visits[index - 1U].start_ms + slp_tour_hold_ms(tour, index - 1U), pose);
    }
    tour->work++;
}

void slp_tour_load(slp_tour *tour) {
    const slp_plan *plan = tour->plan;
    slp_tour_splice(tour, 0U, tour->count, &plan->entries[plan->committed],
                    plan->count - plan->committed);
    if (slp_is_steered(tour->problem)) {
        slp_bookings_copy(&tour->sending.bookings, &plan->bookings);
    }
}

/* Takes from the best plan the bookings that have begun by its origin. Keeps the later ones that
 * still hold. */
static SLP_SELDOM void sift_bookings(slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    slp_bookings *bookings = &tour->sending.bookings;
    slp_bookings own = {0U, tour->sending.spare_rows};
    int32_t free_ms = tour->plan->origin.pose.time_ms;
    slp_bookings_copy(&own, bookings);
    slp_bookings_copy(bookings, &tour->plan->bookings);
    while ((bookings->count != 0U) && (bookings->rows[bookings->count - 1U].start_ms >= free_ms)) {
        bookings->count--;
    }
    if (bookings->count != 0U) {
        free_ms = slp_max(free_ms, bookings->rows[bookings->count - 1U].end_ms);
    }
    for (uint32_t i = 0U; (i < own.count) && (bookings->count < problem->capacity.downlinks); i++) {
        bookings->rows[bookings->count] = own.rows[i];
        bookings->count +=
            ((own.rows[i].start_ms >= free_ms) && slp_booking_holds(problem, &own.rows[i])) ? 1U
                                                                                            : 0U;
    }
    slp_stores_derive_booked_reserves(problem, &tour->work);
}

bool slp_tour_sift(slp_tour *tour) {
    uint32_t entry = tour->plan->committed;
    uint32_t pins = 0U;
    uint32_t kept = 0U;
    for (uint32_t i = 0U; i < tour->count; i++) {
        if (slp_tour_is_in_window(tour, &tour->visits[i])) {
            pins += (slp_tour_is_pinned(tour, i) && slp_tour_is_pin(tour, i, &entry)) ? 1U : 0U;
            tour->visits[kept] = tour->visits[i];
            kept++;
        } else {
            tour->cursor -= (kept < tour->cursor) ? 1U : 0U;
            tour->needs_from -= (kept < tour->needs_from) ? 1U : 0U;
        }
    }
    tour->count = kept;
    slp_tour_count_visits(tour);
    if (slp_is_steered(tour->problem)) {
        sift_bookings(tour);
    }
    return pins == tour->plan->pin_count;
}

/* Adds `change`, which is 1 or -1, to the visits of the targets of so many visits. */
static SLP_ONE_COPY void tally(slp_tour *tour, uint32_t first, uint32_t count, int32_t change) {
    for (uint32_t i = first; i < (first + count); i++) {
        slp_target_state *state = &tour->targets[slp_tour_window(tour, i)->target];
        const int32_t visits = (int32_t)state->visits + change;
        state->visits = (uint16_t)visits;
        tour->sending.downlinks += slp_tour_sends(tour, i) ? (uint32_t)change : 0U;
    }
}

void slp_tour_count_visits(slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    for (uint32_t i = 0U; i < problem->target_count; i++) {
        tour->targets[i].visits = 0U;
        tour->targets[i].held = slp_target_is_pinned(&problem->targets[i]);
    }
    for (uint32_t i = 0U; i < tour->plan->committed; i++) {
        const uint32_t target = problem->windows[tour->plan->entries[i].window].target;
        tour->targets[target].held = !slp_is_station(&problem->targets[target]);
    }
    tour->sending.downlinks = 0U;
    tally(tour, 0U, tour->count, 1);
}

void slp_tour_rewind(slp_tour *tour) {
    tour->cursor = 0U;
    tour->levels = tour->plan->origin.levels;
    tour->needs_from = tour->count;
}

static SLP_ONE_COPY int32_t cost_of(const slp_tour *tour, const slp_transition *transition) {
    return slp_points(&tour->scales, slp_transition_cost(tour->problem, transition));
}

int32_t slp_tour_spend(slp_tour *tour, const slp_pose *from, const slp_transition *transition,
                       const slp_window *window, int32_t start_ms, slp_levels *levels) {
    bool lasts = true;
    if (slp_has_stores(tour->problem)) {
        slp_activity activity;
        slp_describe_activity(tour->problem, from, transition, window, start_ms, &activity);
        if (slp_tour_is_rough(tour)) {
            activity.itinerary = slp_at_home;
        }
        lasts = slp_stores_spend(tour->problem, &activity, levels, &tour->work);
    }
    return lasts ? cost_of(tour, transition) : -1;
}

void slp_tour_advance(slp_tour *tour) {
    if (slp_has_stores(tour->problem)) {
        const slp_window *window = slp_tour_window(tour, tour->cursor);
        const int32_t start_ms = tour->visits[tour->cursor].start_ms;
        slp_transition transition;
        slp_pose from;
        slp_tour_pose_before(tour, tour->cursor, &from);
        if (slp_connect(tour->problem, &from, window, start_ms, &transition, &tour->work)) {
            (void)slp_tour_spend(tour, &from, &transition, window, start_ms, &tour->levels);
            if (slp_tour_sends(tour, tour->cursor)) {
                const slp_span hold = {start_ms + window->duration_ms,
                                       slp_tour_end_ms(tour, tour->cursor)};
                tour->sending.run->unsent = tour->levels;
                (void)slp_hold_spend(tour->problem, window, &hold, &tour->levels, &tour->work);
            }
        }
    }
    tour->cursor++;
}

/* With an antenna, no reserve holds the recorder's final level, since downlinks may yet reach it.
 * The tour must come as near to it as the best plan does. */
static SLP_SELDOM void need_final_level(slp_tour *tour, const slp_pose *from, slp_levels *needs) {
    const slp_problem *problem = tour->problem;
    slp_levels last = {{problem->model.stores[SLP_BATTERY].capacity + 1,
                        problem->model.final_levels[SLP_RECORDER] - tour->plan->standing.lack}};
    slp_activity wait;
    if (last.of[SLP_RECORDER] > 0) {
        /* A need that is past the battery's capacity spares the work of following that. */
        slp_describe_phase(problem, SLP_IDLE, from->time_ms, problem->end_ms, &wait);
        slp_stores_demand(problem, &wait, &last, &tour->work);
        needs->of[SLP_RECORDER] =
            slp_hold_wide(last.of[SLP_RECORDER], needs->of[SLP_RECORDER], INT64_MAX);
    }
}

int32_t slp_tour_needs(slp_tour *tour, const slp_pose *from, uint32_t index, int32_t start_ms,
                       slp_levels *needs) {
    const slp_problem *problem = tour->problem;
    slp_transition transition = {0, 0, 0};
    if (index >= tour->count) {
        if (slp_tour_is_rough(tour)) {
            slp_stores_reserve(problem, from->time_ms, needs, &tour->work);
        } else {
            slp_finish(problem, from, &transition, needs, &tour->work);
        }
        if (slp_has_antenna(problem) && !tour->pricing.sketches) {
            need_final_level(tour, from, needs);
        }
    } else {
        const slp_window *window = slp_tour_window(tour, index);
        *needs = tour->visits[index].needs;
        if (!slp_tour_is_rough(tour) &&
            !slp_connect(problem, from, window, start_ms, &transition, &tour->work)) {
            return -1;
        }
        if (slp_tour_sends(tour, index)) {
            const slp_span hold = {start_ms + window->duration_ms, slp_tour_end_ms(tour, index)};
            slp_hold_demand(problem, window, &hold, needs, &tour->work);
        }
        if (slp_has_stores(problem)) {
            slp_activity activity;
            slp_describe_activity(problem, from, &transition, window, start_ms, &activity);
            if (slp_tour_is_rough(tour)) {
                activity.itinerary = slp_at_home;
            }
            slp_stores_demand(problem, &activity, needs, &tour->work);
        }
    }
    return cost_of(tour, &transition);
}

bool slp_tour_update_needs(slp_tour *tour) {
    const bool wanted =
        slp_has_stores(tour->problem) || (tour->problem->model.max_observations != 0U);
    const bool lacking = wanted && (tour->needs_from > tour->cursor);
    if (lacking) {
        const uint32_t next = tour->needs_from;
        const int32_t start_ms = (next < tour->count) ? tour->visits[next].start_ms : 0;
        slp_pose end;
        slp_tour_pose_before(tour, next, &end);
        const int32_t cost =
            slp_tour_needs(tour, &end, next, start_ms, &tour->visits[next - 1U].needs);
        if ((next < tour->count) && !slp_tour_sends(tour, next)) {
            const int32_t units = (cost - 1) / SLP_COST_UNIT;
            tour->visits[next].cost = (uint16_t)units;
        }
        tour->needs_from--;
    }
    return lacking;
}

void slp_tour_splice(slp_tour *tour, uint32_t first, uint32_t removed, const slp_entry *entries,
                     uint32_t count) {
    const uint32_t after = first + removed;
    slp_visit *visits = &tour->visits[first];
    tally(tour, first, removed, -1);
    if (count != removed) {
        (void)memmove(&visits[count], &visits[removed], (tour->count - after) * sizeof(slp_visit));
        tour->work += (tour->count - after) / 32U;
    }
    (void)memset(visits, 0, count * sizeof(slp_visit));
    for (uint32_t i = 0U; i < count; i++) {
        visits[i].start_ms = entries[i].start_ms;
        visits[i].window = entries[i].window;
        visits[i].cost = slp_entry_is_downlink(tour->problem, &entries[i]) ? entries[i].hold : 0U;
    }
    tally(tour, first, count, 1);
    tour->work += count / 4U;
    tour->count = (tour->count + count) - removed;
    tour->needs_from = (((tour->needs_from > after) ? tour->needs_from : after) + count) - removed;
}
